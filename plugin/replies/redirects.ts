import type { FastifyReply, FastifyRequest } from 'fastify'
import { TurboError } from '../errors.js'
import { basePathOf } from '../routing/base-path.js'
import { describe, stream, type TurboStream } from '../streams/stream.js'
import { turboMeta } from './templates/turbo-meta.js'
import { isSafe, turboRequest } from './turbo-request.js'

/** The custom action that the page script runs. */
export const redirectAction = 'turbo_redirect'

/** Whether a stream has the page load anew, or go elsewhere. */
export const leavesPage = ({ action }: TurboStream): boolean => action === 'refresh' || action === redirectAction

const anyOrigin = 'http://app.invalid'

/** The usual target, which can name no scheme or host and has nothing to escape. */
const plainPath = /^\/(?:\w[!-~]*)?$/

/** Gives a URL that a `Location` header can hold and that cannot run code. A path gains the request's base path. */
export function redirectLocation (url: string | URL, request?: FastifyRequest): string {
  const text = url instanceof URL ? url.href : url
  if (typeof text !== 'string' || text.trim() === '') {
    throw new TypeError(`A redirect needs a URL, such as '/tasks'; it got ${describe(url)}`)
  }
  const location = plainPath.test(text) ? text : safeLocation(text.trim())
  return request ? basePathOf(request.server).addTo(location, request) : location
}

function safeLocation (text: string): string {
  // The parser drops tabs and line breaks as a browser does, so they cannot disguise a scheme.
  const scheme = URL.parse(text, anyOrigin)?.protocol
  if (scheme !== 'http:' && scheme !== 'https:') {
    const found = scheme ? `a ${scheme} URL` : 'text that is not a URL'
    throw new TurboError('TURBO_UNSAFE_REDIRECT', `Refused to redirect to ${found}; give a path, or an http: or https: URL`)
  }
  return text.toWellFormed().replace(/[^!-~]+/g, encodeURIComponent)
}

/** Sends the whole window to a URL, which a redirect that `fetch` follows cannot always do. */
export function turboRedirect (reply: FastifyReply, url: string | URL): FastifyReply {
  const location = redirectLocation(url, reply.request)
  const { acceptsStream, frame, requestId, prefetch } = turboRequest(reply.request)

  if (isSafe(reply.request)) {
    const isPlainPath = !location.includes('#') && new URL(location, anyOrigin).origin === anyOrigin
    if (frame === undefined && (requestId === undefined || isPlainPath)) return reply.redirect(location, 303)
    reply.header('cache-control', 'no-store')
    // Turbo applies a stream as soon as it arrives, which here would be on hover. This page acts only after the click:
    // the browser then asks again without Turbo, and follows the 303.
    if (prefetch) return reply.code(200).type('text/html; charset=utf-8').send(`<!doctype html>${turboMeta({ reload: true })}`)
  } else if (!acceptsStream && frame === undefined) {
    return reply.redirect(location, 303)
  }
  return reply.code(200).turboStream(stream.action(redirectAction, { attributes: { url: location } }))
}
