import { domainToASCII } from 'node:url'
import { MercureError } from '../errors.js'
import type { Protocol } from '../protocol/protocol.js'
import { assertKnown, cleanText, invalidConfig, wholeNumber } from '../settings.js'
import { quote } from '../updates/topics.js'
import { cookieDomain } from './cookie-domain.js'
import { peekClaims } from './jwt.js'

/** The cookie that carries a subscriber's token to the hub, for a browser's `EventSource`. */
export interface CookieOptions {
  /** Default: the protocol's. The hub must expect the same. */
  name?: string
  /** Default: the narrowest that covers the app and the hub. */
  domain?: string
  /** Default `strict`. */
  sameSite?: 'strict' | 'lax' | 'none' | 'Strict' | 'Lax' | 'None'
  /** How long the cookie and its token last, in seconds. Default 3600. */
  lifetime?: number
}

export type CookieSettings = Required<Omit<CookieOptions, 'domain'>> & Pick<CookieOptions, 'domain'>

/** A cookie's name and attributes, for one hub as seen from one origin of the app. */
export interface CookieScope {
  name: string
  /** Two cookies with the same identity replace each other in a browser. */
  identity: string
  attributes: string
  lifetime: number
}

const maxCookieSize = 4096

export function cookieSettings (options: CookieOptions = {}, protocol: Protocol): CookieSettings {
  assertKnown('cookie', options, ['name', 'domain', 'sameSite', 'lifetime'])
  const name = cleanText('cookie.name', options.name) ?? protocol.cookieName
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name) || /^__Host-/i.test(name)) {
    throw invalidConfig(`cookie.name cannot be ${quote(name)}`, "Use letters, digits, - and _; a __Host- cookie cannot be kept to the hub's path")
  }
  const typedDomain = cleanText('cookie.domain', options.domain)
  const domain = typedDomain && domainToASCII(typedDomain.replace(/^\./, ''))
  if (typedDomain !== undefined && (/[/\\?#]/.test(typedDomain) || !/^[\w.-]+$/.test(domain!))) {
    throw invalidConfig(`cookie.domain cannot be ${quote(typedDomain)}`, 'Give a bare domain, such as example.com')
  }
  const typedSameSite = cleanText('cookie.sameSite', options.sameSite) ?? 'Strict'
  const sameSite = (['Strict', 'Lax', 'None'] as const).find((value) => value.toLowerCase() === typedSameSite.toLowerCase())
  if (sameSite === undefined) throw invalidConfig(`cookie.sameSite cannot be ${quote(typedSameSite)}`, 'Use strict, lax or none')
  return { name, domain, sameSite, lifetime: wholeNumber('cookie.lifetime', options.lifetime, 3600) }
}

/** Works out where a hub's cookie goes. A cookie that a browser would drop is an error. */
export function cookieScope (settings: CookieSettings, publicUrl: string, appOrigin: string): CookieScope {
  const { name, sameSite, lifetime } = settings
  const app = new URL(appOrigin)
  const hub = new URL(publicUrl, app)
  const domain = cookieDomain(app.hostname, hub.hostname, settings.domain)
  const secure = hub.protocol === 'https:'

  if (!secure && (/^__Secure-/i.test(name) || sameSite === 'None')) {
    const isNone = sameSite === 'None'
    throw new MercureError('MERCURE_COOKIE_INSECURE', `Browsers drop ${isNone ? 'a SameSite=None cookie' : `the cookie ${name}`} without HTTPS, and the hub is at ${hub.origin}`, {
      url: hub.href,
      hint: isNone
        ? 'Serve the hub over HTTPS, or leave cookie.sameSite out'
        : "Serve the hub over HTTPS, or in development set cookie: { name: 'mercure_access_token' } here and the same cookie_name on an external hub"
    })
  }
  if (secure && app.protocol === 'http:' && !/^(.+\.)?localhost$|^127\.[\d.]+$|^\[::1\]$/.test(app.hostname)) {
    throw new MercureError('MERCURE_COOKIE_INSECURE', `Browsers drop a Secure cookie that comes from ${app.origin}, and the hub at ${hub.origin} needs one`, {
      url: hub.href,
      hint: 'Serve the app over HTTPS; behind a proxy, have it send X-Forwarded-Proto'
    })
  }

  const path = hub.pathname.replaceAll(';', '%3B')
  const attributes = `${domain ? `; Domain=${domain}` : ''}; Path=${path}; HttpOnly${secure ? '; Secure' : ''}; SameSite=${sameSite}`
  return { name, identity: `${name} ${domain ?? ''} ${path}`, attributes, lifetime }
}

/** The `Set-Cookie` value that holds a token for as long as it lasts. */
export function tokenCookie ({ name, attributes, lifetime }: CookieScope, token: string): string {
  const { exp, iat } = peekClaims(token)
  const now = Math.floor(Date.now() / 1000)
  const issuedAt = typeof iat === 'number' && now - iat === 1 ? iat : now
  const maxAge = typeof exp === 'number' ? Math.max(0, Math.floor(exp) - issuedAt) : lifetime
  const cookie = `${name}=${token}; Max-Age=${maxAge}${attributes}`
  if (cookie.length <= maxCookieSize) return cookie
  throw new MercureError('MERCURE_COOKIE_TOO_LARGE', `The cookie ${name} would be ${cookie.length} bytes, and browsers drop one over ${maxCookieSize}`, {
    hint: 'Grant fewer topics: use a URI Template, or give updates an alternate topic for each user and grant just that'
  })
}

export function clearingCookie ({ name, attributes }: CookieScope): string {
  return `${name}=; Max-Age=0; Expires=${new Date(0).toUTCString()}${attributes}`
}
