import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { TurboError } from '../../errors.js'
import { namesStreams, withoutStreams } from '../accept.js'
import type { NamedRoutes } from '../named-routes.js'
import type { RenderReply } from '../stream-reply.js'
import { isSafe, renegotiate } from '../turbo-request.js'
import { admitsStatus, type Formatter } from './formatter.js'
import { noteOutcome } from './outcome.js'
import { type KeyedRoute, routeFinder } from './route-keys.js'
import { type Commit, runFormatters } from './run.js'

// Hooks cannot wrap the handler of a route that came before the plugin. This channel fires just before any handler.
const handlerStart = 'tracing:fastify.request.handler:start'

interface HandlerStart {
  request: FastifyRequest
  reply: FastifyReply
  route: { url: string }
}

type ByMethod = Map<string, Formatter[]>

/** What is known of one request to a route that has formatters. */
interface Progress {
  readonly formatters: readonly Formatter[]
  /** Whether the reply is the handler's own, and not a hook's or an error handler's. */
  handled: boolean
  /** The client's `Accept`, while the handler is kept from seeing it. */
  hiddenAccept?: string
  formatted?: boolean
}

const kProgress = Symbol('fastify-turbo.formatters')
type Holder = FastifyRequest & { [kProgress]?: Progress }

/** The formatters of one app, and the choice of which run for a reply. */
export class Formatters {
  readonly #fastify: FastifyInstance
  readonly #render: RenderReply
  readonly #added: Formatter[] = []
  readonly #routes = new Map<Formatter, KeyedRoute>()
  readonly #byUrl = new Map<string, ByMethod | null>()
  readonly #streamingGets: string[] = []
  #started = false

  constructor (fastify: FastifyInstance, named: NamedRoutes, render: RenderReply) {
    this.#fastify = fastify
    this.#render = render
    fastify.addHook('onReady', async () => this.#start(named))
    fastify.addHook('onClose', async () => { unsubscribe(handlerStart, this.#onHandlerStart) })
    fastify.addHook('onError', (request, _reply, _error, done) => {
      const progress = (request as Holder)[kProgress]
      if (progress) {
        progress.handled = false
        restoreAccept(request, progress)
      }
      done()
    })
    fastify.addHook('onRoute', ({ config, url }) => {
      if (config?.turboStream) this.#streamingGets.push(url)
    })
  }

  add (formatter: Formatter): void {
    if (this.#started) {
      throw new TurboError('TURBO_ALREADY_STARTED', `The formatter for "${formatter.key}" came after the app had started; add it before listen() or ready()`)
    }
    this.#added.push(formatter)
  }

  /** Starts the formatters that apply to a reply, if there are any. */
  format (request: FastifyRequest, reply: FastifyReply, payload: unknown): Promise<Commit> | undefined {
    if (this.#routes.size === 0) return undefined
    let progress = (request as Holder)[kProgress]
    // Validation and hooks refuse a request before any handler starts.
    if (progress === undefined && reply.statusCode >= 300) progress = this.#follow(request, request.routeOptions.url)
    if (progress === undefined || progress.formatted) return undefined

    progress.formatted = true
    restoreAccept(request, progress)
    const chosen = progress.formatters.filter((formatter) => {
      const reason = requestObjection(formatter, request) ?? replyObjection(formatter, reply, progress)
      if (reason) noteOutcome(request, formatter, { outcome: 'skipped', reason })
      return !reason
    })
    return chosen.length > 0 ? runFormatters(chosen, reply, payload, this.#render) : undefined
  }

  #start (named: NamedRoutes): void {
    this.#started = true
    if (this.#added.length === 0) return
    const find = routeFinder(this.#fastify, named)
    for (const formatter of this.#added) {
      const route = find(formatter.key)
      this.#routes.set(formatter, route)
      if (route.methods.every((method) => method === 'GET') && !formatter.get && !this.#streamingGets.some(route.matches)) {
        this.#fastify.log.warn({ code: 'TURBO_FORMATTER_NEEDS_GET' }, `The formatter for "${formatter.key}" is on a GET route; give it { get: true }, or it will not run`)
      }
    }
    subscribe(handlerStart, this.#onHandlerStart)
  }

  readonly #onHandlerStart = (message: unknown): void => {
    const { request, reply, route } = message as HandlerStart
    const progress = this.#follow(request, route.url)
    if (progress === undefined) return
    // A hook that redirects without returning the reply can let the handler start while that reply is on its way.
    progress.handled = !reply.hasHeader('location')

    const applying = progress.formatters.filter((formatter) => !requestObjection(formatter, request))
    if (progress.formatted || applying.length === 0 || applying.some(({ keepAccept }) => keepAccept)) return
    progress.hiddenAccept = request.headers.accept
    setAccept(request, withoutStreams(progress.hiddenAccept))
  }

  #follow (request: FastifyRequest, url: string | undefined): Progress | undefined {
    if (url === undefined) return undefined
    let byMethod = this.#byUrl.get(url)
    if (byMethod === undefined) this.#byUrl.set(url, byMethod = this.#formattersOf(url))
    const formatters = byMethod?.get(request.method)
    // The channel carries the requests of every app in the process.
    if (formatters === undefined || !isWithin(request.server, this.#fastify)) return undefined
    renegotiate(request)
    return (request as Holder)[kProgress] ??= { formatters, handled: false }
  }

  #formattersOf (url: string): ByMethod | null {
    const byMethod: ByMethod = new Map()
    for (const [formatter, { methods, matches }] of this.#routes) {
      if (!matches(url)) continue
      for (const method of new Set(methods)) byMethod.set(method, [...byMethod.get(method) ?? [], formatter])
    }
    return byMethod.size > 0 ? byMethod : null
  }
}

function isWithin (scope: FastifyInstance, outer: FastifyInstance): boolean {
  return scope === outer || Object.prototype.isPrototypeOf.call(outer, scope)
}

function requestObjection ({ get }: Formatter, request: FastifyRequest): string | undefined {
  if (!namesStreams(request.headers.accept)) return 'the request does not accept streams'
  if (isSafe(request) && !(request.method === 'GET' && (get || request.routeOptions.config.turboStream))) {
    return `a ${request.method} is formatted only with the get option`
  }
}

function replyObjection (formatter: Formatter, reply: FastifyReply, { handled }: Progress): string | undefined {
  const { statusCode, request } = reply
  if (!admitsStatus(formatter, statusCode)) return `the errors option does not admit status ${statusCode}`
  if (statusCode < 400 && (!handled || request.is404)) return 'a hook or an error handler sent the reply'
}

function restoreAccept (request: FastifyRequest, { hiddenAccept }: Progress): void {
  if (hiddenAccept !== undefined) setAccept(request, hiddenAccept)
}

function setAccept (request: FastifyRequest, accept: string): void {
  request.raw.headers.accept = accept
  // Headers that the app has assigned lie over the raw ones.
  if (request.headers.accept !== accept) request.headers = { ...request.headers, accept }
  renegotiate(request)
}
