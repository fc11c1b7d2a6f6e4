import { AsyncLocalStorage } from 'node:async_hooks'
import { channel } from 'node:diagnostics_channel'
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { afterReply } from './reply-end.js'

/** Gives the reply of the request that the calling code runs in, until that reply has begun to leave. */
export type CurrentReply = () => FastifyReply | undefined

/** A timer or a pooled connection keeps the context in which it was made, so this is emptied when the reply is over. */
interface Context {
  reply: FastifyReply | undefined
}

/** Follows each request through its asynchronous work. That slows every promise of the process, so it is an option. */
export function trackReplies (fastify: FastifyInstance): CurrentReply {
  const storage = new AsyncLocalStorage<Context | undefined>()
  const contexts = new WeakMap<FastifyRequest, Context>()

  function enter (request: FastifyRequest, _reply: FastifyReply, done: () => void): void {
    storage.run(contexts.get(request), done)
  }

  fastify.addHook('onRequest', (request, reply, done) => {
    const context: Context = { reply }
    contexts.set(request, context)
    afterReply(reply, () => { context.reply = undefined })
    enter(request, reply, done)
  })
  // A body arrives in events of the socket, and a hook may call back from a connection that another request opened.
  // Either loses the context, so it is entered again at each stage, and last of all round the handler itself.
  fastify.addHook('preValidation', enter)
  fastify.addHook('preHandler', enter)
  const handlerStart = channel('tracing:fastify.request.handler:start')
  handlerStart.bindStore(storage, (message) => contexts.get((message as { request: FastifyRequest }).request))

  fastify.addHook('onClose', async () => {
    handlerStart.unbindStore(storage)
    storage.disable()
  })

  return () => {
    const reply = storage.getStore()?.reply
    // An event stream or a WebSocket may never end, and a broadcast must not wait for that.
    return reply === undefined || reply.sent || reply.raw.headersSent ? undefined : reply
  }
}
