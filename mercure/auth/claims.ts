import { MercureError } from '../errors.js'
import type { Claims, Protocol } from '../protocol/protocol.js'

// The official hub reads these as text, and refuses a whole token in which one is anything else.
const textClaims = ['sub', 'iss', 'jti']
const timeClaims = ['iat', 'nbf', 'exp']

/** Gives the registered claims the types that every hub reads: ids as text, and times as whole seconds. */
export function withRegisteredTypes (given: Claims): Claims {
  const claims = { ...given }
  for (const name of [...textClaims, 'client_id']) {
    if (claims[name] == null) delete claims[name]
    else claims[name] = asText(name, claims[name])
  }
  if (Array.isArray(claims.aud)) claims.aud = claims.aud.map((audience) => asText('aud', audience))
  else if (claims.aud != null) claims.aud = asText('aud', claims.aud)

  for (const name of timeClaims) {
    const time = claims[name] instanceof Date ? claims[name].getTime() / 1000 : claims[name]
    if (time === undefined && name !== 'exp') continue
    if (!Number.isFinite(time)) throw new TypeError(`The claim ${name} must be a Date, or seconds since 1970`)
    claims[name] = Math.floor(time as number)
  }
  return claims
}

function asText (name: string, given: unknown): string {
  // A URL or a database's own kind of id says what it is as JSON.
  const value = (given as { toJSON?: () => unknown } | null)?.toJSON?.() ?? given
  if (typeof value === 'string' || typeof value === 'bigint' || Number.isFinite(value)) return String(value)
  throw new TypeError(`The claim ${name} must be a string or a number, such as the id of a user; put more in payload`)
}

/** Refuses a token that a hub would. */
export function assertTokenFits (protocol: Protocol, claims: Claims): void {
  const size = protocol.tokenSize(claims)
  if (size <= protocol.maxMatchers) return
  throw new MercureError('MERCURE_INVALID_TOPIC', `This token has ${size} grants to publish and to subscribe, and a hub on protocol ${protocol.version} takes ${protocol.maxMatchers} in all`, {
    hint: 'Cover them with a URI Template such as /books/{id}, or make one token for each purpose'
  })
}

/** Checks the registered claims of a token that has been presented. Times may have fractions. */
export function checkRegisteredClaims (claims: Claims): void {
  const { aud, nbf, exp } = claims as { aud?: unknown, nbf?: number, exp?: number }
  const notText = textClaims.find((name) => typeof (claims[name] ?? '') !== 'string')
  if (notText) throw new Error(`its "${notText}" claim is not a string`)
  if ([aud ?? []].flat().some((audience) => typeof audience !== 'string')) throw new Error('its "aud" claim is not made of strings')

  const now = Date.now() / 1000
  if (nbf !== undefined && nbf > now) throw new Error('the time in its "nbf" claim is still to come')
  if (exp !== undefined && exp <= now) throw new Error('the time in its "exp" claim has passed')
}
