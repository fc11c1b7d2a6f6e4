import type { CookieOptions } from '../auth/cookie.js'
import type { Grants } from '../auth/tokens.js'
import type { ProtocolVersion, Subscriptions } from '../protocol/protocol.js'
import type { Selector } from '../updates/topics.js'
import type { Update } from '../updates/update.js'

/** The second argument of `hub.publish()`. */
export interface PublishOptions {
  /** Gives up waiting. An update that was already sent may still arrive. */
  signal?: AbortSignal
}

/** The argument of `hub.subscriberToken()`: what the token allows, and for how long. */
export interface SubscriberTokenOptions extends Grants {
  /** In seconds. Default: the cookie's lifetime. */
  lifetime?: number
  /** The app's origin. On protocol 1.0 it completes a relative public URL, which is the token's audience. */
  origin?: string
}

/** What the hubs of this package can do. */
export interface MercureHub {
  /** Where browsers reach the hub. It may be a path on the app's own origin. */
  readonly publicUrl: string
  readonly protocol: ProtocolVersion
  readonly cookie: CookieOptions
  /** The largest publish request that the hub takes, in bytes. */
  readonly maxUpdateSize: number
  /** A last event id from which a subscriber gets all that is published from now on, if one is known. */
  readonly cursor: string | undefined
  /** Resolves to the update's id once the hub has it. */
  publish (update: Update, options?: PublishOptions): Promise<string>
  /** Signs a token for a cookie or an `Authorization: Bearer` header. */
  subscriberToken (options: SubscriberTokenOptions): Promise<string>
  /** Who is connected: to one topic as it was subscribed to, or to any. */
  subscriptions (topic?: Selector): Promise<Subscriptions>
  /** A key for another purpose that every process with the same secret agrees on, if there is a secret. */
  deriveKey (purpose: string): Uint8Array | undefined
  /** Tries the keys. The plugin calls it at start. */
  ready (): Promise<void>
  /** Waits for publishes under way and frees what the hub holds. The plugin calls it on close. */
  close (): Promise<void>
}

/**
 * A hub of your own. Publishing needs only `publish`; private subscriptions need `subscriberToken` too.
 *
 * @example
 * const hub: HubLike = { publish: async (update) => log.append(update) }
 */
export type HubLike = Pick<MercureHub, 'publish'> & Partial<MercureHub>
