import type { FastifyRequest } from 'fastify'
import { namesStreams } from './accept.js'

/**
 * What a request says about the Turbo that sent it. Any client can send these headers, so never grant access by them.
 *
 * @example
 * return request.turbo.acceptsStream ? reply.turboStream(stream.remove(id)) : reply.redirect('/tasks')
 */
export interface TurboRequest {
  /** Whether to answer with streams. On a GET it is true only where the route has `config.turboStream`. */
  readonly acceptsStream: boolean
  /** The id of the frame that is navigating. */
  readonly frame: string | undefined
  /** The id that Turbo gave this request. */
  readonly requestId: string | undefined
  /** Whether the client is a Hotwire Native app. */
  readonly native: boolean
  /** Whether the page is being fetched ahead of a click that may never come. */
  readonly prefetch: boolean
}

// `null` says that the reply depends on the headers, which are yet to be read.
const kTurbo = Symbol('fastify-turbo.request')
type Holder = FastifyRequest & { [kTurbo]?: TurboRequest | null }

/** Gives `request.turbo`. From here on, the reply counts as negotiated. */
export function turboRequest (request: FastifyRequest): TurboRequest {
  return (request as Holder)[kTurbo] ??= read(request)
}

/** Counts the reply as negotiated, and has `request.turbo` read the headers afresh. */
export function renegotiate (request: FastifyRequest): void {
  (request as Holder)[kTurbo] = null
}

export function isNegotiated (request: FastifyRequest): boolean {
  return (request as Holder)[kTurbo] !== undefined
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
