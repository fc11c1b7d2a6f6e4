import { type CookieSettings, cookieSettings } from '../auth/cookie.js'
import { Credentials, noSigningKey } from '../auth/credentials.js'
import { deriveKey } from '../auth/signing-key.js'
import type { ProtocolVersion } from '../protocol/protocol.js'
import { protocolFor } from '../protocol/versions.js'
import { assertKnown, wholeNumber } from '../settings.js'
import { defaultMaxUpdateSize } from '../updates/update-body.js'
import type { CommonOptions } from './environment.js'
import type { HubLike, MercureHub, SubscriberTokenOptions } from './hub-interface.js'
import { hubUrl } from './hub-url.js'

// Kept off the hubs themselves, so that logging or inspecting one shows no key.
const credentials = new WeakMap<object, Credentials>()

/** The keys of one of our hubs, or of one that wraps it. An app's own hub has none. */
export const credentialsOf = (hub: object): Credentials | undefined => credentials.get(hub)

export function shareCredentials (from: object, to: object): void {
  if (credentials.has(from)) credentials.set(to, credentials.get(from)!)
}

/** Fails now, while the code that asked for a grant is still on the stack, and not later when the token is signed. */
export function assertCanSign (hub: HubLike): asserts hub is HubLike & Pick<MercureHub, 'subscriberToken'> {
  const lacksKey = credentialsOf(hub)?.canSign('subscriber') === false
  if (hub.subscriberToken === undefined || lacksKey) throw noSigningKey(hub.publicUrl)
}

/** What the HTTP client, the embedded hub and the mock have in common: their settings and subscribers' tokens. */
export abstract class SigningHub {
  /** Where the app reaches the hub. */
  readonly url: string
  readonly publicUrl: string
  readonly protocol: ProtocolVersion
  readonly cookie: CookieSettings
  readonly maxUpdateSize: number

  protected constructor (url: string, options: CommonOptions) {
    const protocol = protocolFor(options.protocol)
    this.url = url
    this.publicUrl = hubUrl('publicUrl (MERCURE_PUBLIC_URL)', options.publicUrl, { relative: true }) ?? url
    this.protocol = protocol.version
    this.cookie = Object.freeze(cookieSettings(options.cookie, protocol))
    this.maxUpdateSize = wholeNumber('maxUpdateSize', options.maxUpdateSize, defaultMaxUpdateSize)
    credentials.set(this, new Credentials(options, protocol, [this.publicUrl, url]))
  }

  /**
   * Signs a token for a subscriber.
   *
   * @example
   * const token = await hub.subscriberToken({ subscribe: topic`/users/${user.id}`, lifetime: 600 })
   */
  async subscriberToken (options: SubscriberTokenOptions = {}): Promise<string> {
    assertKnown('subscriberToken()', options, ['subscribe', 'publish', 'payload', 'additionalClaims', 'lifetime', 'origin'])
    const lifetime = wholeNumber('lifetime', options.lifetime, this.cookie.lifetime)
    return credentialsOf(this)!.sign('subscriber', options, lifetime, options.origin)
  }

  deriveKey (purpose: string): Uint8Array | undefined {
    const key = credentialsOf(this)!.keys.subscriber
    return key && deriveKey(key, purpose)
  }

  ready (): Promise<void> {
    return credentialsOf(this)!.tryKeys()
  }
}
