import { readStreams, type FoundElement } from '../read-markup.js'

/** Markup, a response of `inject()`, or an `Update`. */
export type StreamSource = string | Uint8Array | { readonly body: string } | { readonly data: string }

/** One `<turbo-stream>`. An attribute that it lacks is `undefined`. */
export interface ParsedStream {
  action: string | undefined
  target: string | undefined
  targets: string | undefined
  method: string | undefined
  /** What its template holds, exactly as it was sent; empty if it has none. */
  html: string
}

/**
 * Lists the streams in a response or in markup, in order, as a browser would find them.
 *
 * @example
 * const [{ action, target, html }] = parseStreams(response)
 */
export function parseStreams (source: StreamSource): ParsedStream[] {
  return readStreams(markupOf(source)).map(toParsed)
}

export function toParsed ({ attributes: { action, target, targets, method }, html }: FoundElement): ParsedStream {
  return { action, target, targets, method, html }
}

export function markupOf (source: StreamSource): string {
  if (typeof source === 'string') return source
  if (source instanceof Uint8Array) return new TextDecoder().decode(source)
  const { body, data, headers, text, then } = Object(source) as Record<string, unknown>
  const encoding = (headers as Record<string, unknown> | undefined)?.['content-encoding'] ?? 'identity'
  if (encoding !== 'identity') {
    throw new TypeError(`This response is compressed (${String(encoding)}); leave accept-encoding out of the request`)
  }
  if (typeof body === 'string') return body
  if (typeof data === 'string') return data
  if (typeof then === 'function') throw new TypeError('Streams cannot be read from a promise; await it first')
  if (typeof text === 'function') throw new TypeError('The body of a fetch Response comes later; pass `await response.text()`')
  throw new TypeError('Streams are read from a string, bytes, a response of inject() or an Update')
}
