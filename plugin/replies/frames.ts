import type { FastifyReply } from 'fastify'
import { type Attributes, renderAttributes } from '../html/attributes.js'
import { Html, type HtmlValue, toMarkup } from '../html/html.js'
import { describe } from '../streams/stream.js'
import { turboRequest } from './turbo-request.js'

/** The response header that the page script looks for when a frame finds no content. */
const takeOverHeader = 'turbo-take-over'

type FrameContent = HtmlValue | (() => HtmlValue)

/** Gives a `<turbo-frame>`. Attributes and content are each optional. */
export function turboFrame (id: string, attributes?: Attributes | FrameContent, content?: FrameContent): Html {
  if (typeof id !== 'string' || !/^[^\s#]\S*$/.test(id)) {
    throw new TypeError(`turboFrame() needs an id with no spaces and no leading #, such as domId('task', task); it got ${describe(id)}`)
  }
  if (!isAttributes(attributes)) return turboFrame(id, {}, attributes ?? content)

  const inside = typeof content === 'function' ? content() : content
  if (typeof content === 'function' && inside === undefined) {
    throw new TypeError('turboFrame() takes a template body only when it is called by its bare name; otherwise return the content from the function')
  }
  return new Html(`<turbo-frame${renderAttributes({ id, ...attributes })}>${toMarkup(inside)}</turbo-frame>`)
}

function isAttributes (value: unknown): value is Attributes {
  return typeof value === 'object' && value !== null && !(value instanceof Html) && !Array.isArray(value)
}

export function takeOverFrame (reply: FastifyReply): FastifyReply {
  return reply.header(takeOverHeader, 'true')
}

/** The frame that this reply will be shown in. A page that takes over is shown whole, so it has none. */
export function requestedFrame (reply: FastifyReply | undefined): string | undefined {
  return reply && !reply.hasHeader(takeOverHeader) ? turboRequest(reply.request).frame : undefined
}
