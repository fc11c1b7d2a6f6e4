import type { FastifyReply } from 'fastify'
import { flatAttributes, type GivenAttributes, renderAttributes } from '../html/attributes.js'
import { idFor, type Identified } from '../html/dom-id.js'
import { Html, html, type HtmlValue, raw } from '../html/html.js'
import { describe } from '../html/text.js'
import { assertKnownOptions } from '../known-options.js'
import { PartialTemplate } from '../streams/partial.js'
import { turboRequest } from './turbo-request.js'

/** The page script looks for it when a frame finds no content, and for its value `always` in any frame's reply. */
const takeOverHeader = 'turbo-take-over'

/** Marks a page that may have left something out for the sake of a frame, such as its layout or its flash messages. */
const abridgedHeader = 'turbo-abridged'

type FrameName = string | Identified
type FrameContent = HtmlValue | (() => HtmlValue)

/** Gives a `<turbo-frame>`. Attributes and content are each optional. */
export function turboFrame (
  name: FrameName,
  attributes?: GivenAttributes | FrameContent,
  content?: FrameContent
): Html {
  const id = frameId('turboFrame', name)
  if (attributes instanceof PartialTemplate) throw new TypeError(`turboFrame() cannot hold partial('${attributes.name}'); include() it from the frame's body`)
  if (!isAttributes(attributes)) return turboFrame(id, {}, attributes ?? content)

  const inside = typeof content === 'function' ? content() : content
  if (typeof content === 'function' && inside === undefined) {
    throw new TypeError('turboFrame() takes a template body only when it is called by its bare name; otherwise return the content from the function')
  }
  return html`<turbo-frame${raw(renderAttributes({ id, ...attributes }))}>${inside}</turbo-frame>`
}

function frameId (helper: string, name: FrameName): string {
  const id = idFor(name)
  if (id !== undefined && /^[^\s#]\S*$/.test(id)) return id
  throw new TypeError(`${helper}() needs an id with no spaces and no leading #, such as domId('task', task), or a record; it got ${describe(name)}`)
}

/** Gives a closed `<dialog>` round an empty frame. plugin/browser/dialogs/ opens it when the frame has loaded. */
export function turboDialog (reply: FastifyReply | undefined, name: FrameName, given?: GivenAttributes): Html {
  const id = frameId('turboDialog', name)
  if (given !== undefined && !isAttributes(given)) {
    throw new TypeError(`turboDialog() takes an id and attributes. Its content comes from the page that a link with data-turbo-frame="${id}" leads to`)
  }
  // A layout's empty frame must not be taken for the content that was asked for. The script gives it its id back.
  const isAskedFor = reply?.request.headers['turbo-frame'] === id
  const attributes = renderAttributes({ ...flatAttributes(given), 'data-turbo-dialog': id })
  return html`<dialog${raw(attributes)}><turbo-frame${!isAskedFor && html` id="${id}"`}></turbo-frame></dialog>`
}

function isAttributes (value: unknown): value is GivenAttributes {
  return typeof value === 'object' && value !== null && !(value instanceof Html) && !Array.isArray(value)
}

export interface TakeOverOptions {
  /** Takes over even if the page holds the frame that asked. */
  always?: boolean
}

export function takeOverFrame (reply: FastifyReply, options: TakeOverOptions = {}): FastifyReply {
  assertKnownOptions('reply.takeOverFrame()', options, ['always'])
  const isAlways = options.always && turboRequest(reply.request).frame !== undefined
  return reply.header(takeOverHeader, isAlways ? 'always' : 'true')
}

/**
 * The frame that this reply will be shown in. A page that takes over is shown whole, so it has none. Whoever asks may
 * leave something out, so the reply is marked: a dialog that gives way to this page asks for it again.
 */
export function requestedFrame (reply: FastifyReply | undefined): string | undefined {
  if (!reply || reply.hasHeader(takeOverHeader)) return undefined
  const { frame } = turboRequest(reply.request)
  if (frame !== undefined) reply.header(abridgedHeader, 'true')
  return frame
}
