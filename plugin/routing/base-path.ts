import { AsyncLocalStorage } from 'node:async_hooks'
import type { FastifyInstance, FastifyRequest } from 'fastify'
import { TurboError } from '../errors.js'
import { describe } from '../streams/stream.js'

/** What a proxy strips from a URL before the app sees it. A function may give a header just as it came. */
export type BasePathOption = string | ((request: FastifyRequest) => string | string[] | null | undefined)

/**
 * Stands for the base path in markup that is for every page, and plugin/browser/updates/base-path.ts puts the page's
 * own in its place. To any other reader of URLs it is no path at all.
 */
const eachPagesOwn = '/_turbo-base/..'

type Params = Record<string, string | undefined>

const methods = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] as const
const maxLength = 1024
const kBasePath = Symbol('fastify-turbo.basePath')

/** The request under way. It is entered only by an app whose base path depends on it, since it slows every promise. */
const underWay = new AsyncLocalStorage<FastifyRequest | undefined>()

/** Renders markup that goes to many pages, so that it holds nothing of its sender's base path. */
export function forEveryPage<Result> (render: () => Result): Result {
  return underWay.getStore() === undefined ? render() : underWay.run(undefined, render)
}

/** Gives `''` or a path with no slash at its end, or nothing if a URL that began with the text could leave the site. */
function cleanPath (text: unknown): string | undefined {
  if (typeof text !== 'string' || text.length > maxLength) return undefined
  const trimmed = text.trim().replace(/^\//, '')
  if (trimmed === '') return ''
  const encoded = trimmed.toWellFormed().replace(/[^\0-\x7f]+/g, encodeURIComponent)
  const segments = encoded.replace(/\/$/, '').split('/')
  const isPlain = (segment: string): boolean => /^[\w.~%@:+=-]+$/.test(segment) && !/^(\.|%2e){1,2}$/i.test(segment)
  return segments.every(isPlain) ? `/${segments.join('/')}` : undefined
}

/** The path under which visitors see the app. */
export class BasePath {
  readonly #option: BasePathOption
  #app: FastifyInstance | undefined

  constructor (option: BasePathOption = '') {
    const checked = typeof option === 'function' ? option : cleanPath(option)
    if (checked === undefined) {
      throw new TypeError(`basePath must be a path such as '/app', with no host, query or dot segment, or a function of the request; got ${describe(option)}`)
    }
    this.#option = checked
  }

  /** The base path, unless it depends on the request. */
  get fixed (): string | undefined {
    return typeof this.#option === 'string' ? this.#option : undefined
  }

  /** Makes it the base path of an app, for `basePathOf()`. */
  install (fastify: FastifyInstance): void {
    this.#app = fastify
    fastify.decorate<BasePath>(kBasePath, this)
    if (this.fixed !== undefined) return
    // Reading a body leaves the context in which the request began, so it is entered on both sides of that.
    fastify.addHook('onRequest', (request, _reply, done) => underWay.run(request, done))
    fastify.addHook('preHandler', (request, _reply, done) => underWay.run(request, done))
  }

  of (request = underWay.getStore()): string {
    if (typeof this.#option === 'string') return this.#option
    if (request === undefined) return eachPagesOwn
    const given: unknown = this.#option(request) ?? ''
    if (given instanceof Promise) {
      given.catch(() => {})
      throw new TypeError('basePath must give its path at once, and cannot be async')
    }
    const path = cleanPath(given)
    if (path !== undefined) return path
    throw new TurboError('TURBO_INVALID_BASE_PATH', `The base path of this request is not a path such as /app, of at most ${maxLength} characters; see that the proxy sets the header which basePath reads`, { statusCode: 400 })
  }

  /** Puts the base path before a path that the app has written. One from `path()` has it already. */
  addTo (url: string, request?: FastifyRequest): string {
    if (!/^\/(?![/\\])/.test(url)) return url
    const base = this.of(request)
    if (base === '') return url
    const startsWithIt = url.startsWith(base) && /^(?:[/?#]|$)/.test(url.slice(base.length))
    return startsWithIt && !this.#isOwnRoute(url, base) ? url : base + url
  }

  /** Whether a URL starts with the base path only because one of the app's routes does. */
  #isOwnRoute (url: string, base: string): boolean {
    const [, firstSegment] = base.split('/') as [string, string]
    const spellsOutBase = (params: Params): boolean =>
      Object.values(params).every((value) => !String(value).startsWith(firstSegment))
    if (!this.#matchesOf(url).some(spellsOutBase)) return false

    // Where the rest is a route too, path() may have made the URL. A wildcard does not count, as it fits anything.
    const rest = url.slice(base.length)
    return !rest.startsWith('/') || this.#matchesOf(rest).every((params) => '*' in params)
  }

  /** The parameters of each route that a link or a form would reach by this URL. */
  #matchesOf (url: string): Params[] {
    const found = methods.map((method) => this.#app?.findRoute({ method, url })?.params)
    return found.filter((params) => params !== undefined)
  }
}

export function basePathOf (scope: FastifyInstance): BasePath {
  return Reflect.get(scope, kBasePath) as BasePath
}
