import type { FastifyInstance } from 'fastify'
import type { LeavingSteps } from '../lifecycle/leaving.js'
import type { RenderReply } from '../replies/stream-reply.js'
import type { Routes } from '../routing/register.js'
import { defineFormatter, type FormatterOptions, type StreamFormatter } from './formatter.js'
import { Formatters } from './formatters.js'

declare module 'fastify' {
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
}

export function registerFormatters (
  fastify: FastifyInstance,
  { steps, routes, renderReply }: { steps: LeavingSteps, routes: Routes, renderReply: RenderReply }
): void {
  const formatters = new Formatters(fastify, routes.named, renderReply)
  steps.set('formatters', formatters.step)
  fastify.decorate('streamFormatter', function (route, formatter, options) {
    formatters.add(defineFormatter(this, route, formatter, options))
    return this
  })
}
