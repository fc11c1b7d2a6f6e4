import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { CookieScope } from '../../mercure/auth/cookie.js'
import type { Grants } from '../../mercure/auth/tokens.js'
import type { HubLike } from '../../mercure/hubs/hub-interface.js'
import type { Selector } from '../../mercure/updates/topics.js'

/**
 * What a request says about the Turbo that sent it. Any client can send these headers, so never grant access by them.
 *
 * @example
 * return request.turbo.acceptsStream ? reply.turboStream(stream.remove(id)) : reply.redirect('/tasks')
 */
export interface TurboRequest {
  /** Whether to answer with streams. On a GET it is true only where the route has `config.turboStream`. */
  readonly acceptsStream: boolean
  /** The id of the frame that is navigating. */
  readonly frame: string | undefined
  /** The id that Turbo gave this request. */
  readonly requestId: string | undefined
  /** Whether the client is a Hotwire Native app. */
  readonly native: boolean
  /** Whether the page is being fetched ahead of a click that may never come. */
  readonly prefetch: boolean
}

export type Locals = Record<string | symbol, unknown>

/** How far a request to a route that has formatters has got. */
export interface Formatting {
  /** Whether the reply is the handler's own, and not a hook's or an error handler's. */
  isFromHandler: boolean
  /** The client's `Accept`, while the handler is kept from seeing it. */
  hiddenAccept?: string
  isDone: boolean
}

/** What other parts may know of a form: never its values. */
export interface FormReading {
  readonly name: string
  /** Differs between the uses of one form that have a `key`. */
  readonly id: string
  readonly submitted: boolean
  readonly valid: boolean
  readonly errors: Readonly<Record<string, readonly string[]>>
}

/** Where the hubs stood when a request began. */
export interface RequestStart {
  /** In milliseconds since 1970. */
  readonly time: number
  /** One for each of the app's hubs, in their order. */
  readonly cursors: ReadonlyArray<string | undefined>
}

export interface CookieGrants extends Grants {
  subscribe: Selector[]
  publish: Selector[]
}

/** What a reply does to the hubs' cookies. */
export interface CookieJar {
  /** A change with no grants clears the cookie. */
  readonly changes: Map<HubLike, { scope: CookieScope, grants: CookieGrants | undefined }>
  /** The `Set-Cookie` values that are on the reply, so that an error reply can take them back. */
  written: string[]
  hasFailedToSign: boolean
}

/** What `turboStreamFrom()` has rendered into a reply. */
export interface RenderedSources {
  /** By the name of their hub. */
  readonly topics: Map<string, Set<string>>
  /** What `identify` gave, once it has been asked. */
  user?: { id: string | undefined | Promise<string | undefined> }
  /** Signatures that wait for an asynchronous `identify`, by the placeholder that stands for each. */
  readonly unsigned: Map<string, (user: string | undefined) => string>
}

/** Hears that a reply is over, and why it failed if it did. */
export type OnReplyEnd = (failure: string | undefined) => void

/** All that the plugin knows of one request and its reply, under the name of the folder that writes it. */
export class RequestState {
  // lifecycle/
  hasErrored = false
  /** Whether the first stream of a streamed reply has been sent. */
  isStreaming = false
  awaitingEnd: OnReplyEnd[] | undefined

  // views/
  /** What the app itself has put in `reply.locals`. */
  locals: Locals | null | undefined
  localsWithHelpers: Locals | undefined

  // replies/
  /** Whether the reply depends on Turbo's headers. */
  isNegotiated = false
  turbo: TurboRequest | undefined

  // formatters/
  formatting: Formatting | undefined

  // forms/
  /** For a CSRF token, which only a reply can make. */
  reply: FastifyReply | undefined
  csrfToken: { value: string | undefined } | undefined
  /** A body that is still a stream can be read once, and several forms may look for themselves in it. */
  streamedValues: Promise<Record<string, unknown>> | undefined
  /** What the app's `locale` and `timeZone` functions gave, by function. */
  preferences: Map<object, Promise<unknown>> | undefined
  /** The forms themselves are kept, so errors that are added later count too. */
  forms: FormReading[] | undefined
  /** Whether it only asks how a form now looks, so that nobody may see the rest of its page. */
  isFormUpdate: boolean | undefined

  // hubs/
  start: RequestStart | undefined
  cookies: CookieJar | undefined
  /** The `Link` values that advertise a hub. */
  hubLinks: string[] | undefined

  // subscriptions/
  sources: RenderedSources | undefined
}

const kState = Symbol('fastify-turbo.state')
type WithState = FastifyRequest & { [kState]?: RequestState | null }

/** Gives every request a place for its state, so that all requests keep one shape. */
export function reserveState (fastify: FastifyInstance): void {
  fastify.decorateRequest(kState, null)
}

export function stateOf (request: FastifyRequest): RequestState {
  return (request as WithState)[kState] ??= new RequestState()
}
