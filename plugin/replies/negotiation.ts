import type { FastifyRequest } from 'fastify'
import type { Step } from '../lifecycle/leaving.js'
import { isResponse, unwrapResponse } from '../lifecycle/payload.js'
import { stateOf } from '../lifecycle/request-state.js'
import { streamContentType } from './stream-reply.js'
import { isFromTurbo, isSafe, turboRequest } from './turbo-request.js'
import { appendVary } from './vary.js'

/** A `Response` that has nothing to do with Turbo is left for Fastify to unwrap. */
export const unwrapResponseStep: Step = (reply, payload) => {
  if (!isResponse(payload)) return
  const concernsTurbo = stateOf(reply.request).isNegotiated || isFromTurbo(reply.request)
  if (concernsTurbo) return { payload: unwrapResponse(reply, payload) }
}

/** Gives a reply the status and the `Vary` header that Turbo needs. */
export function negotiationStep (): Step {
  const warned = process.env.NODE_ENV === 'production' ? undefined : new Set<string>()

  return (reply) => {
    const { request } = reply
    const { statusCode } = reply.raw
    // 303, because fetch repeats a DELETE, PUT or PATCH after a 302.
    if (statusCode === 302 && !isSafe(request) && isFromTurbo(request)) reply.code(303)

    const type = reply.getHeader('content-type')
    const isPage = typeof type === 'string' && type.startsWith('text/html')
    if (isPage || type === streamContentType || stateOf(request).isNegotiated) appendVary(reply, 'Accept, Turbo-Frame')
    if (warned && isPage && statusCode === 200 && !isSafe(request)) warnOfUnseenPage(request, warned)
  }
}

function warnOfUnseenPage (request: FastifyRequest, warned: Set<string>): void {
  const { acceptsStream, frame } = turboRequest(request)
  const route = `${request.method} ${request.routeOptions.url ?? '(no route)'}`
  if (!acceptsStream || frame !== undefined || warned.has(route)) return
  warned.add(route)
  request.log.warn({ code: 'TURBO_FORM_NEEDS_REDIRECT' }, `${route} answered a Turbo form with 200 HTML, which Turbo will not show; redirect, send streams, or use status 422 for a form with errors`)
}
