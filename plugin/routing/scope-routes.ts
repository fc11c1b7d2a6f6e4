import type { IncomingMessage } from 'node:http'
import type { FastifyInstance, HTTPMethods, onErrorHookHandler } from 'fastify'
import { type ListedRoute, listRoutes } from './route-list.js'
import { parsePattern, type PatternPart } from './route-pattern.js'

/** The route that a request would reach. */
export interface Destination {
  isInScope: boolean
  /** How much of the path its parameters take up. Of two routes, the one with less is the closer fit. */
  looseness: number
}

type Candidate = ListedRoute & { parts: PatternPart[] }

let scopesMarked = 0

/** One spelling for all the paths that a router may be set to treat alike. */
const plain = (path: string): string => path.toLowerCase().split('/').filter(Boolean).join('/')

function decoded (text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    return text
  }
}

function fill (parts: readonly PatternPart[], values: readonly string[]): string | undefined {
  const unused = [...values]
  const pieces = parts.map((part) => typeof part === 'string' ? part : unused.shift())
  return unused.length > 0 || pieces.includes(undefined) ? undefined : pieces.join('')
}

/**
 * Gives a function that tells, before a request is routed, whether a method would take it to a route of this scope.
 * The router finds a route and does not say whose it is. So the scope gets a hook that does nothing, and its routes,
 * those from before the plugin too, are the ones that are listed with that hook.
 */
export function destinationFinder (
  scope: FastifyInstance
): (request: IncomingMessage, method: string) => Destination | undefined {
  const mark = `turboScope${++scopesMarked}`
  const hook: onErrorHookHandler = (_request, _reply, _error, done) => done()
  scope.addHook('onError', Object.defineProperty(hook, 'name', { value: mark }))
  const byMethod = new Map<string, Candidate[]>()

  function candidatesFor (method: string): Candidate[] {
    if (!byMethod.has(method)) {
      byMethod.set(method, listRoutes(scope, method).map((route) => ({ ...route, parts: parsePattern(route.url) })))
    }
    return byMethod.get(method)!
  }

  return ({ url = '', headers }, method) => {
    const constraints = { host: headers.host ?? headers[':authority'], version: headers['accept-version'] }
    const found = scope.findRoute({ method: method as HTTPMethods, url, constraints: constraints as never })
    if (!found) return undefined

    const values = Object.values(found.params).map(String)
    const path = plain(decoded(url.replace(/^https?:\/\/[^/]*/, '').split(/[?#]/, 1)[0]!))
    const isInScope = candidatesFor(method).some(({ parts, hooks }) => {
      const filled = hooks.includes(mark) ? fill(parts, values) : undefined
      return filled !== undefined && plain(filled) === path
    })
    return { isInScope, looseness: values.join('').length }
  }
}
