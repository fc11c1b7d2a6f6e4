import type { FastifyInstance } from 'fastify'
import { BasePath, type BasePathOption } from './base-path.js'
import { NamedRoutes } from './named-routes.js'
import { type OwnRoutes, ownRoutes, type RoutesOptions } from './own-routes.js'

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The route's name, for `path()`, `reply.redirectToRoute()` and `streamFormatter()`. */
    name?: string
  }
}

export interface RoutingOptions {
  routes?: RoutesOptions
  /** What a proxy strips from a URL before the app sees it, such as `'/app'`, or a function of the request. */
  basePath?: BasePathOption
}

export const routingOptionNames = ['routes', 'basePath']

export interface Routes {
  base: BasePath
  own: OwnRoutes
  named: NamedRoutes
}

export async function registerRouting (fastify: FastifyInstance, options: RoutingOptions): Promise<Routes> {
  const base = new BasePath(options.basePath)
  base.install(fastify)
  const named = new NamedRoutes('A route is named by config.name, and must be added after `await fastify.register(turbo)`', base)
  const own = await ownRoutes(fastify, base, options.routes)
  fastify.addHook('onRoute', named.collect)
  return { base, own, named }
}
