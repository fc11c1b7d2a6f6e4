import type { FastifyContextConfig, FastifyInstance, RouteOptions } from 'fastify'
import { assertKnownOptions } from './known-options.js'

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
  /** The path that a browser uses for one of our routes. */
  href (path: string): string
  /** Adds a route that anyone may fetch, such as a script. */
  addPublic (route: RouteOptions): void
  /** Adds a route that runs the app's `routes.onRequest` first. */
  addSignedIn (route: RouteOptions): void
}

export function ownRoutes (fastify: FastifyInstance, options: RoutesOptions = {}): OwnRoutes {
  assertKnownOptions('routes', options, ['prefix', 'onRequest', 'config'])
  const { onRequest = [], config = {} } = options
  const prefix = ['', ...(options.prefix ?? '/_turbo').trim().split('/').filter(Boolean)].join('/')

  const addPublic = (route: RouteOptions): void => {
    fastify.route({ ...route, url: prefix + route.url, config: { ...config, ...route.config } })
  }
  return {
    config,
    cameAfterOthers: fastify.printRoutes() !== '(empty tree)',
    href: (path) => fastify.prefix.replace(/\/$/, '') + prefix + path,
    addPublic,
    addSignedIn: (route) => addPublic({ ...route, onRequest: [onRequest, route.onRequest ?? []].flat() as never })
  }
}
