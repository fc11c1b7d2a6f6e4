import type { FastifyInstance } from 'fastify'
import { domId } from '../html/dom-id.js'
import { json } from '../html/json.js'
import type { OwnRoutes } from '../own-routes.js'
import type { Streams } from '../streams/stream.js'
import type { Views } from '../views/views.js'
import { type RenderHelpers, renderHelpers } from './render-helpers.js'
import { serveScripts } from './scripts.js'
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
  routes: OwnRoutes
): RenderHelpers {
  fastify.decorateReply('turboStream', function (streams: Streams) {
    return sendStreams(this, streams, views)
  })
  views.helpers.add({
    turboScripts: serveScripts(routes),
    json: (_reply, value: unknown) => json(value),
    domId: (_reply, ...args: Parameters<typeof domId>) => domId(...args)
  })
  return renderHelpers(views)
}
