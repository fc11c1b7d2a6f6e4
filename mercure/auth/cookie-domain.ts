import { MercureError } from '../errors.js'
import large from '../large-dependencies.cjs'

// The public suffix list is large, and an app whose hub is on its own host never needs it.
function registrableDomain (host: string): string | null {
  return large.loadTldts().getDomain(host, { allowPrivateDomains: true })
}

const covers = (domain: string, host: string): boolean => host === domain || host.endsWith(`.${domain}`)

/** The narrowest `Domain` by which a cookie from the app reaches the hub. On the same host that is none. */
export function cookieDomain (appHost: string, hubHost: string, configured?: string): string | undefined {
  const refuse = (reason: string): never => {
    throw new MercureError('MERCURE_COOKIE_DOMAIN', `A cookie from the app at ${appHost} cannot reach the hub at ${hubHost}: ${reason}`, {
      hint: "Put the hub on the app's host or a subdomain of its domain, or use turboStreamFrom() or a Bearer token, which need no cookie"
    })
  }

  if (configured !== undefined) {
    if (!covers(configured, appHost) || !covers(configured, hubHost)) refuse(`cookie.domain ${configured} does not cover both`)
    if (appHost !== configured && registrableDomain(configured) === null) refuse(`cookie.domain ${configured} is a public suffix`)
    return configured
  }
  if (appHost === hubHost) return undefined

  const labels = hubHost.split('.')
  const shared = labels.map((_, index) => labels.slice(index).join('.')).find((suffix) => covers(suffix, appHost))
  if (shared === undefined || /^[\d.]+$/.test(shared)) return refuse('they share no domain')
  const registrable = registrableDomain(hubHost)
  if (registrable === null || registrable !== registrableDomain(appHost)) refuse(`they share only the public suffix ${shared}`)
  return shared
}
