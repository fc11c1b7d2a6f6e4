import type { FastifyReply, FastifyRequest, RouteOptions } from 'fastify'

type Answerer = (request: FastifyRequest, reply: FastifyReply) => Promise<object>

/** The options of a route whose JSON reaches the client as it was made, even in an app that wraps its replies. */
export function exactJson (answerTo: Answerer): Pick<RouteOptions, 'handler' | 'onSend'> {
  const sent = new WeakMap<FastifyReply, { bytes: Buffer, statusCode: number }>()

  return {
    async handler (request, reply) {
      // As bytes, which pass no serializer and no preSerialization hook.
      const bytes = Buffer.from(JSON.stringify(await answerTo(request, reply)))
      sent.set(reply, { bytes, statusCode: reply.statusCode })
      return reply.type('application/json; charset=utf-8').send(bytes)
    },

    // A route's own hook runs after the app's. One of those that has failed, or has compressed the body, is left alone.
    onSend (_request, reply, payload, done) {
      const answer = sent.get(reply)
      if (answer?.statusCode !== reply.statusCode || reply.hasHeader('content-encoding')) return done(null, payload)
      reply.removeHeader('content-length')
      done(null, answer.bytes)
    }
  }
}
