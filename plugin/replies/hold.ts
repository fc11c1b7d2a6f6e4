import type { FastifyReply } from 'fastify'

/**
 * Waits for `work` while the reply is on its way out, then calls `resume` or `fail`.
 *
 * When an async handler sends and forgets `return reply`, Fastify sees an unsent reply and sends it again, empty. The
 * second send would race the first, so it is ignored for as long as the wait lasts. If the handler throws
 * meanwhile, `resume` is given its error: Fastify then hands whatever is sent next to the error handler.
 */
export function holdReply<Result> (
  reply: FastifyReply,
  work: PromiseLike<Result>,
  resume: (result: Result, lateError?: Error) => void,
  fail: (error: Error) => void
): void {
  const shadowed = Object.getOwnPropertyDescriptor(reply, 'send')
  const release = (): void => {
    if (shadowed) Object.defineProperty(reply, 'send', shadowed)
    else Reflect.deleteProperty(reply, 'send')
  }
  let timedOut = false
  let lateError: Error | undefined
  reply.send = (payload?: unknown) => {
    if (!(payload instanceof Error)) return reply
    // Fastify's handlerTimeout takes the reply over, and drops whatever was on its way.
    if ('code' in payload && payload.code === 'FST_ERR_HANDLER_TIMEOUT') {
      timedOut = true
      release()
      return reply.send(payload)
    }
    lateError = payload
    reply.log.error({ err: payload }, 'The handler failed after it had sent its reply')
    return reply
  }

  // Waiting for the event loop as well lets the handler's promise settle first, however quick the work is.
  const after = (next: () => void): void => {
    setImmediate(() => {
      if (timedOut) return
      release()
      try {
        next()
      } catch (error) {
        reply.log.error({ err: error }, 'The reply could not be sent')
        reply.raw.destroy()
      }
    })
  }
  work.then(
    (result) => after(() => resume(result, lateError)),
    (error: unknown) => after(() => fail(error instanceof Error ? error : new Error(String(error))))
  )
}
