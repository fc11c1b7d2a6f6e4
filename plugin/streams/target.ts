import { idFor, type Identified } from '../html/dom-id.js'
import { escapeHtml } from '../html/escape.js'
import { describe } from '../html/text.js'

/**
 * An element's id, a record that is an instance of a class and stands for `domId(record)`, or `{ all: selector }` for
 * every element that a CSS selector matches.
 */
export type Target = string | Identified | { readonly all: string }

function selectorOf (target: unknown): string | undefined {
  const selector = (target as { all?: unknown } | null | undefined)?.all
  return typeof selector === 'string' && selector !== '' ? selector : undefined
}

/** The id that a target names, if it names one element. */
export function targetId (target: Target | undefined): string | undefined {
  return selectorOf(target) === undefined ? idFor(target) : undefined
}

export function targetAttribute (action: string, target: Target): string {
  const id = targetId(target)
  if (id?.startsWith('#') || id?.startsWith('.')) {
    throw new TypeError(`The target of stream.${action}() is an id, not a selector: write the id alone, or { all: ${JSON.stringify(id)} }`)
  }
  if (id) return ` target="${escapeHtml(id)}"`
  const selector = selectorOf(target)
  if (selector !== undefined) return ` targets="${escapeHtml(selector)}"`
  throw new TypeError(`stream.${action}() needs a target: an element's id, a record, or { all: 'a selector' }; it got ${describe(target)}`)
}
