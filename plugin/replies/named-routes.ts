import type { RouteOptions } from 'fastify'
import { TurboError } from '../errors.js'
import { buildPath, type PathParams } from './build-path.js'
import { nearest } from './nearest.js'
import { parsePattern, type PatternPart } from './route-pattern.js'

export interface NamedRoute {
  readonly url: string
  readonly methods: string[]
  readonly parts: readonly PatternPart[]
}

/** The routes of one app that have a `config.name`. */
export class NamedRoutes {
  readonly #routes = new Map<string, NamedRoute>()
  readonly #advice: string

  /** `advice` says how a route gets a name here. */
  constructor (advice: string) {
    this.#advice = advice
  }

  add (name: string, url: string, methods: readonly string[] = []): void {
    const known = this.#routes.get(name)
    if (known === undefined) this.#routes.set(name, { url, methods: [...methods], parts: parsePattern(url) })
    else if (known.url === url) known.methods.push(...methods)
    else throw new TurboError('TURBO_DUPLICATE_ROUTE_NAME', `Both ${known.url} and ${url} are named "${name}"; rename one`)
  }

  /** An `onRoute` hook. */
  readonly collect = ({ config, method, url }: RouteOptions): void => {
    const name = config?.name
    // Fastify copies each GET route to HEAD, under a prefix with and without the trailing slash.
    if (typeof name === 'string' && !(method === 'HEAD' && this.#routes.has(name))) this.add(name, url, [method].flat())
  }

  get (name: string): NamedRoute {
    const route = this.#routes.get(name)
    if (route) return route
    const guess = nearest(String(name), this.#routes.keys())
    throw new TurboError('TURBO_ROUTE_NOT_FOUND', `No route is named "${name}"${guess ? `; the nearest name is "${guess}"` : ''}. ${this.#advice}`)
  }

  readonly path = (name: string, params: PathParams = {}): string => buildPath(name, this.get(name).parts, params)
}
