import type { IncomingMessage } from 'node:http'
import { jwtVerify } from 'jose/jwt/verify'
import type { Credentials } from '../credentials.js'
import type { Access, Protocol } from '../protocol/protocol.js'
import type { Role } from '../tokens.js'
import { type Exchange, Refusal } from './exchange.js'
import type { Limits } from './options.js'
import { checkMatchers, TopicSet } from './topic-set.js'

/** A valid token. */
export interface Bearer {
  access: Access
  /** What it may do in the role that it was presented for. */
  topics: TopicSet
  /** In milliseconds since 1970. */
  expiresAt: number | undefined
}

export interface AuthorizerOptions {
  credentials: Credentials
  protocol: Protocol
  cookieName: string
  limits: Limits
  base: URL
}

/** Finds the token of a request and checks it. A request with none gives nothing; a bad one is refused. */
export async function authorize (
  exchange: Exchange,
  role: Role,
  options: AuthorizerOptions
): Promise<Bearer | undefined> {
  const { credentials, protocol, limits, base } = options
  const token = presentedToken(exchange, role, options.cookieName)
  if (token === undefined) return undefined

  const { algorithm, verifyWith } = credentials.keys[role]!
  try {
    const checks = protocol.tokenChecks(credentials.identity(exchange.origin))
    const { payload } = await jwtVerify(token, verifyWith, { ...checks, algorithms: [algorithm] })
    const access = protocol.readClaims(payload)
    const matchers = { publisher: access.publish, subscriber: access.subscribe.flatMap((group) => group.matchers) }
    // A token is good or bad as a whole, whichever role it is used in.
    const [publisher, subscriber] = [matchers.publisher, matchers.subscriber].map((list) => {
      checkMatchers(list, limits)
      return new TopicSet(list, base)
    })
    return { access, topics: (role === 'publisher' ? publisher : subscriber)!, expiresAt: payload.exp && payload.exp * 1000 }
  } catch (error) {
    throw new Refusal(401, `The token is invalid: ${(error as Error).message}`, 'invalid token')
  }
}

export function noToken (what: string): Refusal {
  return new Refusal(401, `${what} needs a token, and none was sent`, 'no token')
}

function presentedToken ({ request, origin }: Exchange, role: Role, cookieName: string): string | undefined {
  const { authorization } = request.headers
  // Basic credentials, which a browser adds by itself behind a password-protected proxy, are not meant for the hub.
  if (authorization !== undefined && !/^Basic /i.test(authorization)) {
    const token = /^Bearer +(\S+)$/i.exec(authorization)?.[1]
    if (token === undefined) throw new Refusal(400, 'The Authorization header is not "Bearer" and a token', 'malformed token')
    return token
  }
  if (/[?&](authorization|access_token)=/.test(request.url!)) {
    throw new Refusal(400, 'A token in the URL ends up in logs; send it in the Authorization header or the cookie', 'malformed token')
  }

  const cookie = request.headers.cookie?.split(';').map((pair) => pair.trim()).find((pair) => pair.startsWith(`${cookieName}=`))
  const token = cookie?.slice(cookieName.length + 1) || undefined
  if (token !== undefined && role === 'publisher' && !isSameOrigin(request, origin)) {
    throw new Refusal(403, "A cookie authorizes a publish only from the hub's own origin; send the Authorization header", 'not granted')
  }
  return token
}

function isSameOrigin ({ headers }: IncomingMessage, origin: string): boolean {
  if (headers['sec-fetch-site'] !== undefined) return headers['sec-fetch-site'] === 'same-origin'
  const source = headers.origin ?? headers.referer ?? ''
  return URL.canParse(source) && new URL(source).origin === origin
}
