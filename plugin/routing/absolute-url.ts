import { TurboError } from '../errors.js'
import { assertKnownOptions } from '../known-options.js'

export interface OriginOptions {
  /** Where visitors reach the app, such as `'https://example.com'`. `url()` starts with it. */
  origin?: string | URL
}

export const originOptionNames = ['origin']

// The value stays out of the messages, since it may hold a password.
function parseOrigin (origin: unknown): string {
  const url = typeof origin === 'string' || origin instanceof URL ? URL.parse(String(origin)) : null
  if (url === null || !['http:', 'https:'].includes(url.protocol)) {
    throw new TypeError("origin must be an http or https URL, such as 'https://example.com'")
  }
  if (url.href !== `${url.origin}/`) {
    throw new TypeError(`origin must be only a scheme, a host and a port, such as '${url.origin}'; a path that a proxy strips belongs in basePath`)
  }
  return url.origin
}

/**
 * Gives the function that makes a path absolute. It never looks at a request: anyone can send any `Host` header, and a
 * link that is built from it, as in a mail to reset a password, would lead to their site.
 */
export function absoluteUrls (configured: OriginOptions['origin']): (path: string, options?: OriginOptions) => string {
  const appOrigin = configured === undefined ? undefined : parseOrigin(configured)
  return (path, options = {}) => {
    assertKnownOptions('url()', options, originOptionNames)
    const origin = options.origin === undefined ? appOrigin : parseOrigin(options.origin)
    if (origin !== undefined) return new URL(origin + path).href
    throw new TurboError('TURBO_NO_ORIGIN', "url() does not know the app's origin, and does not trust a Host header for it; give the option origin: 'https://example.com'")
  }
}
