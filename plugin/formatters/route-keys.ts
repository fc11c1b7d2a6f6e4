import type { FastifyInstance } from 'fastify'
import { TurboError } from '../errors.js'
import type { NamedRoutes } from '../routing/named-routes.js'
import { nearest } from '../routing/nearest.js'
import { type ListedRoute, listRoutes } from '../routing/route-list.js'
import { patternShape } from '../routing/route-pattern.js'

export interface KeyedRoute {
  readonly methods: readonly string[]
  /** Whether a route that was added with this URL is the one that the key means. */
  matches (url: string): boolean
}

/** Gives a function that finds the route for a formatter's key, once the app has all its routes. */
export function routeFinder (fastify: FastifyInstance, named: NamedRoutes): (key: string) => KeyedRoute {
  const routes = listRoutes(fastify)
  const { caseSensitive, routerOptions } = fastify.initialConfig
  const ignoresCase = caseSensitive === false || routerOptions?.caseSensitive === false
  const shapeOf = (url: string): string => patternShape(ignoresCase ? url.toLowerCase() : url)
  const keyed = (key: string, methods: readonly string[]): KeyedRoute => ({
    methods,
    // The router holds a route whose last parameter is optional as two, so a key can name either.
    matches: (url) => [url, url.replace(/\/:[^/()]*\?\/?$/, '')].map(shapeOf).includes(shapeOf(key))
  })

  return (key) => {
    const [, verb = '', url] = /^(?:([A-Za-z-]+)\s+)?([/*].*)$/.exec(key) ?? /^([A-Z]+)\s+(.*)$/.exec(key) ?? []
    if (url === undefined) return keyed(named.get(key).url, named.get(key).methods)

    const method = verb.toUpperCase()
    const shape = patternShape(url)
    const found = routes.some((route) => route.method === method && patternShape(route.url) === shape)
    if (found || (method !== '' && fastify.hasRoute({ method, url }))) return keyed(url, [method])

    const guess = nearest(`${method} ${url}`, likeliest(routes, shape).map((route) => `${route.method} ${route.url}`))
    throw new TurboError('TURBO_ROUTE_NOT_FOUND', `The formatter for "${key}" matches no route; the nearest is "${guess}". A key is the method and the whole URL, with its prefix`)
  }
}

// A forgotten prefix is many edits away, and is the usual mistake.
function likeliest (routes: ListedRoute[], shape: string): ListedRoute[] {
  const prefixed = routes.filter(({ url }) => shape !== '' && patternShape(url).endsWith(shape))
  return prefixed.length > 0 ? prefixed : routes
}
