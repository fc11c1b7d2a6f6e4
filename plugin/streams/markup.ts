import { Html } from '../html/html.js'
import type { NamedTemplate } from '../html/printing.js'
import { describe } from '../html/text.js'
import { PartialTemplate } from './partial.js'
import type { Streams } from './stream.js'
import { markupOf, readTemplates, type StreamTemplate } from './templates.js'
import { streamElement, type TurboStream } from './turbo-stream.js'

export const streamMediaType = 'text/vnd.turbo-stream.html'

/** A stream, or a template that is still to be read for its streams. */
export type ListedStream = TurboStream | StreamTemplate

/** Flattens streams into a list, leaving out `false`, `null` and `undefined`. */
export function listStreams (streams: Streams, list: ListedStream[] = []): ListedStream[] {
  if (streams instanceof Html || streams instanceof PartialTemplate) list.push(streams)
  else if (Array.isArray(streams)) for (const item of streams as Streams[]) listStreams(item, list)
  // `count && stream...` leaves 0 or '' behind, which means "nothing" just as false does.
  else if (streams) throw notStreams(streams)
  return list
}

function notStreams (value: unknown): TypeError {
  const expected = 'Expected streams: stream.append() and the like, or a partial(), html or raw() that holds <turbo-stream> elements'
  const advice = typeof value === 'string' ? '. A plain string is text; if it is markup that you trust, write raw(markup)' : ''
  return new TypeError(`${expected}; got ${describe(value)}${advice}`)
}

/** `holder` is the stream whose content the partial is, or is part of. A stream template has none. */
export type RenderPartial = (partial: NamedTemplate, holder?: TurboStream) => string | Promise<string>

/** Gives the markup of streams. It is a promise only when a template is asynchronous. */
export function renderMarkup (sources: readonly ListedStream[], render: RenderPartial): string | Promise<string> {
  const streams = readTemplates(sources, render)
  return Array.isArray(streams) ? join(streams, render) : streams.then((ready) => join(ready, render))
}

function join (streams: readonly TurboStream[], render: RenderPartial, start = 0, markup = ''): string | Promise<string> {
  for (let index = start; index < streams.length; index++) {
    const stream = streams[index]!
    if (typeof stream.content !== 'object') {
      markup += stream.toString()
      continue
    }
    const content = markupOf(stream.content, (partial) => render(partial, stream))
    if (typeof content === 'object') {
      return content.then((ready) => join(streams, render, index + 1, markup + streamElement(stream.attributes, ready)))
    }
    markup += streamElement(stream.attributes, content)
  }
  return markup
}
