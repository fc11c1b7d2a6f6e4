import type { Protocol } from '../protocol/protocol.js'
import { invalidConfig, wholeNumber } from '../settings.js'
import type { Credentials } from './credentials.js'
import { TokenCache } from './token-cache.js'
import { claimsFor, cleanToken, type JwtOptions, tokenFrom } from './tokens.js'

export interface TokenSource {
  get (): string | Promise<string>
  /** Drops a refused token. Only a source that may then have a better one has it. */
  forget?: (token: string) => void
}

/** The publisher's token: from the first of `value`, `provider`, `factory` and `secret`. */
export function publisherToken (
  jwt: JwtOptions,
  credentials: Credentials,
  protocol: Protocol,
  timeout: number
): TokenSource {
  const { provider, publish = '*', subscribe } = jwt
  const caching = { lifetime: wholeNumber('jwt.lifetime', jwt.lifetime, 3600), patience: timeout }

  if (jwt.value !== undefined) {
    const token = cleanToken('jwt.value', jwt.value)
    return { get: () => token }
  }
  if (provider !== undefined) {
    if (typeof provider !== 'function' && typeof provider?.getJwt !== 'function') {
      throw invalidConfig('jwt.provider must be a function, or an object with getJwt()')
    }
    return new TokenCache(() => tokenFrom('jwt.provider', () => typeof provider === 'function' ? provider() : provider.getJwt()), caching)
  }
  if (!credentials.canSign('publisher')) {
    throw invalidConfig('The hub has a URL but nothing to authorize publishing with', 'Set MERCURE_JWT_SECRET, or give one of jwt.secret, jwt.value (a ready token), jwt.provider and jwt.factory')
  }

  // Grants that the protocol cannot hold fail now, not at the first publish.
  claimsFor(protocol, { publish, subscribe }, credentials.identity(), caching.lifetime)
  const cache = new TokenCache(() => credentials.sign('publisher', { publish, subscribe }, caching.lifetime), caching)
  return { get: () => cache.get() }
}
