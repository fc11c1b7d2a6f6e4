import type { FastifyReply, FastifyRequest, onSendHookHandler } from 'fastify'
import type { Formatters } from './formatters/formatters.js'
import { holdReply } from './hold.js'
import { isResponse, unwrapResponse } from './payload.js'
import { streamContentType } from './stream-reply.js'
import { isFromTurbo, isNegotiated, isSafe, turboRequest } from './turbo-request.js'
import { appendVary } from './vary.js'

/** The one hook that every reply passes. It waits only for a formatter. */
export function onSend (formatters: Formatters): onSendHookHandler {
  const warned = process.env.NODE_ENV === 'production' ? undefined : new Set<string>()

  function finish (request: FastifyRequest, reply: FastifyReply): void {
    const { statusCode } = reply.raw
    // 303, because fetch repeats a DELETE, PUT or PATCH after a 302.
    if (statusCode === 302 && !isSafe(request) && isFromTurbo(request)) reply.code(303)

    const type = reply.getHeader('content-type')
    const isPage = typeof type === 'string' && type.startsWith('text/html')
    if (isPage || type === streamContentType || isNegotiated(request)) appendVary(reply, 'Accept, Turbo-Frame')
    if (warned && isPage && statusCode === 200 && !isSafe(request)) warnOfUnseenPage(request, warned)
  }

  return (request, reply, payload, done) => {
    if (isResponse(payload) && (isNegotiated(request) || isFromTurbo(request))) payload = unwrapResponse(reply, payload)

    const formatting = formatters.format(request, reply, payload)
    if (formatting === undefined) {
      finish(request, reply)
      done(null, payload)
      return
    }
    holdReply(reply, formatting, (commit) => {
      const formatted = commit()
      finish(request, reply)
      done(null, formatted)
    }, done)
  }
}

function warnOfUnseenPage (request: FastifyRequest, warned: Set<string>): void {
  const { acceptsStream, frame } = turboRequest(request)
  const route = `${request.method} ${request.routeOptions.url ?? '(no route)'}`
  if (!acceptsStream || frame !== undefined || warned.has(route)) return
  warned.add(route)
  request.log.warn({ code: 'TURBO_FORM_NEEDS_REDIRECT' }, `${route} answered a Turbo form with 200 HTML, which Turbo will not show; redirect, send streams, or use status 422 for a form with errors`)
}
