import type { ServerResponse } from 'node:http'
import type { Protocol } from '../../protocol/protocol.js'
import type { Exchange } from './exchange.js'

function append (response: ServerResponse, name: string, value: string): void {
  const earlier = response.getHeader(name)
  response.setHeader(name, earlier ? `${String(earlier)}, ${value}` : value)
}

/** Admits a listed origin. Headers that the app's own CORS set-up has set are kept. */
export function allowOrigin ({ request, response }: Exchange, allowed: ReadonlySet<string>, protocol: Protocol): void {
  const { origin } = request.headers
  if (allowed.size > 0) append(response, 'vary', 'Origin')
  if (origin === undefined) return

  if (allowed.has(origin)) {
    response.setHeader('access-control-allow-origin', origin)
    response.setHeader('access-control-allow-credentials', 'true')
  } else if (allowed.has('*') && !response.hasHeader('access-control-allow-origin')) {
    response.setHeader('access-control-allow-origin', '*')
  }
  if (!response.hasHeader('access-control-allow-origin')) return

  if (request.method === 'OPTIONS') {
    response.setHeader('access-control-allow-methods', 'GET, POST')
    response.setHeader('access-control-allow-headers', 'authorization, cache-control, content-type, last-event-id')
    response.setHeader('access-control-max-age', '7200')
  } else {
    append(response, 'access-control-expose-headers', `link, www-authenticate, ${protocol.cursorHeader}`)
  }
}
