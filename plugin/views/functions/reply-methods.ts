// An app whose views are all functions has no @fastify/view, and still needs a way to send a page.
import type { FastifyInstance, FastifyReply } from 'fastify'
import { TurboError } from '../../errors.js'
import type { AnyView } from '../../html/printing.js'
import { describe } from '../../html/text.js'
import { decorateUnlessTaken, replyPrototype } from '../internals.js'

type RenderView = (view: AnyView, data: object | undefined, reply: FastifyReply) => string | Promise<string>

const standIns = new WeakSet<object>()

/** A reply's `viewAsync`, if it is that of @fastify/view or of the app. */
export function viewAsyncOf (reply: FastifyReply): unknown {
  const { viewAsync } = reply as { viewAsync?: object }
  return viewAsync && standIns.has(viewAsync) ? undefined : viewAsync
}

/** Adds a `reply.view()` and a `reply.viewAsync()` that take only functions, unless the app has either name. */
export function addViewMethods (fastify: FastifyInstance, render: RenderView): void {
  if (fastify.hasReplyDecorator('view') || fastify.hasReplyDecorator('viewAsync')) return

  async function viewAsync (this: FastifyReply, page: unknown, data?: object, options?: object): Promise<string> {
    if (typeof page !== 'function') {
      throw new TurboError('TURBO_NO_VIEWS', `reply.view() got ${describe(page)}, but with no @fastify/view it takes only a function; for a template's name, give the views option or register @fastify/view`)
    }
    if (options !== undefined) {
      throw new TypeError('With no @fastify/view, reply.view() takes no options; call the layout from the function')
    }
    const markup = await render(page as AnyView, data, this)
    if (!this.hasHeader('content-type')) this.type('text/html; charset=utf-8')
    return markup
  }

  async function view (this: FastifyReply, page: unknown, data?: object, options?: object): Promise<void> {
    try {
      this.send(await viewAsync.call(this, page, data, options))
    } catch (error) {
      this.send(error instanceof Error ? error : new Error(String(error)))
    }
    // A handler that returns this call must not end before the reply has left, or Fastify would send it again.
    await this
  }

  standIns.add(viewAsync)
  const replies = replyPrototype(fastify)
  decorateUnlessTaken(replies, 'view', { value: view, writable: true })
  decorateUnlessTaken(replies, 'viewAsync', { value: viewAsync, writable: true })
}
