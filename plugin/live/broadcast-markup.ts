import { renderAttributes } from '../html/attributes.js'
import { renderMarkup } from '../streams/markup.js'
import { Flashes, TurboStream } from '../streams/stream.js'
import type { Views } from '../views/views.js'
import type { Message } from './broadcast-queue.js'

export interface Sender {
  /** The id that Turbo gave the request that caused the broadcast. */
  requestId: string | undefined
  /** Whether the tab that sent that request skips every action, and not just a refresh. */
  toOthers: boolean
}

// A form read from the sender's request may be among a partial's data, however deep, so its token is taken out of the
// result. Text cannot pass for this element, since its `<` is escaped.
const withoutCsrfToken = (markup: string): string => markup.replace(/<input data-csrf [^>]*>/g, '')

/** Renders streams for everyone: with no reply, so with nobody's locals, flashes or CSRF token. */
export function broadcastMarkup (streams: TurboStream[], sender: Sender, views: Views): Pick<Message, 'data' | 'plainRefresh'> {
  const render = (list: TurboStream[]): string | Promise<string> =>
    renderMarkup(list, ({ name, data }) => views.render(name, data))
  const markup = render(streams.map((stream) => marked(stream, sender)))
  const isLoneRefresh = streams.length === 1 && streams[0]!.action === 'refresh' && typeof markup === 'string'
  return {
    data: typeof markup === 'string' ? withoutCsrfToken(markup) : markup.then(withoutCsrfToken),
    plainRefresh: isLoneRefresh ? render(streams) as string : undefined
  }
}

function marked (stream: TurboStream, { requestId, toOthers }: Sender): TurboStream {
  const name = stream.action === 'refresh' ? 'request-id' : toOthers ? 'except' : undefined
  if (requestId === undefined || name === undefined || stream instanceof Flashes) return stream
  return new TurboStream(stream.action, stream.attributes + renderAttributes({ [name]: requestId }), stream.content)
}
