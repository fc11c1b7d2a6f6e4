import type { FastifyInstance } from 'fastify'
import type { OwnRoutes } from '../own-routes.js'
import type { Streams } from '../streams/stream.js'
import type { Views } from '../views/views.js'
import type { PathParams } from './build-path.js'
import { type FlashOptions, FlashRenderer } from './flashes.js'
import { defineFormatter, type FormatterOptions, type StreamFormatter } from './formatters/formatter.js'
import { Formatters } from './formatters/formatters.js'
import { takeOverFrame } from './frames.js'
import { NamedRoutes } from './named-routes.js'
import { registerNative } from './native.js'
import { onSend } from './on-send.js'
import { turboRedirect } from './redirects.js'
import { type RenderHelpers, renderHelpers } from './render-helpers.js'
import { serveScripts } from './scripts.js'
import { replyRenderer, sendStreams } from './stream-reply.js'
import { addTemplateHelpers } from './template-helpers.js'
import { turboRequest, type TurboRequest } from './turbo-request.js'

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The route's name, for `path()`, `reply.redirectToRoute()` and `streamFormatter()`. */
    name?: string
    /** Lets a GET route answer with streams. Never set it on a route that a form redirects to. */
    turboStream?: boolean
  }

  interface FastifyInstance {
    /**
     * Adds streams to a route without editing it. `route` is a method and a URL, or a route's name.
     *
     * @example
     * fastify.streamFormatter('POST /cart/add', async ({ request }) =>
     *   stream.replace('cart', partial('cart/summary', { cart: await load(request) })))
     */
    streamFormatter (route: string, formatter: StreamFormatter, options?: FormatterOptions): this
  }

  interface FastifyRequest {
    /** What the request says about the Turbo that sent it. */
    readonly turbo: TurboRequest
  }

  interface FastifyReply {
    /**
     * Answers with Turbo Streams.
     *
     * @example
     * return reply.turboStream(stream.replace('cart', partial('cart/summary', { cart })))
     */
    turboStream (streams: Streams): this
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
    redirectToRoute (name: string, params?: PathParams): this
    /**
     * Shows this page in the whole window when a frame asked for it, in place of "Content missing".
     *
     * @example
     * return reply.takeOverFrame().view('login')
     */
    takeOverFrame (): this
    /**
     * Closes the current screen of a Hotwire Native app, and redirects any other client.
     *
     * @example
     * return reply.recedeOrRedirect('/tasks')
     */
    recedeOrRedirect (url: string | URL): this
    /**
     * Leaves a Hotwire Native app on its current screen, and redirects any other client.
     *
     * @example
     * return reply.resumeOrRedirect('/tasks')
     */
    resumeOrRedirect (url: string | URL): this
    /**
     * Reloads the current screen of a Hotwire Native app, and redirects any other client.
     *
     * @example
     * return reply.refreshOrRedirect('/tasks')
     */
    refreshOrRedirect (url: string | URL): this
  }
}

export interface RepliesOptions {
  flashes?: FlashOptions
}

export const repliesOptionNames = ['flashes']

export function registerReplies (
  fastify: FastifyInstance,
  options: RepliesOptions & { debug?: unknown },
  views: Views,
  routes: OwnRoutes
): RenderHelpers {
  const named = new NamedRoutes('A route is named by config.name, and must be added after `await fastify.register(turbo)`')
  const flashes = new FlashRenderer(views, options.flashes)
  const render = replyRenderer(views, flashes)
  const formatters = new Formatters(fastify, named, render)

  addTemplateHelpers(views, named, flashes)
  views.helpers.add({ turboScripts: serveScripts(routes, Boolean(options.debug)) })
  registerNative(fastify, routes)
  fastify.addHook('onRoute', named.collect)
  fastify.addHook('onSend', onSend(formatters))

  fastify.decorate('streamFormatter', function (route, formatter, formatterOptions) {
    formatters.add(defineFormatter(this, route, formatter, formatterOptions))
    return this
  })
  fastify.decorateRequest('turbo', { getter () { return turboRequest(this) } })
  fastify.decorateReply('turboStream', function (...streams) { return sendStreams(this, streams, render) })
  fastify.decorateReply('turboRedirect', function (url) { return turboRedirect(this, url) })
  fastify.decorateReply('takeOverFrame', function () { return takeOverFrame(this) })
  fastify.decorateReply('redirectToRoute', function (name, params) {
    return this.redirect(named.path(name, params), 303)
  })
  return renderHelpers(views, named)
}
