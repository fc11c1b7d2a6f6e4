import type { FastifyInstance } from 'fastify'
import type { OwnRoutes } from '../own-routes.js'
import type { Streams } from '../streams/stream.js'
import type { Views } from '../views/views.js'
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

export function registerReplies (fastify: FastifyInstance, views: Views, _routes: OwnRoutes): void {
  fastify.decorateReply('turboStream', function (streams: Streams) {
    return sendStreams(this, streams, views)
  })
}
