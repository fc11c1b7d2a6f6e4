import type { FastifyRequest, RouteOptions } from 'fastify'
import { TurboError } from '../../errors.js'
import { isCrossSite } from '../../forms/http/cross-site.js'
import { isLoopbackHost } from '../loopback.js'
import type { DebugGuard } from './options.js'

const forwardingHeader = /forwarded|^via$|(^|-)(real|client|connecting|remote|external)-?(ip|addr)|^x-original-/

// The page can publish to every visitor, so not even forms.trustedOrigins may post to it.
const noOrigins = new Set<string>()

const refuse = (message: string): TurboError => new TurboError('TURBO_DEBUG_FORBIDDEN', message, { statusCode: 403 })

/** The options of each route of the debug tools. Its handler must also call `assertAdmitted()`. */
export function guardedRoute (guard: DebugGuard | undefined): Pick<RouteOptions, 'logLevel' | 'onRequest'> {
  return {
    // An open page asks every second, which would drown the log.
    logLevel: 'warn',
    onRequest: async (request, reply) => {
      reply.header('cache-control', 'no-store')
      assertSource(request, guard)
    }
  }
}

/** Refuses a request that comes from the wrong place. Where there is a guard, any machine is the right one. */
function assertSource (request: FastifyRequest, guard: DebugGuard | undefined): void {
  if (guard === undefined) {
    const objection = whyNotLocal(request)
    if (objection) throw refuse(`The debug page answers only direct requests from this machine, and ${objection}; open it at localhost, or give debug: { guard }`)
  }

  // An app's CORS set-up may let another site read what it fetches. Following a link shows that site nothing.
  const isLink = request.method === 'GET' && request.headers['sec-fetch-dest'] === 'document'
  if (!isLink && isCrossSite(request.headers, request.host, noOrigins)) {
    throw refuse('The debug page takes no requests from other sites; use the page itself')
  }
}

export async function assertAdmitted (request: FastifyRequest, guard: DebugGuard | undefined): Promise<void> {
  if (guard !== undefined && await guard(request) !== true) throw refuse('debug.guard did not return true for this request')
}

// It reads the socket and the Host header, since trustProxy lets a client choose request.ip and request.host.
function whyNotLocal ({ raw: { socket, headers } }: FastifyRequest): string | undefined {
  if (!isLoopbackHost(socket.remoteAddress ?? '')) return 'this one came from another address'
  if (Object.keys(headers).some((name) => forwardingHeader.test(name))) return 'this one came through a proxy'
  // Another site's name can be made to resolve to 127.0.0.1.
  const host = String(headers[':authority'] ?? headers.host).replace(/:\d+$/, '')
  return isLoopbackHost(host) ? undefined : 'this one names another host'
}
