import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { TurboError } from '../errors.js'
import type { Step } from '../lifecycle/leaving.js'
import { type Formatting, stateOf } from '../lifecycle/request-state.js'
import { namesStreams, withoutStreams } from '../replies/accept.js'
import type { RenderReply } from '../replies/stream-reply.js'
import { isSafe, renegotiate } from '../replies/turbo-request.js'
import type { NamedRoutes } from '../routing/named-routes.js'
import { admitsStatus, type Formatter } from './formatter.js'
import { noteOutcome } from './outcome.js'
import { type KeyedRoute, routeFinder } from './route-keys.js'
import { runFormatters } from './run.js'

// Hooks cannot wrap the handler of a route that came before the plugin. This channel fires just before any handler.
const handlerStart = 'tracing:fastify.request.handler:start'

interface HandlerStart {
  request: FastifyRequest
  reply: FastifyReply
  route: { url: string }
}

type ByMethod = Map<string, Formatter[]>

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
      const { formatting } = stateOf(request)
      if (formatting) {
        formatting.isFromHandler = false
        restoreAccept(request, formatting)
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

  /** Runs the formatters that apply to a leaving reply, if there are any. */
  readonly step: Step = (reply, payload) => {
    if (this.#routes.size === 0) return
    const { request } = reply
    // Validation and hooks refuse a request before any handler starts.
    const mayBeRefusal = reply.statusCode >= 300
    if (stateOf(request).formatting === undefined && !mayBeRefusal) return
    const formatters = this.#formattersFor(request, request.routeOptions.url)
    if (formatters === undefined) return
    const formatting = follow(request)
    if (formatting.isDone) return

    formatting.isDone = true
    restoreAccept(request, formatting)
    const chosen = formatters.filter((formatter) => {
      const reason = requestObjection(formatter, request) ?? replyObjection(formatter, reply, formatting)
      if (reason) noteOutcome(request, formatter, { outcome: 'skipped', reason })
      return !reason
    })
    if (chosen.length > 0) return runFormatters(chosen, reply, payload, this.#render)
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
    const formatters = this.#formattersFor(request, route.url)
    if (formatters === undefined) return
    const formatting = follow(request)
    // A hook that redirects without returning the reply can let the handler start while that reply is on its way.
    formatting.isFromHandler = !reply.hasHeader('location')

    const applying = formatters.filter((formatter) => !requestObjection(formatter, request))
    if (formatting.isDone || applying.length === 0 || applying.some(({ keepAccept }) => keepAccept)) return
    formatting.hiddenAccept = request.headers.accept
    setAccept(request, withoutStreams(formatting.hiddenAccept))
  }

  #formattersFor (request: FastifyRequest, url: string | undefined): readonly Formatter[] | undefined {
    if (url === undefined) return undefined
    if (!this.#byUrl.has(url)) this.#byUrl.set(url, this.#formattersOf(url))
    const formatters = this.#byUrl.get(url)?.get(request.method)
    // The channel carries the requests of every app in the process.
    return formatters && isWithin(request.server, this.#fastify) ? formatters : undefined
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

function follow (request: FastifyRequest): Formatting {
  renegotiate(request)
  return stateOf(request).formatting ??= { isFromHandler: false, isDone: false }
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

function replyObjection (formatter: Formatter, reply: FastifyReply, { isFromHandler }: Formatting): string | undefined {
  const { statusCode, request } = reply
  if (!admitsStatus(formatter, statusCode)) return `the errors option does not admit status ${statusCode}`
  if (statusCode < 400 && (!isFromHandler || request.is404)) return 'a hook or an error handler sent the reply'
}

function restoreAccept (request: FastifyRequest, { hiddenAccept }: Formatting): void {
  if (hiddenAccept !== undefined) setAccept(request, hiddenAccept)
}

function setAccept (request: FastifyRequest, accept: string): void {
  request.raw.headers.accept = accept
  // Headers that the app has assigned lie over the raw ones.
  if (request.headers.accept !== accept) request.headers = { ...request.headers, accept }
  renegotiate(request)
}
