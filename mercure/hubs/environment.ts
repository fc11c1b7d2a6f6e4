import type { CookieOptions } from '../auth/cookie.js'
import type { JwtOptions } from '../auth/tokens.js'
import type { ProtocolVersion } from '../protocol/protocol.js'
import { assertKnown, cleanText } from '../settings.js'

export type Environment = Readonly<Record<string, string | undefined>>

/** The options that every kind of hub has. */
export interface CommonOptions {
  /** Where browsers reach the hub: a URL, or a path on the app's origin. Default `MERCURE_PUBLIC_URL`, else `url`. */
  publicUrl?: string | URL
  /** Default `MERCURE_PROTOCOL`, else `0.x`. */
  protocol?: ProtocolVersion
  jwt?: JwtOptions
  cookie?: CookieOptions
  /** The largest publish request, in bytes once encoded. Default 1 MiB. */
  maxUpdateSize?: number
  /** Where the `MERCURE_` variables are read. Default `process.env`. */
  env?: Environment
  /** Hears of settings that look like mistakes. Default `process.emitWarning`. */
  onWarning?: (message: string) => void
}

export const commonOptionNames = ['publicUrl', 'protocol', 'jwt', 'cookie', 'maxUpdateSize', 'env', 'onWarning']

const jwtOptionNames = [
  'secret',
  'algorithm',
  'passphrase',
  'publish',
  'subscribe',
  'lifetime',
  'issuer',
  'audience',
  'value',
  'provider',
  'factory',
  'subscriber'
]

const isSet = (value: unknown): boolean => value != null && (typeof value !== 'string' || cleanText('', value) !== undefined)

/** Fills what the options leave unset, or empty, from the environment. */
export function withEnvironment<Options extends CommonOptions & { url?: string | URL }> (options: Options): Options {
  const { env = process.env, jwt = {} } = options
  assertKnown('jwt', jwt, jwtOptionNames)
  const pick = <Value>(option: Value, variable = ''): Value | undefined =>
    isSet(option) ? option : isSet(env[variable]) ? env[variable] as Value : undefined
  // A key in the options is another key than the environment's, whose algorithm says nothing of it.
  const ownKey = isSet(jwt.secret) && jwt.secret !== env.MERCURE_JWT_SECRET

  return {
    ...options,
    url: pick(options.url, 'MERCURE_URL'),
    publicUrl: pick(options.publicUrl, 'MERCURE_PUBLIC_URL'),
    protocol: pick(options.protocol, 'MERCURE_PROTOCOL'),
    jwt: {
      ...jwt,
      value: pick(jwt.value),
      secret: pick(jwt.secret, 'MERCURE_JWT_SECRET'),
      algorithm: pick(jwt.algorithm, ownKey ? '' : 'MERCURE_JWT_ALGORITHM'),
      issuer: pick(jwt.issuer, 'MERCURE_JWT_ISSUER'),
      audience: pick(jwt.audience, 'MERCURE_JWT_AUDIENCE')
    }
  }
}
