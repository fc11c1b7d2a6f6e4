import type { FastifyReply, onSendHookHandler } from 'fastify'
import { TurboError } from '../errors.js'
import { holdReply } from '../replies/hold.js'

/** Finishes something on a reply that is about to leave. It may give a promise of a new payload. */
export type Finisher = (payload: unknown) => Promise<unknown> | undefined

const kFinishers = Symbol('fastify-turbo.finishers')
type Holder = FastifyReply & { [kFinishers]?: Finisher[] }

/**
 * Helpers are synchronous and signing is not, so helpers leave their work for here. It runs again if a later hook
 * fails and an error is sent instead.
 */
export function beforeSending (reply: FastifyReply, finisher: Finisher): void {
  ((reply as Holder)[kFinishers] ??= []).push(finisher)
}

export function assertUnsent (reply: FastifyReply, call: string): void {
  if (reply.sent || reply.raw.headersSent) {
    throw new TurboError('TURBO_REPLY_SENT', `${call} came after the reply was sent; call it before`)
  }
}

/** The onSend hook. A reply with nothing left to do passes through it synchronously. */
export const finishReply: onSendHookHandler = (_request, reply, payload, done) => {
  const finishers = (reply as Holder)[kFinishers]
  if (finishers === undefined) return done()

  const run = (index: number, current: unknown): Promise<unknown> | undefined => {
    for (; index < finishers.length; index++) {
      const next = index + 1
      const waiting = finishers[index]!(current)
      if (waiting) return waiting.then(async (result = current) => await run(next, result) ?? result)
    }
    return undefined
  }
  const waiting = run(0, payload)
  if (waiting === undefined) return done()
  holdReply(reply, waiting, (result, lateError) => lateError ? done(lateError) : done(null, result), done)
}
