import type { IncomingHttpHeaders } from 'node:http'
import type { FastifyRequest } from 'fastify'
import { TurboError } from '../../errors.js'

export function parseTrustedOrigins (origins: readonly string[] = []): Set<string> {
  if (!Array.isArray(origins)) throw new TypeError("forms.trustedOrigins must be an array, such as ['https://shop.example.com']")
  return new Set(origins.map((origin: string) => {
    const url = URL.parse(String(origin).trim())
    if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/` && !url.host.includes('*')) return url.origin
    throw new TypeError(`${JSON.stringify(String(origin).replace(/\/\/.*@/, '//'))} in forms.trustedOrigins is not an origin; write a scheme and a host with no path or wildcard, as in "https://shop.example.com"`)
  }))
}

/** Whether a browser sent this from another origin. A client with neither header is no browser. */
export function isCrossSite (
  headers: IncomingHttpHeaders,
  host: string | undefined,
  trusted: ReadonlySet<string>
): boolean {
  const { origin, 'sec-fetch-site': site } = headers
  if (origin !== undefined && trusted.has(origin)) return false
  if (site !== undefined) return site !== 'same-origin' && site !== 'none'
  if (origin === undefined) return false
  // The scheme is the origin's own, because behind a proxy the app may not know which one the browser used.
  const url = URL.parse(origin)
  return !url || !host || url.host !== URL.parse(`${url.protocol}//${host}`)?.host
}

export const allowsCrossSite = (request: FastifyRequest): boolean => request.routeOptions.config.allowCrossSite === true

export function assertSameSite (request: FastifyRequest, trusted: ReadonlySet<string>): void {
  if (!isCrossSite(request.headers, request.host, trusted) || allowsCrossSite(request)) return
  const origin = URL.parse(request.headers.origin ?? '')?.origin.slice(0, 200) ?? 'another site'
  throw new TurboError('TURBO_CROSS_SITE', `A form sent from ${origin} was refused; to accept it, add its origin to forms.trustedOrigins or set config.allowCrossSite on the route`, { statusCode: 403 })
}
