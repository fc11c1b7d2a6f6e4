import type { FastifyReply, onErrorHookHandler } from 'fastify'
import { invalidForms } from '../request-forms.js'

/** How long a handler whose client has gone may take to send its reply, in milliseconds. */
const abandonedAfter = 10000

const errored = new WeakSet<FastifyReply>()
const outcomes = new WeakMap<FastifyReply, Array<(failure: string | undefined) => void>>()

/** The onError hook. An error handler may answer with a redirect, which would look like a success. */
export const noteError: onErrorHookHandler = (_request, reply, _error, done) => {
  errored.add(reply)
  done()
}

/** Calls back once a reply is over, with why it failed if it did. A client that left early is no failure. */
export function afterReply (reply: FastifyReply, callback: (failure: string | undefined) => void): void {
  if (reply.raw.writableEnded && !outcomes.has(reply)) return callback(failureOf(reply))
  const waiting = outcomes.get(reply)
  if (waiting) return void waiting.push(callback)

  const callbacks = [callback]
  const { raw } = reply
  let timer: NodeJS.Timeout | undefined
  outcomes.set(reply, callbacks)

  function settle (): void {
    clearTimeout(timer)
    if (outcomes.get(reply) === callbacks) outcomes.delete(reply)
    for (const each of callbacks.splice(0)) each(failureOf(reply))
  }

  // With the client gone, no event tells when the reply is over, so this looks. Fastify then sends nothing at all for
  // a handler that returns nothing, which only time can tell from a slow one.
  function watch (giveUpAt = performance.now() + abandonedAfter): void {
    if (raw.writableEnded || raw.headersSent || errored.has(reply) || performance.now() >= giveUpAt) settle()
    else timer = setTimeout(watch, 10, giveUpAt)
  }

  // HTTP/1.1 says when the reply is complete, so a client that is slow to read it holds nothing up.
  raw.once('prefinish', settle).once('finish', settle)
  if (raw.destroyed || reply.request.raw.socket?.destroyed) watch()
  else raw.once('close', () => watch())
}

function failureOf (reply: FastifyReply): string | undefined {
  if (reply.statusCode >= 400) return `the reply was a ${reply.statusCode}`
  if (errored.has(reply)) return 'the request ended in an error'
  return invalidForms(reply.request).length > 0 ? 'a form was invalid' : undefined
}
