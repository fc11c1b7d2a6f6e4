import { peekClaims } from '../../auth/jwt.js'
import { MercureError, type MercureErrorCode } from '../../errors.js'
import { compileMatcher } from '../../matching/matcher.js'
import type { Protocol } from '../../protocol/protocol.js'
import { quote, wellKnownPath } from '../../updates/topics.js'
import type { HubResponse } from './pool.js'

const notConnected = /^(ECONNREFUSED|EHOSTUNREACH|ENETUNREACH|EADDRNOTAVAIL|EAI_AGAIN|ENOTFOUND|UND_ERR_CONNECT_TIMEOUT)$/
const tlsProblem = /CERT|_SSL_|_TLS_|^UNABLE_TO_|^EPROTO$/

export const closed = (url: string): MercureError =>
  new MercureError('MERCURE_CLOSED', 'The hub has been closed', { url, hint: 'Publish before close(), or make a new hub' })

export function noSubscriptions (url: string, status?: number): MercureError {
  return new MercureError('MERCURE_NO_SUBSCRIPTIONS', `The hub at ${url} does not track subscriptions`, {
    url,
    status,
    hint: 'Give the embedded hub mercure: { subscriptions: true }, or the official one its subscriptions directive'
  })
}

/** Explains an error of the network. */
export function connectionFailure (url: string, cause: unknown): MercureError {
  if (cause instanceof MercureError) return cause
  const { code = 'no code', syscall } = cause as NodeJS.ErrnoException
  if (notConnected.test(code) || syscall === 'connect') {
    return new MercureError('MERCURE_UNREACHABLE', `The hub at ${url} is unreachable (${code})`, {
      url,
      cause,
      hint: 'Check that it is running, and that MERCURE_URL is its address as seen from this process'
    })
  }
  if (tlsProblem.test(code)) {
    return new MercureError('MERCURE_TLS', `No trusted TLS connection could be made to the hub at ${url} (${code})`, {
      url,
      cause,
      hint: /_SSL_|EPROTO/.test(code)
        ? 'If that port serves plain HTTP, write http://'
        : "Check the certificate's name and dates; for a self-signed one, give its authority as the ca option or in NODE_EXTRA_CA_CERTS"
    })
  }
  return new MercureError('MERCURE_CONNECTION_LOST', `The connection to the hub at ${url} broke before it answered (${code})`, {
    url,
    cause,
    hint: "An update may still have arrived. Check the hub's log, and that the port is not one for https://"
  })
}

export interface Attempt {
  url: string
  protocol: Protocol
  token: string
  /** The topics that were published to. */
  topics?: readonly string[]
}

/** Explains an answer that is not the one hoped for. */
export function answerFailure ({ status, headers, body }: HubResponse, attempt: Attempt): MercureError {
  const { url, protocol, token } = attempt
  const failure = (code: MercureErrorCode, what: string, hint: string): MercureError =>
    new MercureError(code, `The hub at ${url} ${what}`, { status, url, hint })

  if (status >= 300 && status < 400) {
    return failure('MERCURE_REDIRECTED', `redirects to ${safeLocation(headers.location, url)}`, 'A token is never sent on; if that is the hub, make it MERCURE_URL')
  }
  if (status === 401 && protocol.isForeignChallenge(String(headers['www-authenticate'] ?? ''))) {
    return failure('MERCURE_WRONG_PROTOCOL', `refused the token, and does not answer as a hub on protocol ${protocol.version} does`, "Set protocol (MERCURE_PROTOCOL) to the hub's: '0.x' or '1.0'")
  }
  if (status === 401 || status === 403) {
    // The official 0.x hub answers 401 for this too, so only the token can tell.
    const ungranted = ungrantedTopic(attempt)
    if (ungranted !== undefined || status === 403) {
      return failure('MERCURE_TOPIC_NOT_GRANTED', `does not let this token use ${ungranted === undefined ? 'these topics' : `the topic ${quote(ungranted)}`}`, 'Add the topic to jwt.publish, or to the token that you give')
    }
    const { exp, iss, aud } = peekClaims(token)
    if (typeof exp === 'number' && exp * 1000 <= Date.now()) {
      return failure('MERCURE_UNAUTHORIZED', 'refused the token, which has expired', 'Give a new jwt.value, or use jwt.secret or jwt.provider, which renew it')
    }
    const identity = iss === undefined ? '' : `, and that it trusts the issuer ${quote(iss)} and is one of the audiences ${JSON.stringify(aud)}`
    return failure('MERCURE_UNAUTHORIZED', 'refused the token', `Check that the secret (MERCURE_JWT_SECRET) and the algorithm are the hub's${identity}`)
  }
  if (status === 413) return failure('MERCURE_TOO_LARGE', 'found the update too large', 'Send less, or raise the limit of the hub and its proxy; set maxUpdateSize to match')
  if (status === 429 || status === 503) return failure('MERCURE_HUB_BUSY', `is busy (${status})`, 'It did not take the update; try again later')
  if (status >= 500) return failure('MERCURE_HUB_FAILED', `failed (${status})`, 'See the log of the hub and of any proxy before it')
  if (status < 300 || status === 404 || status === 405) {
    const what = status >= 300 ? `status ${status}` : /html/.test(String(headers['content-type'])) || /^\s*</.test(body) ? 'a web page' : 'something else'
    return failure('MERCURE_NOT_A_HUB', `is not a hub: it answered with ${what}`, `Check the host and path of MERCURE_URL, which usually ends in ${wellKnownPath}`)
  }
  // A proxy may echo the request.
  const reason = /^text\/plain/.test(String(headers['content-type'])) && !/bearer|eyJ/i.test(body) && !body.includes(token)
  return failure('MERCURE_REJECTED', `rejected the request (${status})${reason ? `: ${quote(body.trim())}` : ''}`, "See the hub's log, and check the scheme of MERCURE_URL")
}

function safeLocation (location: string | string[] | undefined, base: string): string {
  if (typeof location !== 'string' || !URL.canParse(location, base)) return 'nowhere'
  const { protocol, host, pathname } = new URL(location, base)
  return `${protocol}//${host}${pathname}`
}

function ungrantedTopic ({ url, protocol, token, topics }: Attempt): string | undefined {
  const claims = peekClaims(token)
  if (claims.mercure === undefined && claims.authorization_details === undefined) return undefined
  try {
    const tests = protocol.readClaims(claims).publish.map((matcher) => compileMatcher(matcher, new URL(url)))
    return topics?.find((topic) => !tests.some((test) => test(topic)))
  } catch {
    // A token that cannot be read here is the hub's to judge.
    return undefined
  }
}
