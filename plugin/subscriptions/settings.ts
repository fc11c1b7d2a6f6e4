import type { FastifyRequest } from 'fastify'
import { MercureError } from '../../mercure/errors.js'
import type { HubLike } from '../../mercure/hubs/hub-interface.js'
import { protocolFor } from '../../mercure/protocol/versions.js'
import { invalidConfig, wholeNumber } from '../../mercure/settings.js'
import { TurboError } from '../errors.js'
import type { Topic } from '../hubs/topic-name.js'
import { assertKnownOptions } from '../known-options.js'
import type { Key } from './topic-list.js'

type UserId = string | number | bigint | null | undefined | false

interface RefreshDelay {
  /** After a refresh that was broadcast. Default 1500. */
  broadcast: number
  /** After a restart or another loss, which every page of the app may meet at once. Default 3,000. */
  recovery: number
}

export interface PageOptions {
  /** Who is signed in. A page's private subscriptions work only for the user that it was rendered for. */
  identify?: (request: FastifyRequest) => UserId | Promise<UserId>
  /** Signs the topic lists in pages: at least 32 bytes. In a list, the first signs and all verify. */
  secret?: Key | readonly Key[]
  live?: {
    /** How long a page's token lasts, in seconds. Default 300. */
    tokenLifetime?: number
    /** How long a page can renew its token before it is refreshed, in seconds. Default 86,400. */
    maxAge?: number
    /** The longest random wait before a page refreshes, in milliseconds, so that they do not all ask at once. */
    refreshDelay?: Partial<RefreshDelay>
    /** Seconds between an external hub's heartbeats. Default 40, as in the official hub. */
    heartbeat?: number
    /** Asked for each private topic at each renewal, so that lost access ends a subscription. */
    authorize?: (request: FastifyRequest, topic: Topic) => boolean | Promise<boolean>
    /** Describes the visitor in `hub.subscriptions()`. */
    payload?: (request: FastifyRequest) => object | undefined | Promise<object | undefined>
  }
}

export const pageOptionNames = ['identify', 'secret', 'live']

export interface LiveSettings extends Pick<NonNullable<PageOptions['live']>, 'authorize' | 'payload'> {
  tokenLifetime: number
  maxAge: number
  refreshDelay: RefreshDelay
  heartbeat: number
  identify: ((request: FastifyRequest) => string | undefined | Promise<string | undefined>) | undefined
  keysFor (hub: HubLike): readonly Key[]
}

/** A page's topics go in a URL and a token, and Node takes 16 KiB of headers. */
export const maxPageTopics = (hub: HubLike): number => Math.min(protocolFor(hub.protocol).maxMatchers, 200)

export function tooManyTopics (hub: HubLike): TurboError {
  return new TurboError('TURBO_TOO_MANY_TOPICS', `A page can subscribe to ${maxPageTopics(hub)} topics of one hub; broadcast to a topic for the whole list, not one for each row`)
}

export function liveSettings ({ identify, secret, live = {} }: PageOptions): LiveSettings {
  assertKnownOptions('live', live, ['tokenLifetime', 'maxAge', 'refreshDelay', 'heartbeat', 'authorize', 'payload'])
  const { authorize, payload, refreshDelay = {} } = live
  assertKnownOptions('live.refreshDelay', refreshDelay, ['broadcast', 'recovery'])
  for (const [name, value] of Object.entries({ identify, 'live.authorize': authorize, 'live.payload': payload })) {
    if (value !== undefined && typeof value !== 'function') throw new TypeError(`${name} must be a function of the request`)
  }
  const secrets = [secret ?? []].flat().filter((key) => key != null && key !== '')
  if (secrets.some((key) => (typeof key !== 'string' && !(key instanceof Uint8Array)) || Buffer.byteLength(key) < 32)) {
    throw invalidConfig('The secret option needs at least 32 bytes in each key', 'Make one with "openssl rand -hex 32"')
  }
  const derived = new WeakMap<HubLike, Key[]>()

  return {
    tokenLifetime: wholeNumber('live.tokenLifetime', live.tokenLifetime, 300),
    maxAge: wholeNumber('live.maxAge', live.maxAge, 86400),
    refreshDelay: {
      broadcast: wholeNumber('live.refreshDelay.broadcast', refreshDelay.broadcast, 1500, 0),
      recovery: wholeNumber('live.refreshDelay.recovery', refreshDelay.recovery, 3000, 0)
    },
    heartbeat: wholeNumber('live.heartbeat', live.heartbeat, 40),
    authorize,
    payload,
    identify: identify && ((request) => {
      const id = identify(request)
      return typeof (id as Promise<UserId> | undefined)?.then === 'function' ? Promise.resolve(id).then(userOf) : userOf(id)
    }),
    keysFor (hub) {
      if (secrets.length > 0) return secrets
      if (!derived.has(hub)) derived.set(hub, [hub.deriveKey?.('fastify-turbo topic lists') ?? noSecret(hub)])
      return derived.get(hub)!
    }
  }
}

function userOf (id: unknown): string | undefined {
  if (id == null || id === false || id === '') return undefined
  if (typeof id === 'string' || typeof id === 'bigint' || Number.isFinite(id)) return String(id)
  // As text, every user would be "[object Object]" or "true", and so the same user.
  throw new TypeError(`identify() must give the user's id as a string or a number, or nothing; it gave ${typeof id === 'object' ? 'an object' : String(id)}`)
}

function noSecret (hub: HubLike): never {
  throw new MercureError('MERCURE_NO_SIGNING_KEY', 'turboStreamFrom() has no key to sign its topics with, as the hub has no jwt.secret', {
    url: hub.publicUrl,
    hint: "Give the plugin's secret option, the same in every process"
  })
}
