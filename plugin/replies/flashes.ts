import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { TurboError } from '../errors.js'
import { html, type Html, raw } from '../html/html.js'
import type { AnyTemplate } from '../html/printing.js'
import { assertKnownOptions } from '../known-options.js'
import { type Eventually, whenReady } from '../lifecycle/eventually.js'
import { stateOf } from '../lifecycle/request-state.js'
import { renderMarkup } from '../streams/markup.js'
import { describe, type FlashesOptions, stream, type Target, type TurboStream } from '../streams/stream.js'
import type { Views } from '../views/views.js'
import { requestedFrame } from './frames.js'
import { redirectAction } from './redirects.js'
import { turboRequest } from './turbo-request.js'

/**
 * Flash messages by type, or in order.
 *
 * @example
 * { success: ['Saved'], error: 'No stock' }
 * [{ type: 'success', message: 'Saved' }]
 */
export type FlashMessages =
  | Readonly<Record<string, string | readonly string[] | undefined>>
  | readonly { readonly type: string, readonly message: string }[]

/**
 * How flash messages are found and shown.
 *
 * @example
 * fastify.register(turbo, { flashes: { target: 'toasts', partial: 'toasts', action: 'append', always: true } })
 */
export interface FlashOptions {
  /** The element that shows the messages. Default `flashes`. */
  target?: Target
  /** The template or the function that renders them, from `flashes` in its data. Default: a paragraph for each. */
  partial?: FlashesOptions['partial']
  /** Default `update`, which replaces the messages that are showing. */
  action?: 'update' | 'replace' | 'append' | 'prepend'
  /** Adds the pending messages to every stream reply. */
  always?: boolean
  /** Gives the pending messages and forgets them. Default: @fastify/flash. */
  source?: (request: FastifyRequest, reply: FastifyReply) => Eventually<FlashMessages | null | undefined>
}

interface FlashReply {
  flash?: () => FlashMessages
  request: { session?: { get (key: 'flash'): object | undefined } | null }
}

const actions = ['update', 'replace', 'append', 'prepend']

/** Takes a visitor's flash messages and renders them. */
export class FlashRenderer {
  readonly #options: FlashOptions
  readonly #views: Views

  constructor (views: Views, options: FlashOptions = {}) {
    assertKnownOptions('flashes', options, ['target', 'partial', 'action', 'always', 'source'])
    if (options.action !== undefined && !actions.includes(options.action)) {
      throw new TypeError(`flashes.action is one of ${actions.join(', ')}, not ${describe(options.action)}`)
    }
    if (options.source !== undefined && typeof options.source !== 'function') {
      throw new TypeError(`flashes.source must be a function, (request, reply) => messages; got ${describe(options.source)}`)
    }
    // Fails now on a bad target or partial, and not after a visitor's messages have been taken.
    stream.flashes({ target: options.target, partial: options.partial })
    this.#options = options
    this.#views = views
  }

  /** Whether `always` adds the messages to these streams. A page that is about to load shows them itself. */
  areAddedTo (streams: readonly TurboStream[], reply: FastifyReply): boolean {
    return this.#options.always === true &&
      (this.#options.source !== undefined || 'flash' in reply) &&
      !streams.some(({ action }) => action === 'refresh' || action === redirectAction)
  }

  /** The markup of the stream that shows the messages, or nothing when there are none. */
  stream (reply: FastifyReply, options: FlashesOptions = {}, scope?: FastifyInstance): Eventually<string> {
    const { target = 'flashes', partial, action = 'update' } = this.#options
    return whenReady(this.#content(reply, options.partial ?? partial, scope), (content) => content === undefined
      ? ''
      : renderMarkup([stream[action](options.target ?? target, content)], () => ''))
  }

  /** The messages for a page. They stay pending when the page may never be seen whole. */
  page (reply: FastifyReply | undefined): Eventually<Html> {
    if (!reply || requestedFrame(reply) !== undefined || turboRequest(reply.request).prefetch) return raw('')
    return whenReady(this.#content(reply, this.#options.partial), (content) => content ?? raw(''))
  }

  #content (reply: FastifyReply, partial?: AnyTemplate, scope?: FastifyInstance): Eventually<Html | undefined> {
    if (stateOf(reply.request).isFormUpdate) return undefined
    const { source = fastifyFlash } = this.#options
    return whenReady(source(reply.request, reply), (messages) => {
      const flashes = listMessages(messages)
      if (flashes.length === 0) return undefined
      if (partial !== undefined) return whenReady(this.#views.render(partial, { flashes }, reply, scope), raw)
      return html`${flashes.map(({ type, message }) =>
        html`<p class="flash flash-${type}" role="${type === 'error' ? 'alert' : 'status'}">${message}</p>`)}`
    })
  }
}

/** Keeps a page that reads the messages itself, by `reply.flash()`, from using them up in answer to a form's update. */
export function spareFlashes (reply: FastifyReply): void {
  if (!stateOf(reply.request).isFormUpdate || !('flash' in reply)) return
  Object.assign(reply, { flash: (type?: string) => type ? [] : {} })
}

function fastifyFlash (_request: FastifyRequest, fastifyReply: FastifyReply): FlashMessages | undefined {
  const reply = fastifyReply as FlashReply
  if (typeof reply.flash !== 'function') {
    throw new TurboError('TURBO_NO_FLASH_SOURCE', 'Flash messages have no source on this route; register @fastify/flash, or give the flashes.source option')
  }
  // reply.flash() writes to the session, which would give one to every visitor.
  return Object.keys(reply.request.session?.get('flash') ?? {}).length > 0 ? reply.flash() : undefined
}

function listMessages (messages: FlashMessages | null | undefined): readonly { type: string, message: string }[] {
  if (!messages) return []
  if (typeof messages !== 'object' || (Array.isArray(messages) && messages.some((item) => item?.message == null))) {
    throw new TypeError('flashes.source must give { type: messages } or [{ type, message }]')
  }
  if (Array.isArray(messages)) return messages
  return Object.entries(messages).flatMap(([type, texts]) => [texts ?? []].flat().map((message) => ({ type, message })))
}
