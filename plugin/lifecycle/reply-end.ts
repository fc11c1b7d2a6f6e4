import type { FastifyReply } from 'fastify'
import { hasInvalidForm } from './forms-read.js'
import { type OnReplyEnd, stateOf } from './request-state.js'

/** How long a handler whose client has gone may take to send its reply, in milliseconds. */
const abandonedAfter = 10000

/**
 * Calls back once a reply is over, with why it failed if it did. A client that left early is no failure. A streamed
 * reply may last for minutes, and its status is settled with its first stream, so that counts as its end.
 */
export function afterReply (reply: FastifyReply, callback: OnReplyEnd): void {
  const state = stateOf(reply.request)
  if (state.awaitingEnd) {
    state.awaitingEnd.push(callback)
  } else if (reply.raw.writableEnded || state.isStreaming) {
    callback(failureOf(reply))
  } else {
    state.awaitingEnd = [callback]
    watchForEnd(reply, () => callBack(reply))
  }
}

/** A reply over HTTP/2 has no `destroyed`; its socket stands for its stream. */
export function hasClientLeft ({ raw, request }: FastifyReply): boolean {
  return raw.destroyed || request.raw.socket?.destroyed === true
}

export function noteStreamingBegun (reply: FastifyReply): void {
  stateOf(reply.request).isStreaming = true
  callBack(reply)
}

function callBack (reply: FastifyReply): void {
  const state = stateOf(reply.request)
  const callbacks = state.awaitingEnd ?? []
  state.awaitingEnd = undefined
  for (const each of callbacks) each(failureOf(reply))
}

function watchForEnd (reply: FastifyReply, onEnd: () => void): void {
  const { raw, request } = reply
  let hasEnded = false

  function end (): void {
    if (hasEnded) return
    hasEnded = true
    onEnd()
  }

  // With the client gone, no event tells when the reply is over, so this looks. Fastify then sends nothing at all for
  // a handler that returns nothing, which only time can tell from a slow one.
  function poll (giveUpAt = performance.now() + abandonedAfter): void {
    const isOver = hasEnded || raw.writableEnded || raw.headersSent || stateOf(request).hasErrored
    if (isOver || performance.now() >= giveUpAt) end()
    else setTimeout(poll, 10, giveUpAt)
  }

  // HTTP/1.1 says when the reply is complete, so a client that is slow to read it holds nothing up.
  raw.once('prefinish', end).once('finish', end)
  if (hasClientLeft(reply)) poll()
  else raw.once('close', () => poll())
}

function failureOf (reply: FastifyReply): string | undefined {
  if (reply.statusCode >= 400) return `the reply was a ${reply.statusCode}`
  if (stateOf(reply.request).hasErrored) return 'the request ended in an error'
  return hasInvalidForm(reply.request) ? 'a form was invalid' : undefined
}
