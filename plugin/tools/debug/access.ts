import type { FastifyRequest } from 'fastify'
import { TurboError } from '../../errors.js'
import { isCrossSite } from '../../forms/http/cross-site.js'
import { isLoopbackHost } from '../loopback.js'
import type { DebugGuard } from './options.js'

const forwardingHeader = /forwarded|^via$|(^|-)(real|client|connecting|remote|external)-?(ip|addr)|^x-original-/

// The page can publish to every visitor, so not even forms.trustedOrigins may post to it.
const noOrigins = new Set<string>()

/** Refuses a request that may not use the debug page. */
export async function assertAccess (request: FastifyRequest, guard: DebugGuard | undefined): Promise<void> {
  const refuse = (message: string): TurboError => new TurboError('TURBO_DEBUG_FORBIDDEN', message, { statusCode: 403 })
  if (guard === undefined) {
    const objection = whyNotLocal(request)
    if (objection) throw refuse(`The debug page answers only direct requests from this machine, and ${objection}; open it at localhost, or give debug: { guard }`)
  } else if (await guard(request) !== true) {
    throw refuse('debug.guard did not return true for this request')
  }

  // An app's CORS set-up may let another site read what it fetches. Following a link shows that site nothing.
  const isLink = request.method === 'GET' && request.headers['sec-fetch-dest'] === 'document'
  if (!isLink && isCrossSite(request.headers, request.host, noOrigins)) {
    throw refuse('The debug page takes no requests from other sites; use the page itself')
  }
}

// It reads the socket and the Host header, since trustProxy lets a client choose request.ip and request.host.
function whyNotLocal ({ raw: { socket, headers } }: FastifyRequest): string | undefined {
  if (!isLoopbackHost(socket.remoteAddress ?? '')) return 'this one came from another address'
  if (Object.keys(headers).some((name) => forwardingHeader.test(name))) return 'this one came through a proxy'
  // Another site's name can be made to resolve to 127.0.0.1.
  const host = String(headers[':authority'] ?? headers.host).replace(/:\d+$/, '')
  return isLoopbackHost(host) ? undefined : 'this one names another host'
}
