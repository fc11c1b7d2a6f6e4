import type { IncomingMessage } from 'node:http'
import type { FastifyInstance } from 'fastify'
import { overriddenMethods } from '../address.js'
import { isCrossSite } from './cross-site.js'
import { urlencodedType } from './urlencoded.js'

/** Gives the first bytes of a body and puts them back, so that Fastify reads it as if nobody had. */
function peek (request: IncomingMessage, size: number, done: (start: string) => void): void {
  function finish (start: string): void {
    request.off('readable', onReadable).off('end', onEmpty).off('error', onBroken)
    // The stream leaves paused mode a tick after its last 'readable' listener has gone.
    process.nextTick(done, start)
  }
  function onReadable (): void {
    // Asking for a size gives nothing until that much has come, or the body has ended.
    const start = request.read(size) as Buffer | null
    if (start === null) return
    request.unshift(start)
    finish(start.toString('latin1'))
  }
  // An end cannot be put back, and a parser would wait for it for ever.
  function onEmpty (): void {
    delete request.headers['content-type']
    delete request.headers['transfer-encoding']
    finish('')
  }
  const onBroken = (): void => finish('')
  request.on('readable', onReadable).on('end', onEmpty).on('error', onBroken)
}

function methodInUrlencoded (start: string): string | undefined {
  return /(?:^|&)(?:_|%5f)method=(?:\+|%20)*(\w{1,7})(?:\+|%20)*(?:&|$)/i.exec(start)?.[1]
}

// Only a part's own header counts: the same words in a file or a textarea are somebody's text.
function methodInMultipart (start: string, boundary: string): string | undefined {
  for (const part of `\r\n${start}`.split(`\r\n--${boundary}\r\n`).slice(1)) {
    const [head = '', value = ''] = part.slice(0, 500).split('\r\n\r\n', 2)
    if (/^content-disposition: *form-data; *name="?_method"?\r?$/im.test(head)) return /^ *(\w+) *(?:\r\n|$)/.exec(value)?.[1]
  }
}

function finderFor ({ method, headers }: IncomingMessage): ((start: string) => string | undefined) | undefined {
  if (method !== 'POST' || headers['content-length'] === '0') return undefined
  const type = headers['content-type'] ?? ''
  if (urlencodedType.test(type)) return methodInUrlencoded
  const boundary = /^multipart\/form-data\s*;.*?\bboundary="?([^";]+)/i.exec(type)?.[1]
  return boundary === undefined ? undefined : (start) => methodInMultipart(start, boundary)
}

/**
 * Lets a POST with `_method` reach a PUT, PATCH or DELETE route. A constraint strategy is the one place that runs
 * before routing and can wait for the body, so the request is routed once and each hook runs once.
 */
export function overrideMethods (fastify: FastifyInstance, trusted: ReadonlySet<string>): void {
  const name = 'turboMethodOverride'
  if (fastify.hasConstraintStrategy(name)) return
  const size = Math.min(fastify.initialConfig.bodyLimit ?? Infinity, 2 ** 20)

  function deriveConstraint (request: IncomingMessage, _context: unknown, done: (error: null) => void): void {
    const find = finderFor(request)
    const { headers } = request
    // trustProxy is not at hand before routing, but a form on another site cannot set X-Forwarded-Host.
    const hosts = [headers.host, headers[':authority'], headers['x-forwarded-host']] as (string | undefined)[]
    if (!find || hosts.every((host) => isCrossSite(headers, host, trusted))) return done(null)
    peek(request, size, (start) => {
      const method = find(start)?.toUpperCase()
      if (method && overriddenMethods.includes(method)) request.method = method
      done(null)
    })
  }

  // The router runs a strategy that no route uses only if it must match; as it derives nothing, all routes do.
  const strategy = { name, mustMatchWhenDerived: true, storage: () => new Map(), deriveConstraint }
  fastify.addConstraintStrategy(strategy as unknown as Parameters<FastifyInstance['addConstraintStrategy']>[0])
}
