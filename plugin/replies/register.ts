import type { FastifyInstance } from 'fastify'
import type { LeavingSteps } from '../lifecycle/leaving.js'
import type { TurboRequest } from '../lifecycle/request-state.js'
import type { RouteArguments, RouteName } from '../routing/named-routes.js'
import type { Routes } from '../routing/register.js'
import type { Streams } from '../streams/stream.js'
import type { Views } from '../views/views.js'
import { type FlashOptions, FlashRenderer } from './flashes.js'
import { takeOverFrame, type TakeOverOptions } from './frames.js'
import type { NativeRedirectOptions } from './native-options.js'
import { registerNative } from './native.js'
import { negotiationStep, unwrapResponseStep } from './negotiation.js'
import { turboRedirect } from './redirects.js'
import { type RenderReply, replyRenderer, sendStreams } from './stream-reply.js'
import { isAsyncIterable, sendStreamed } from './streamed/streamed-reply.js'
import { serveScripts } from './templates/scripts.js'
import { addTemplateHelpers } from './templates/template-helpers.js'
import { turboRequest } from './turbo-request.js'

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Lets a GET route answer with streams. Never set it on a route that a form redirects to. */
    turboStream?: boolean
  }

  interface FastifyRequest {
    /** What the request says about the Turbo that sent it. */
    readonly turbo: TurboRequest
  }

  interface FastifyReply {
    /**
     * Answers with Turbo Streams. Those of an async iterable are shown as they are yielded.
     *
     * @example
     * return reply.turboStream(stream.replace('cart', partial('cart/summary', { cart })))
     */
    turboStream (streams: Streams | AsyncIterable<Streams>): this
    /**
     * Redirects the whole window: out of a frame, to an anchor or to another origin.
     *
     * @example
     * return reply.turboRedirect(`/posts/${post.id}#comment_${comment.id}`)
     */
    turboRedirect (url: string | URL): this
    /**
     * Redirects to a named route with a 303.
     *
     * @example
     * return reply.redirectToRoute('task', { id: task.id })
     */
    redirectToRoute<Name extends RouteName>(name: Name, ...params: RouteArguments<Name>): this
    /**
     * Shows this page in the whole window when a frame asked for it, in place of "Content missing". With `always`, it
     * does so even if the page holds that frame.
     *
     * @example
     * return reply.takeOverFrame().view('login')
     */
    takeOverFrame (options?: TakeOverOptions): this
    /**
     * Closes the current screen of a Hotwire Native app, and redirects any other client.
     *
     * @example
     * return reply.recedeOrRedirect('/tasks', { notice: 'Saved' })
     */
    recedeOrRedirect (url: string | URL, options?: NativeRedirectOptions): this
    /**
     * Leaves a Hotwire Native app on its current screen, and redirects any other client.
     *
     * @example
     * return reply.resumeOrRedirect('/tasks')
     */
    resumeOrRedirect (url: string | URL, options?: NativeRedirectOptions): this
    /**
     * Reloads the current screen of a Hotwire Native app, and redirects any other client.
     *
     * @example
     * return reply.refreshOrRedirect('/tasks')
     */
    refreshOrRedirect (url: string | URL, options?: NativeRedirectOptions): this
  }
}

export interface RepliesOptions {
  flashes?: FlashOptions
}

export const repliesOptionNames = ['flashes']

/** Gives the function that renders a stream reply, for formatters to use too. */
export function registerReplies (
  fastify: FastifyInstance,
  options: RepliesOptions & { debug?: unknown },
  { steps, routes, views }: { steps: LeavingSteps, routes: Routes, views: Views }
): RenderReply {
  const flashes = new FlashRenderer(views, options.flashes)
  const render = replyRenderer(views, flashes)

  addTemplateHelpers(views, routes.named, flashes)
  views.helpers.add({ turboScripts: serveScripts(routes.own, Boolean(options.debug)) })
  registerNative(fastify, routes.own)
  steps.set('unwrapResponse', unwrapResponseStep)
  steps.set('negotiation', negotiationStep())

  fastify.decorateRequest('turbo', { getter () { return turboRequest(this) } })
  fastify.decorateReply('turboStream', function (...streams) {
    const [first] = streams
    if (isAsyncIterable(first)) return sendStreamed(this, first, render, steps)
    return sendStreams(this, streams as Streams, render)
  })
  fastify.decorateReply('turboRedirect', function (url) { return turboRedirect(this, url) })
  fastify.decorateReply('takeOverFrame', function (options) { return takeOverFrame(this, options) })
  fastify.decorateReply('redirectToRoute', function (name, params) {
    return this.redirect(routes.named.pathFor(this, name, params), 303)
  })
  return render
}
