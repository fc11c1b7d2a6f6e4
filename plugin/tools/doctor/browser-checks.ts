import { cookieScope } from '../../../mercure/auth/cookie.js'
import { isLoopbackHost } from '../loopback.js'
import type { Patient } from './patient.js'
import type { Answer } from './probe.js'
import { failed, type Finding, ok, Problem, skipped } from './report.js'

const allowsOrigin = ({ headers }: Answer, origin: string): boolean =>
  headers['access-control-allow-origin'] === origin || headers['access-control-allow-origin'] === '*'

/** Checks that the address which browsers are given leads to the same hub. */
export async function checkPublicUrl (patient: Patient, appOrigin: string | undefined): Promise<Finding> {
  const { hub } = patient
  const url = URL.parse(hub.publicUrl, appOrigin)
  if (url === null) return skipped('It is a path on the app; give --app-url to check it')
  const app = appOrigin === undefined ? undefined : new URL(appOrigin)
  const refuse = (message: string, fix: string): Problem => new Problem('TURBO_DOCTOR_PUBLIC_URL', message, fix)

  if (app?.protocol === 'https:' && url.protocol === 'http:' && !isLoopbackHost(url.hostname)) {
    throw refuse(`Browsers block ${url.href} on a page that came over HTTPS`, "Set MERCURE_PUBLIC_URL to the hub's https:// address")
  }
  if (url.href === hub.url) return ok('Browsers use MERCURE_URL too')

  const stream = await patient.listen(url.href).catch((error: unknown) => {
    const { message, code, fix } = failed(error)
    throw refuse(message, code === 'MERCURE_TLS' ? fix! : 'Set MERCURE_PUBLIC_URL to the address at which browsers reach the same hub, and run the doctor where that address works')
  })
  if (await patient.delivers(stream)) return ok(`An update arrived through ${url.href}`)
  throw refuse(`An update sent to ${hub.url} did not arrive through ${url.href}`, 'See that both lead to the same hub, and turn off buffering and compression in the proxy before it')
}

/** Makes the two requests by which a page subscribes from another origin. */
export async function checkCors (patient: Patient, origin: string): Promise<Finding> {
  const url = new URL(patient.hub.publicUrl, origin)
  if (url.origin === origin) return ok("Not needed: the hub is on the app's origin")

  const asking = { origin, 'access-control-request-method': 'GET', 'access-control-request-headers': 'authorization' }
  const preflight = await patient.subscribe(url.href, asking, 'OPTIONS')
  const mayAsk = preflight.status < 300 && allowsOrigin(preflight, origin)
  if (!mayAsk || !allowsOrigin(await patient.listen(url.href, { origin }), origin)) {
    throw new Problem('TURBO_DOCTOR_CORS', `The hub's CORS headers do not admit pages from ${origin}`, `Add ${origin} to the official hub's cors_origins, or to an embedded hub's cors option; a proxy must neither drop those headers nor add its own`)
  }
  // The wildcard covers every header but this one.
  if (!/(^|,)\s*authorization\s*(,|$)/i.test(String(preflight.headers['access-control-allow-headers']))) {
    throw new Problem('TURBO_DOCTOR_CORS', "The hub's CORS preflight does not allow the Authorization header, which turboStreamFrom() sends", 'Name authorization in Access-Control-Allow-Headers, or let the hub answer OPTIONS requests itself')
  }
  return ok(`Pages from ${origin} may subscribe`)
}

/** Checks that a browser would send the app's cookie to the hub. */
export function checkCookieScope ({ hub }: Patient, origin: string): Finding {
  const { name, attributes } = cookieScope(hub.cookie, hub.publicUrl, origin)
  return ok(`${name}${attributes}`)
}

/** Checks that the hub reads that cookie. */
export async function checkCookieUse (patient: Patient, origin: string): Promise<void> {
  const { name } = patient.hub.cookie
  const url = new URL(patient.hub.publicUrl, origin)
  const present = (token: string): Promise<Answer> => patient.subscribe(url.href, { origin, cookie: `${name}=${token}` })
  const token = await patient.token()
  // A hub that admits anonymous subscribers also admits one whose cookie it overlooks. It refuses only what it reads.
  const [signed, unsigned] = [await present(token), await present(token.replace(/[^.]+$/, 'A'.repeat(43)))]
  if (!signed.readUntil || unsigned.readUntil) {
    throw new Problem('TURBO_DOCTOR_COOKIE', `The hub does not read the cookie ${name}`, "Make the app's cookie.name (here --cookie-name) the hub's cookie_name, and see that no proxy drops cookies")
  }
  const { 'access-control-allow-origin': allowed, 'access-control-allow-credentials': credentials } = signed.headers
  if (url.origin !== origin && (allowed !== origin || credentials !== 'true')) {
    throw new Problem('TURBO_DOCTOR_COOKIE', `The hub's CORS headers do not let pages from ${origin} send cookies`, `Name ${origin} in the hub's CORS origins, in place of *`)
  }
}
