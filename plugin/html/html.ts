import { escapeHtml } from './escape.js'
import { describe, textOf } from './text.js'

/** Markup that is trusted as it is. Make one with {@link html} or {@link raw}. */
export class Html {
  readonly #markup: string | (() => string)

  /** Markup that holds a stream with a partial is a function, since only printing it can render the partial. */
  constructor (markup: string | (() => string)) {
    this.#markup = markup
  }

  /** Whether it can be printed only where partials can be rendered. */
  get isDeferred (): boolean {
    return typeof this.#markup === 'function'
  }

  toString (): string {
    return typeof this.#markup === 'string' ? this.#markup : this.#markup()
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
  if (holdsDeferred(values)) return deferred(strings.flatMap((text, index) => [new Html(text), values[index]]))
  let markup = strings[0]!
  for (let index = 0; index < values.length; index++) markup += toMarkup(values[index]) + strings[index + 1]!
  return new Html(markup)
}

export function holdsDeferred (value: HtmlValue): boolean {
  return value instanceof Html ? value.isDeferred : Array.isArray(value) && value.some(holdsDeferred)
}

/** All that can be printed is printed at once, so that it shows its values as they are at the call. */
function deferred (values: HtmlValue[]): Html {
  const items = (values as unknown[]).flat(Infinity) as HtmlValue[]
  const parts = items.map((item) => holdsDeferred(item) ? item : toMarkup(item))
  return new Html(() => parts.join(''))
}

/**
 * Marks markup as trusted, so that it is not escaped. Never pass it a user's text.
 *
 * @example
 * stream.update('article', raw(sanitize(markdown)))
 */
export function raw (markup: string): Html {
  const given: unknown = markup
  return given instanceof Html ? html`${given}` : new Html(printed(given))
}

export function toMarkup (value: HtmlValue): string {
  if (typeof value === 'string') return escapeHtml(value)
  if (value == null || value === false) return ''
  if (value instanceof Html) return value.toString()
  if (!Array.isArray(value)) return escapeHtml(printed(value))
  // Unlike join(), this does not copy the markup again at each level of nesting.
  let markup = ''
  for (const item of value as HtmlValue[]) markup += toMarkup(item)
  return markup
}

function printed (value: unknown): string {
  if (value instanceof Promise) throw new TypeError('A promise cannot stand in markup; await it first')
  const text = textOf(value)
  if (text !== undefined) return text
  throw new TypeError(`Markup cannot hold ${describe(value)}; give it text, such as one of its properties or JSON.stringify(value)`)
}
