// The only file that stands in for `reply.send`. Fastify has no way to ask whether a reply is on its way out:
// `reply.sent` stays false for as long as an asynchronous hook runs.
import type { FastifyReply } from 'fastify'
import { TurboError } from '../errors.js'

/** Gives one reply a `send` of its own, until the function that this returns is called. */
function replaceSend (reply: FastifyReply, send: FastifyReply['send']): () => void {
  const shadowed = Object.getOwnPropertyDescriptor(reply, 'send')
  reply.send = send
  return () => {
    if (shadowed) Object.defineProperty(reply, 'send', shadowed)
    else Reflect.deleteProperty(reply, 'send')
  }
}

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
  let timedOut = false
  let lateError: Error | undefined
  const release = replaceSend(reply, (payload?: unknown) => {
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
  })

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

/**
 * Gives a test of whether the reply has been sent since this call. Its headers prove nothing: `reply.viewAsync()` sets
 * the content type without sending.
 */
export function watchAnswer (reply: FastifyReply): () => boolean {
  const { send } = reply
  let wasCalled = false
  const watching: FastifyReply['send'] = (...payload) => {
    wasCalled = true
    return send.apply(reply, payload)
  }
  replaceSend(reply, watching)
  const isHeld = (): boolean => reply.send !== watching
  return () => wasCalled || isHeld() || reply.sent || reply.raw.destroyed
}

export function assertUnsent (reply: FastifyReply, call: string): void {
  if (reply.sent || reply.raw.headersSent) {
    throw new TurboError('TURBO_REPLY_SENT', `${call} came after the reply was sent; call it before`)
  }
}
