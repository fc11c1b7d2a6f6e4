import type { IncomingMessage } from 'node:http'
import type { FastifyInstance } from 'fastify'
import { destinationFinder } from '../../routing/scope-routes.js'
import { overriddenMethods } from '../address.js'
import { isCrossSite } from './cross-site.js'
import { peek } from './peek.js'
import { urlencodedType } from './urlencoded.js'

/** Gives the methods that a POST may become. */
type Overrides = (request: IncomingMessage) => readonly string[]

const strategyName = 'turboMethodOverride'

/** An app has one router, and several of its scopes may each have the plugin. */
const overridesByServer = new WeakMap<object, Overrides[]>()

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

/** In a scope, the override neither takes a request from a route outside it nor gives one to such a route. */
function withinScope (scope: FastifyInstance): Overrides {
  const isRoot = !(Object.getPrototypeOf(scope) as Partial<FastifyInstance>).server
  if (isRoot) return () => overriddenMethods

  const destinationOf = destinationFinder(scope)
  return (request) => {
    const asPost = destinationOf(request, 'POST')
    return overriddenMethods.filter((method) => {
      const target = destinationOf(request, method)
      // That ends in 404, which is safer than handing a form that deletes to the route that creates.
      if (target === undefined) return asPost?.isInScope === true
      // A catch-all outside the scope, such as a proxy's, matches every form's URL without being meant by it.
      const isMeantForOutsider = asPost !== undefined && !asPost.isInScope && asPost.looseness < target.looseness
      return target.isInScope && !isMeantForOutsider
    })
  }
}

function isFromAnotherSite ({ headers }: IncomingMessage, trusted: ReadonlySet<string>): boolean {
  // trustProxy is not at hand before routing, but a form on another site cannot set X-Forwarded-Host.
  const hosts = [headers.host, headers[':authority'], headers['x-forwarded-host']] as (string | undefined)[]
  return hosts.every((host) => isCrossSite(headers, host, trusted))
}

/** Lets a POST with `_method` reach a PUT, PATCH or DELETE route of this scope. */
export function overrideMethods (fastify: FastifyInstance, trusted: ReadonlySet<string>): void {
  const inScope = withinScope(fastify)
  const all = overridesByServer.get(fastify.server) ?? []
  all.push((request) => isFromAnotherSite(request, trusted) ? [] : inScope(request))
  overridesByServer.set(fastify.server, all)
  if (!fastify.hasConstraintStrategy(strategyName)) addStrategy(fastify, all)
}

/**
 * A constraint strategy is the one place that runs before routing and can wait for the body, so the request is routed
 * once and each hook runs once.
 */
function addStrategy (fastify: FastifyInstance, all: readonly Overrides[]): void {
  const size = Math.min(fastify.initialConfig.bodyLimit ?? Infinity, 2 ** 20)

  function deriveConstraint (request: IncomingMessage, _context: unknown, done: (error: null) => void): void {
    const find = finderFor(request)
    if (find === undefined) return done(null)
    const allowed = all.flatMap((overrides) => overrides(request))
    if (allowed.length === 0) return done(null)
    peek(request, size, (start) => {
      const method = find(start.toString('latin1', 0, size))?.toUpperCase()
      if (method && allowed.includes(method)) request.method = method
      done(null)
    })
  }

  // The router runs a strategy that no route uses only if it must match; as it derives nothing, all routes do.
  const strategy = { name: strategyName, mustMatchWhenDerived: true, storage: () => new Map(), deriveConstraint }
  fastify.addConstraintStrategy(strategy as unknown as Parameters<FastifyInstance['addConstraintStrategy']>[0])
}
