import type { FastifyReply } from 'fastify'
import { type Html, raw } from '../../html/html.js'
import { isPrinting, printingWith, type RenderPartial } from '../../html/printing.js'
import { type Eventually, whenReady } from '../../lifecycle/eventually.js'
import { listStreams, renderMarkup } from '../../streams/markup.js'
import { type FlashesOptions, stream, type Streams } from '../../streams/stream.js'
import { TurboStream } from '../../streams/turbo-stream.js'
import type { Views } from '../../views/views.js'
import type { FlashRenderer } from '../flashes.js'

/** A stream that a template made. It can render its partial even after that template has awaited something. */
class StreamInTemplate extends TurboStream {
  readonly #render: RenderPartial

  constructor ({ action, attributes, content }: TurboStream, render: RenderPartial) {
    super(action, attributes, content)
    this.#render = render
  }

  override toString (): string {
    if (isPrinting()) return super.toString()
    return printingWith(this.#render, () => super.toString(), { canWait: false }) as string
  }
}

type Action = (...args: unknown[]) => TurboStream

const rendererFor = (views: Views, reply: FastifyReply | undefined): RenderPartial =>
  ({ template, data }) => views.render(template, data, reply)

/** Gives `stream` as templates know it. Its content can be a piece of the template, and its flashes are the reply's. */
export function streamHelper (views: Views, flashes: FlashRenderer, reply: FastifyReply | undefined): object {
  const inTemplate = (action: Action): Action => (...args) => {
    const made = action(...args.map(withoutBody))
    return made.isDeferred ? new StreamInTemplate(made, rendererFor(views, reply)) : made
  }
  const actions = Object.entries(stream).map(([name, action]) => [name, inTemplate(action as Action)])
  return {
    ...Object.fromEntries(actions),
    flashes (options?: FlashesOptions): Eventually<Html> {
      const marker = stream.flashes(options)
      return reply ? whenReady(flashes.stream(reply, options), raw) : marker
    }
  }
}

function withoutBody (argument: unknown): unknown {
  if (typeof argument !== 'function') return argument
  const content: unknown = argument()
  if (content !== undefined) return content
  throw new TypeError('stream takes a template body only when it is called by its bare name; otherwise return the content from the function')
}

/** Gives `renderStreams()` as templates know it: with the reply's locals, and a promise only if a partial awaits. */
export function renderStreamsHelper (views: Views) {
  return (reply: FastifyReply | undefined, streams: Streams): Eventually<Html> =>
    whenReady(renderMarkup(listStreams(streams), rendererFor(views, reply)), raw)
}
