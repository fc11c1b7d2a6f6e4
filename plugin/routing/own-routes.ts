import type { FastifyContextConfig, FastifyInstance, FastifyRequest, RouteOptions } from 'fastify'
import { assertKnownOptions } from '../known-options.js'
import type { BasePath } from './base-path.js'
import { addOwnParsers, bareScope } from './own-scope.js'
import { hasRoutes } from './route-list.js'
import { parsePattern } from './route-pattern.js'

export interface RoutesOptions {
  /** Where the plugin's own routes live. Default `/_turbo`. */
  prefix?: string
  /** Runs on the routes that need to know who is signed in. Give it a sign-in hook that lives in another scope. */
  onRequest?: RouteOptions['onRequest']
  /** Becomes the `config` of every route of ours, so that a global guard can exempt them. */
  config?: FastifyContextConfig & Record<string, unknown>
}

/** Where and how the plugin mounts its own routes. */
export interface OwnRoutes {
  config: FastifyContextConfig
  /** Whether the app had routes before the plugin loaded, which no onRoute hook of ours has seen. */
  cameAfterOthers: boolean
  /** The URL of one of our routes as the router has it. */
  routeUrl (path: string): string
  /** The path that a browser uses for one of our routes. */
  href (path: string, request?: FastifyRequest): string
  /** The path at which a browser sees the plugin's scope, for the routes that lie outside `routes.prefix`. */
  scopeHref (request?: FastifyRequest): string
  /** Adds a route that anyone may fetch, such as a script. */
  addPublic (route: RouteOptions): void
  /** Adds a route that runs the app's `routes.onRequest` first. */
  addSignedIn (route: RouteOptions): void
  /** Adds a route whose path is fixed by others, and so lies outside `routes.prefix`. */
  addUnprefixed (route: RouteOptions): void
}

export async function ownRoutes (
  fastify: FastifyInstance,
  base: BasePath,
  options: RoutesOptions = {}
): Promise<OwnRoutes> {
  assertKnownOptions('routes', options, ['prefix', 'onRequest', 'config'])
  const { onRequest = [], config = {} } = options
  const prefix = ['', ...(options.prefix ?? '/_turbo').trim().split('/').filter(Boolean)].join('/')
  const scopePrefix = fastify.prefix.replace(/\/$/, '')
  const fillScopePrefix = prefixFiller(scopePrefix)
  const cameAfterOthers = hasRoutes(fastify)
  const { scope } = await bareScope(fastify)
  addOwnParsers(scope)

  const scopeHref = (request?: FastifyRequest): string => base.of(request) + fillScopePrefix(request)
  const addUnprefixed = (route: RouteOptions): void => {
    scope.route({ ...route, config: { ...config, ...route.config } })
  }
  const addPublic = (route: RouteOptions): void => addUnprefixed({ ...route, url: prefix + route.url })
  return {
    config,
    cameAfterOthers,
    routeUrl: (path) => scopePrefix + prefix + path,
    href: (path, request) => scopeHref(request) + prefix + path,
    scopeHref,
    addPublic,
    addSignedIn: (route) => addPublic({ ...route, onRequest: [onRequest, route.onRequest ?? []].flat() as never }),
    addUnprefixed
  }
}

/** Fills the parameters of a prefix such as `/:lang` from a request. Our routes read none, so any value will do. */
function prefixFiller (prefix: string): (request: FastifyRequest | undefined) => string {
  const parts = parsePattern(prefix)
  return (request) => parts.map((part) => {
    if (typeof part === 'string') return part
    const value = String((request?.params as Record<string, unknown> | undefined)?.[part.name] ?? '')
    // An empty segment would make the next one a host, and a browser resolves dots away.
    return /^\.{0,2}$/.test(value) ? '_' : encodeURIComponent(value.toWellFormed())
  }).join('')
}
