import type { FastifyReply, RouteOptions } from 'fastify'
import { TurboError } from '../errors.js'
import { BasePath } from './base-path.js'
import { buildPath, type PathParams } from './build-path.js'
import { nearest } from './nearest.js'
import { parsePattern, type PatternPart, patternShape } from './route-pattern.js'

/**
 * The app's route names, each with its parameters. Once it has a member, `path()`, `url()` and `redirectToRoute()`
 * take no other name.
 *
 * @example
 * declare module 'fastify-turbo' {
 *   interface TurboRoutes {
 *     tasks: object
 *     task: { id: number }
 *   }
 * }
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- the app adds the members
export interface TurboRoutes {}

type IfDeclared<Then, Otherwise> = [keyof TurboRoutes] extends [never] ? Otherwise : Then

export type RouteName = IfDeclared<keyof TurboRoutes & string, string>

/** A name that may be one of several routes needs the parameters of them all. */
type DeclaredParams<Name> =
  (Name extends keyof TurboRoutes ? (params: TurboRoutes[Name]) => void : never) extends (params: infer All) => void
    ? All
    : never

/** The arguments after a route's name. Keys that are not declared are allowed, since they become the query. */
export type RouteArguments<Name, Rest extends unknown[] = []> = IfDeclared<
  object extends DeclaredParams<Name>
    ? [params?: DeclaredParams<Name> & PathParams, ...Rest]
    : [params: DeclaredParams<Name> & PathParams, ...Rest],
  [params?: PathParams, ...Rest]
>

export interface NamedRoute {
  readonly url: string
  /** The prefix of the scope that added it. */
  readonly prefix: string
  readonly methods: string[]
  readonly parts: readonly PatternPart[]
}

const lastSegment = (url: string): string | undefined => patternShape(url).split('/').at(-1)
const versionIn = (url: string): string | undefined => /\/v\d[^/]*/i.exec(url)?.[0]

/** Whether two URLs look like one route in two places, and not like two routes. */
function areTwins (first: string, second: string): boolean {
  return versionIn(first) !== versionIn(second) || lastSegment(first) === lastSegment(second)
}

function duplicate (name: string, first: string, second: string): TurboError {
  return new TurboError('TURBO_DUPLICATE_ROUTE_NAME', `Both ${first} and ${second} are named "${name}"; rename one`)
}

/** The routes of one app that have a `config.name`. */
export class NamedRoutes {
  readonly #routes = new Map<string, NamedRoute[]>()
  readonly #advice: string
  readonly #base: BasePath

  /** `advice` says how a route gets a name here. */
  constructor (advice: string, base = new BasePath()) {
    this.#advice = advice
    this.#base = base
  }

  add (name: string, url: string, methods: readonly string[] = [], prefix = ''): void {
    const namesakes = this.#routes.get(name) ?? []
    const same = namesakes.find((route) => route.url === url)
    if (same) {
      same.methods.push(...methods)
      return
    }
    // An app may mount one route in several places, as under /v1 and /v2. That is a fault only if it is asked for.
    const rival = namesakes.find((route) => route.prefix === prefix && !areTwins(route.url, url))
    if (rival) throw duplicate(name, rival.url, url)
    this.#routes.set(name, [...namesakes, { url, prefix, methods: [...methods], parts: parsePattern(url) }])
  }

  /** An `onRoute` hook. */
  readonly collect = ({ config, method, url, prefix }: RouteOptions & { prefix: string }): void => {
    const name = config?.name
    // Fastify copies each GET route to HEAD, under a prefix with and without the trailing slash.
    if (typeof name !== 'string' || (method === 'HEAD' && this.#routes.has(name))) return
    this.add(name, url, [method].flat(), prefix)
  }

  get (name: string): NamedRoute {
    const [route, namesake] = this.#routes.get(name) ?? []
    if (route && namesake) throw duplicate(name, route.url, namesake.url)
    if (route) return route
    const guess = nearest(String(name), this.#routes.keys())
    throw new TurboError('TURBO_ROUTE_NOT_FOUND', `No route is named "${name}"${guess ? `; the nearest name is "${guess}"` : ''}. ${this.#advice}`)
  }

  /** The path of a route as the visitor who gets this reply sees it. */
  readonly pathFor = (reply: FastifyReply | undefined, name: string, params: PathParams = {}): string =>
    this.#base.of(reply?.request) + buildPath(name, this.get(name).parts, params)

  readonly path = (name: string, params?: PathParams): string => this.pathFor(undefined, name, params)
}
