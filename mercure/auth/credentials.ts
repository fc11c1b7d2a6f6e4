import { MercureError } from '../errors.js'
import type { CommonOptions } from '../hubs/environment.js'
import type { Identity, Protocol } from '../protocol/protocol.js'
import { assertKnown, cleanText, invalidConfig } from '../settings.js'
import { algorithmNamed, type SigningKey, signingKey } from './signing-key.js'
import { claimsFor, type Grants, type Role, type Sign, signWithFactory, signWithKey } from './tokens.js'

const emitWarning = (message: string): void => process.emitWarning(message, 'MercureWarning')

/** The keys of one hub, and the tokens that they sign. */
export class Credentials {
  readonly keys: Readonly<Record<Role, SigningKey | undefined>>
  readonly #signers: Readonly<Record<Role, Sign | undefined>>
  readonly #protocol: Protocol
  readonly #issuer: string
  readonly #audience: string[]
  readonly #urls: readonly string[]

  /** `urls` are those by which the hub is reached. */
  constructor ({ jwt = {}, onWarning = emitWarning }: CommonOptions, protocol: Protocol, urls: readonly string[]) {
    const { factory } = jwt
    if (factory !== undefined && typeof factory !== 'function') {
      throw invalidConfig('jwt.factory must be a function that signs claims: (claims, { typ }) => token')
    }
    if (jwt.subscriber) assertKnown('jwt.subscriber', jwt.subscriber, ['secret', 'algorithm', 'passphrase'])
    algorithmNamed(jwt.algorithm)

    const key = jwt.secret === undefined ? undefined : signingKey('jwt.secret (MERCURE_JWT_SECRET)', jwt, onWarning)
    const subscriberKey = jwt.subscriber && signingKey('jwt.subscriber.secret', jwt.subscriber, onWarning)
    const signer = (role: Role): Sign | undefined =>
      factory ? signWithFactory(factory, protocol, role) : key && signWithKey(key, protocol)

    this.keys = { publisher: key, subscriber: subscriberKey ?? key }
    this.#signers = {
      publisher: signer('publisher'),
      subscriber: subscriberKey ? signWithKey(subscriberKey, protocol) : signer('subscriber')
    }
    this.#protocol = protocol
    this.#issuer = cleanText('jwt.issuer', jwt.issuer) ?? 'https://localhost'
    this.#audience = [jwt.audience].flat().flatMap((audience) => cleanText('jwt.audience', audience) ?? [])
    this.#urls = urls
  }

  canSign (role: Role): boolean {
    return this.#signers[role] !== undefined
  }

  /**
   * A hub expects as audience the URL that it was reached by, or one that it has pinned. Naming every URL that it
   * has suits both.
   */
  identity (origin?: string): Identity {
    const urls = this.#urls.flatMap((url) => origin && url.startsWith('/') ? [origin + url, url] : url)
    const audience = this.#audience.length > 0 ? this.#audience : [...new Set(urls)]
    return { issuer: this.#issuer, audience: audience.length === 1 ? audience[0]! : audience }
  }

  async sign (role: Role, grants: Grants, lifetime: number, origin?: string): Promise<string> {
    const sign = this.#signers[role]
    if (sign === undefined) throw noSigningKey(this.#urls[0])
    return sign(claimsFor(this.#protocol, grants, this.identity(origin), lifetime))
  }

  /** Signs once with each key, so that one that cannot sign fails at start. */
  async tryKeys (): Promise<void> {
    for (const key of new Set(Object.values(this.keys))) {
      await (key && signWithKey(key, this.#protocol)({}))?.catch((cause: unknown) => {
        throw new MercureError('MERCURE_INVALID_KEY', `The key cannot sign with ${key!.algorithm}`, { cause, hint: 'Use another key or algorithm' })
      })
    }
  }
}

export function noSigningKey (url: string | undefined): MercureError {
  return new MercureError('MERCURE_NO_SIGNING_KEY', "This hub has no key to sign subscribers' tokens with", {
    url,
    hint: 'Set MERCURE_JWT_SECRET, or give jwt.secret or jwt.factory; jwt.value and jwt.provider serve only for publishing'
  })
}
