import { Html } from './html.js'

const unsafeInScript = /[<>&'\u2028\u2029]/g

/** Gives a value as JSON that cannot end the `<script>` element that holds it. */
export function json (value: unknown): Html {
  const text = JSON.stringify(value) ?? 'null'
  return new Html(text.replace(unsafeInScript, (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`))
}
