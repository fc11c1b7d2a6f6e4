// A closing server waits for its connections, not for its handlers. One whose client has gone may be about to commit a
// change and broadcast it, and Turbo drops a request whenever its user goes on to the next.
import { setTimeout as sleep } from 'node:timers/promises'
import type { FastifyInstance, FastifyReply } from 'fastify'

/** How long such a handler is waited for, in milliseconds. One that returns nothing never shows that it has ended. */
const patience = 5000

const hasAnswered = (reply: FastifyReply): boolean => reply.sent || reply.raw.headersSent

/** Follows the requests that may change something. It gives a wait until each has replied, or has had its time. */
export function followWrites (fastify: FastifyInstance): () => Promise<void> {
  const replies = new Set<FastifyReply>()

  function follow (reply: FastifyReply): void {
    const forget = (): void => void replies.delete(reply)
    replies.add(reply)
    reply.raw.once('close', () => {
      // A body that was cut short has reached no handler.
      if (hasAnswered(reply) || !reply.request.raw.complete) forget()
      else setTimeout(forget, patience).unref()
    })
  }

  fastify.addHook('onRequest', ({ method }, reply, done) => {
    // A pipelined request has no socket yet, and may never hear that its connection has closed.
    if (method !== 'GET' && method !== 'HEAD' && reply.raw.socket && !reply.raw.destroyed) follow(reply)
    done()
  })

  return async () => {
    const giveUpAt = performance.now() + patience
    while (![...replies].every(hasAnswered) && performance.now() < giveUpAt) await sleep(10)
  }
}
