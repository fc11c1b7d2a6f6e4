import type { FastifyRequest } from 'fastify'
import { stateOf, type TurboRequest } from '../lifecycle/request-state.js'
import { namesStreams } from './accept.js'

/** Gives `request.turbo`. From here on, the reply counts as negotiated. */
export function turboRequest (request: FastifyRequest): TurboRequest {
  const state = stateOf(request)
  state.isNegotiated = true
  return state.turbo ??= read(request)
}

/** Counts the reply as negotiated, and has `request.turbo` read the headers afresh. */
export function renegotiate (request: FastifyRequest): void {
  const state = stateOf(request)
  state.isNegotiated = true
  state.turbo = undefined
}

export function isSafe ({ method }: FastifyRequest): boolean {
  return method === 'GET' || method === 'HEAD' || method === 'OPTIONS'
}

export function isFromTurbo ({ headers }: FastifyRequest): boolean {
  return 'x-turbo-request-id' in headers || 'turbo-frame' in headers || namesStreams(headers.accept)
}

function read (request: FastifyRequest): TurboRequest {
  const headers = request.headers as Record<string, string | undefined>
  const purpose = headers['x-sec-purpose'] ?? headers['sec-purpose']
  return {
    // The GET that follows a 303 repeats the form's Accept, and wants the page.
    acceptsStream: namesStreams(headers.accept) &&
      (!isSafe(request) || request.routeOptions.config.turboStream === true),
    frame: headers['turbo-frame'] || undefined,
    requestId: headers['x-turbo-request-id'] || undefined,
    native: /(?:Hotwire|Turbo) Native/.test(headers['user-agent'] ?? ''),
    prefetch: purpose?.startsWith('prefetch') ?? false
  }
}
