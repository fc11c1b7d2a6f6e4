import { MercureError } from '../errors.js'
import { matchersFor } from '../protocol/matchers.js'
import type { Claims, Identity, Protocol } from '../protocol/protocol.js'
import type { Selectors } from '../updates/topics.js'
import { assertTokenFits, withRegisteredTypes } from './claims.js'
import { signJwt } from './jwt.js'
import type { KeyOptions, SigningKey } from './signing-key.js'

/** What a subscriber's token allows and says. */
export interface Grants {
  /** Topics whose private updates it receives. */
  subscribe?: Selectors
  /** Topics that it may publish to. */
  publish?: Selectors
  /** Describes the subscriber to whoever can read the hub's subscriptions. */
  payload?: unknown
  /** More claims for the token, such as `sub`. */
  additionalClaims?: Record<string, unknown>
}

/** Gives a ready publisher token. */
export type TokenProvider = (() => string | Promise<string>) | { getJwt (): string | Promise<string> }

/** Signs claims with a key that lives elsewhere, such as in a KMS. `typ` belongs in the token's header. */
export type TokenFactory = (claims: Claims, token: { typ: string, role: Role }) => string | Promise<string>

export type Role = 'publisher' | 'subscriber'

/** How tokens for the hub are made. `secret` is usually enough; the rest is for keys or tokens kept elsewhere. */
export interface JwtOptions extends KeyOptions {
  /** What the publisher's token may publish to. Default `*`. */
  publish?: Selectors
  /** What the publisher's token may subscribe to. */
  subscribe?: Selectors
  /** How long the publisher's token lasts, in seconds. Default 3600. */
  lifetime?: number
  /** Protocol 1.0: the issuer that the hub trusts. Default `https://localhost`, as in the official hub. */
  issuer?: string
  /** Protocol 1.0: the hub's resource identifier. Default: its URL and its public URL. */
  audience?: string | readonly string[]
  /** A ready publisher token. */
  value?: string
  provider?: TokenProvider
  factory?: TokenFactory
  /** The key for subscribers' tokens, where it differs from the publisher's. */
  subscriber?: KeyOptions
}

export type Sign = (claims: Claims) => Promise<string>

export function signWithKey (key: SigningKey, protocol: Protocol): Sign {
  return (claims) => signJwt(claims, key, protocol.tokenType)
}

export function signWithFactory (factory: TokenFactory, protocol: Protocol, role: Role): Sign {
  return (claims) => tokenFrom('jwt.factory', () => factory(claims, { typ: protocol.tokenType, role }))
}

/** Calls the app's own source of tokens. */
export async function tokenFrom (name: string, source: () => string | Promise<string>): Promise<string> {
  let token
  try {
    token = await source()
  } catch (cause) {
    throw new MercureError('MERCURE_TOKEN_FAILED', `${name} failed`, { cause, hint: 'See the cause of this error' })
  }
  return cleanToken(name, token)
}

export function cleanToken (name: string, value: unknown): string {
  const token = typeof value === 'string' ? value.trim().replace(/^(["'])(.*)\1$/, '$2').replace(/^Bearer +/i, '') : ''
  if (/^[\w.~+/-]+=*$/.test(token)) return token
  throw new MercureError('MERCURE_TOKEN_FAILED', `${name} did not give a token`, { hint: 'It must be a JWT, as one line of text' })
}

export function claimsFor (protocol: Protocol, grants: Grants, identity: Identity, lifetime: number): Claims {
  const { mercure, authorization_details: details, ...additional } = grants.additionalClaims ?? {}
  // Symfony's way to give a payload is an additional `mercure` claim.
  const { payload = grants.payload, ...others } = (mercure ?? {}) as Claims
  if (details !== undefined || Object.keys(others).length > 0) {
    throw new TypeError('additionalClaims cannot grant topics; use the subscribe and publish options')
  }

  const now = Math.floor(Date.now() / 1000)
  const access = {
    publish: matchersFor(protocol, grants.publish),
    subscribe: [{ matchers: matchersFor(protocol, grants.subscribe), payload }]
  }
  const claims = protocol.claims(access, identity)
  assertTokenFits(protocol, claims)
  return withRegisteredTypes({ ...claims, iat: now, exp: now + lifetime, ...additional })
}
