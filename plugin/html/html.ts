import { escapeHtml } from './escape.js'

/** Markup that is trusted as it is. Make one with {@link html} or {@link raw}. */
export class Html {
  readonly #markup: string

  constructor (markup: string) {
    this.#markup = markup
  }

  toString (): string {
    return this.#markup
  }

  /** Fastify would otherwise send markup that a handler returns as `{}`. */
  toJSON (): never {
    throw new TypeError("Markup is not JSON; use String(markup), as in reply.type('text/html').send(String(markup))")
  }
}

/** What can stand in an {@link html} template. `null`, `undefined` and `false` give nothing. */
export type HtmlValue = Html | string | number | bigint | boolean | null | undefined | readonly HtmlValue[]

/**
 * Builds markup, escaping every value that is not itself {@link Html}. Put quotes round attribute values.
 *
 * @example
 * html`<ul>${names.map((name) => html`<li>${name}</li>`)}</ul>`
 */
export function html (strings: TemplateStringsArray, ...values: HtmlValue[]): Html {
  if (!Array.isArray(strings) || !('raw' in strings)) {
    throw new TypeError('html is a template tag: write html`<b>${text}</b>`, or raw(markup) for markup that you trust')
  }
  let markup = strings[0]!
  for (let index = 0; index < values.length; index++) markup += toMarkup(values[index]) + strings[index + 1]!
  return new Html(markup)
}

/**
 * Marks markup as trusted, so that it is not escaped. Never pass it a user's text.
 *
 * @example
 * stream.update('article', raw(sanitize(markdown)))
 */
export function raw (markup: string): Html {
  return new Html(String(markup))
}

export function toMarkup (value: HtmlValue): string {
  if (typeof value === 'string') return escapeHtml(value)
  if (value == null || value === false) return ''
  if (value instanceof Html) return value.toString()
  if (Array.isArray(value)) return value.map(toMarkup).join('')
  if (value instanceof Promise) throw new TypeError('A promise cannot stand in markup; await it first')
  return escapeHtml(String(value))
}
