import type { FastifyReply } from 'fastify'

/**
 * Waits for `work` while the reply is on its way out, then calls `resume` or `fail`.
 *
 * When an async handler sends and forgets `return reply`, Fastify sees an unsent reply and sends it again, empty. The
 * second send would race the first, so it is ignored for as long as the wait lasts.
 */
export function holdReply<Result> (
  reply: FastifyReply,
  work: PromiseLike<Result>,
  resume: (result: Result) => void,
  fail: (error: Error) => void
): void {
  const shadowed = Object.getOwnPropertyDescriptor(reply, 'send')
  reply.send = (payload?: unknown) => {
    if (payload instanceof Error) reply.log.error({ err: payload }, 'The handler failed after it had sent its reply')
    return reply
  }
  const release = (): void => {
    if (shadowed) Object.defineProperty(reply, 'send', shadowed)
    else Reflect.deleteProperty(reply, 'send')
  }

  // Waiting for the event loop as well lets the handler's promise settle first, however quick the work is.
  const after = (next: () => void): void => {
    setImmediate(() => {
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
    (result) => after(() => resume(result)),
    (error: unknown) => after(() => fail(error instanceof Error ? error : new Error(String(error))))
  )
}
