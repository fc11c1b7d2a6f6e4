import type { IncomingMessage } from 'node:http'
import { checkRegisteredClaims } from '../../auth/claims.js'
import type { Credentials } from '../../auth/credentials.js'
import { verifyJwt } from '../../auth/jwt.js'
import { isSameSecret } from '../../auth/same-secret.js'
import type { Role } from '../../auth/tokens.js'
import type { Access, Protocol } from '../../protocol/protocol.js'
import type { Limits } from '../options.js'
import { checkMatchers, TopicSet } from '../topic-set.js'
import type { Transport } from '../transports/transport.js'
import type { Holder } from '../users/holder.js'
import type { Users } from '../users/users.js'
import { type Exchange, Refusal, refuseForOutage } from './exchange.js'

/** A valid token. */
export interface Bearer {
  access: Access
  /** What it may do in the role that it was presented for. */
  topics: TopicSet
  /** In milliseconds since 1970. */
  expiresAt: number | undefined
  holder: Holder | undefined
}

export interface AuthorizerOptions {
  credentials: Credentials
  protocol: Protocol
  cookieName: string
  limits: Limits
  base: URL
  users: Users
}

interface Revocations {
  transport: Transport
  users: Users
}

/** Carries the token where a proxy's Basic credentials take up the Authorization header. It is no part of Mercure. */
export const spareTokenHeader = 'mercure-token'

/** Finds the token of a request and checks it. A request with none gives nothing; a bad one is refused. */
export async function authorize (
  exchange: Exchange,
  role: Role,
  options: AuthorizerOptions
): Promise<Bearer | undefined> {
  const token = presentedToken(exchange, role, options.cookieName)
  if (token === undefined) return undefined
  const { origin } = exchange
  return role === 'publisher' ? verifyPublisher(token, origin, options) : verify(token, role, origin, options)
}

/** A publisher sends the same token with each update, so the latest few are remembered. Subscribers' do not recur. */
const publishersKept = 8
const publishersByHub = new WeakMap<AuthorizerOptions, Array<{ token: Buffer, origin: string, bearer: Bearer }>>()

async function verifyPublisher (text: string, origin: string, hub: AuthorizerOptions): Promise<Bearer> {
  const token = Buffer.from(text)
  // The audience that a token must name can depend on the origin.
  const known = publishersByHub.get(hub)?.find((each) => each.origin === origin && isSameSecret(each.token, token))
  if (known && Date.now() < (known.bearer.expiresAt ?? Infinity)) return known.bearer

  const bearer = await verify(text, 'publisher', origin, hub)
  const others = (publishersByHub.get(hub) ?? []).filter((each) => !isSameSecret(each.token, token))
  publishersByHub.set(hub, [{ token, origin, bearer }, ...others].slice(0, publishersKept))
  return bearer
}

async function verify (token: string, role: Role, origin: string, options: AuthorizerOptions): Promise<Bearer> {
  const { credentials, protocol, limits, base, users } = options
  try {
    const checks = protocol.tokenChecks(credentials.identity(origin))
    const payload = await verifyJwt(token, credentials.keys[role]!, protocol.tokenType, checks)
    checkRegisteredClaims(payload)
    const access = protocol.readClaims(payload)
    const size = protocol.tokenSize(payload)
    if (size > limits.matchers) throw new Error(`it has ${size} topics, and the limit (limits.matchers) is ${limits.matchers}`)
    const matchers = { publisher: access.publish, subscriber: access.subscribe.flatMap((group) => group.matchers) }
    // A token is good or bad as a whole, whichever role it is used in.
    const [publisher, subscriber] = [matchers.publisher, matchers.subscriber].map((list) => {
      checkMatchers(list, limits, protocol)
      return new TopicSet(list, base)
    })
    const topics = (role === 'publisher' ? publisher : subscriber)!
    const exp = payload.exp as number | undefined
    return { access, topics, expiresAt: exp && exp * 1000, holder: users.holderOf(payload) }
  } catch (error) {
    throw invalidToken((error as Error).message)
  }
}

/** Refuses a token whose user has been disconnected since it was issued, as far as the log has been read. */
export function assertNotRevoked (bearer: Bearer | undefined, users: Users): void {
  const objection = bearer?.holder && users.objectionTo(bearer.holder)
  if (objection) throw invalidToken(objection)
}

/** The same, once this process has read all that the log holds, if the token names a user. */
export async function assertNotRevokedAnywhere (bearer: Bearer, { transport, users }: Revocations): Promise<void> {
  if (bearer.holder === undefined) return
  await transport.catchUp()?.catch(refuseForOutage)
  assertNotRevoked(bearer, users)
}

const invalidToken = (why: string): Refusal => new Refusal(401, `The token is invalid: ${why}`, 'invalid token')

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
  const spare = request.headers[spareTokenHeader]
  if (typeof spare === 'string') return spare
  if (/[?&](authorization|access_token)=/.test(request.url!)) {
    throw new Refusal(400, 'A token in the URL ends up in logs; send it in the Authorization header or the cookie', 'malformed token')
  }

  const cookie = request.headers.cookie?.split(';').map((pair) => pair.trim()).find((pair) => pair.startsWith(`${cookieName}=`))
  const token = cookie?.slice(cookieName.length + 1).replace(/^"(.*)"$/, '$1') || undefined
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
