import { TurboError } from '../errors.js'
import type { Partial } from './partial.js'
import { describe, Flashes, type Streams, TurboStream } from './stream.js'

export const streamMediaType = 'text/vnd.turbo-stream.html'

/** Flattens streams into a list, leaving out `false`, `null` and `undefined`. */
export function listStreams (streams: Streams, list: TurboStream[] = []): TurboStream[] {
  if (streams instanceof TurboStream) list.push(streams)
  else if (Array.isArray(streams)) for (const item of streams as Streams[]) listStreams(item, list)
  // `count && stream...` leaves 0 or '' behind, which means "nothing" just as false does.
  else if (streams) throw new TypeError(`Expected streams made with stream.append() and the like; got ${describe(streams)}`)
  return list
}

/** Gives the markup of streams. It is a promise only when a template is asynchronous. */
export function renderMarkup (
  streams: readonly TurboStream[],
  renderPartial: (partial: Partial) => string | Promise<string>,
  start = 0,
  markup = ''
): string | Promise<string> {
  for (let index = start; index < streams.length; index++) {
    const stream = streams[index]!
    if (stream instanceof Flashes) {
      throw new TurboError('TURBO_FLASHES_WITHOUT_REPLY', "stream.flashes() shows one visitor's messages, so only reply.turboStream() or a formatter can send it")
    }
    const content = typeof stream.content === 'object' ? renderPartial(stream.content) : stream.content
    if (typeof content === 'object') {
      return content.then((ready) => renderMarkup(streams, renderPartial, index + 1, markup + element(stream, ready)))
    }
    markup += element(stream, content)
  }
  return markup
}

function element ({ attributes }: TurboStream, content: string | undefined): string {
  return content === undefined
    ? `<turbo-stream ${attributes}></turbo-stream>`
    : `<turbo-stream ${attributes}><template>${content}</template></turbo-stream>`
}
