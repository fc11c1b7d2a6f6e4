import type { FastifyInstance } from 'fastify'
import type { OwnRoutes } from '../own-routes.js'
import type { Streams } from '../streams/stream.js'
import type { Views } from '../views/views.js'
import { type RenderHelpers, renderHelpers } from './render-helpers.js'
import { sendStreams } from './stream-reply.js'

declare module 'fastify' {
  interface FastifyReply {
    /**
     * Answers with Turbo Streams.
     *
     * @example
     * return reply.turboStream(stream.replace('cart', partial('cart/summary', { cart })))
     */
    turboStream (streams: Streams): this
  }
}

export type RepliesOptions = Record<never, never>
export const repliesOptionNames: string[] = []

export function registerReplies (
  fastify: FastifyInstance,
  _options: RepliesOptions,
  views: Views,
  _routes: OwnRoutes
): RenderHelpers {
  fastify.decorateReply('turboStream', function (streams: Streams) {
    return sendStreams(this, streams, views)
  })
  return renderHelpers(views)
}
