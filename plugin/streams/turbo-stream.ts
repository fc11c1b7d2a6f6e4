import { Html } from '../html/html.js'
import { printPartial } from '../html/printing.js'
import { PartialTemplate } from './partial.js'

/** One change to a page. Make one with `stream`. Printed in a template or in `html`, it is its markup. */
export class TurboStream extends Html {
  readonly action: string
  /** The element's attributes as markup, `action` included. */
  readonly attributes: string
  /** Markup, a partial still to render, markup that holds one, or nothing for an action without a template. */
  readonly content: string | PartialTemplate | Html | undefined

  constructor (action: string, attributes: string, content: TurboStream['content']) {
    super(typeof content === 'object'
      ? () => streamElement(attributes, printContent(content))
      : streamElement(attributes, content))
    this.action = action
    this.attributes = attributes
    this.content = content
  }

  /** Fastify would otherwise send a stream that a handler returns as its fields, a partial's data among them. */
  override toJSON (): never {
    throw new TypeError('A stream is not JSON; send it with reply.turboStream(streams), or get its markup from renderStreams()')
  }
}

export function streamElement (attributes: string, content: string | undefined): string {
  return content === undefined
    ? `<turbo-stream ${attributes}></turbo-stream>`
    : `<turbo-stream ${attributes}><template>${content}</template></turbo-stream>`
}

function printContent (content: PartialTemplate | Html): string {
  return content instanceof PartialTemplate ? printPartial(content) : content.toString()
}

/** Gives a stream with more attributes, as `renderAttributes()` writes them. */
export function withAttributes ({ action, attributes, content }: TurboStream, more: string): TurboStream {
  return new TurboStream(action, attributes + more, content)
}
