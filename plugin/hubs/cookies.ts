import type { FastifyReply } from 'fastify'
import { clearingCookie, cookieScope, cookieSettings, tokenCookie } from '../../mercure/auth/cookie.js'
import type { Grants } from '../../mercure/auth/tokens.js'
import type { HubLike } from '../../mercure/hubs/hub-interface.js'
import { assertCanSign } from '../../mercure/hubs/signing-hub.js'
import { matchersFor } from '../../mercure/protocol/matchers.js'
import { protocolFor } from '../../mercure/protocol/versions.js'
import { invalidConfig } from '../../mercure/settings.js'
import { listSelectors } from '../../mercure/updates/topics.js'
import { type Step, unlessHandlerFailed } from '../lifecycle/leaving.js'
import { type CookieGrants, type CookieJar, stateOf } from '../lifecycle/request-state.js'
import { assertUnsent } from '../lifecycle/send.js'
import { appOrigin } from '../routing/app-origin.js'
import { announceGrant } from './grant-channel.js'
import { hubUrlFor } from './hub-address.js'

const warnedOfScheme = new WeakSet<HubLike>()

/** Adds to what a reply's cookie for this hub grants. */
export function grantByCookie (reply: FastifyReply, hub: HubLike, grants: Grants): void {
  assertCanSign(hub)
  const protocol = protocolFor(hub.protocol)
  for (const selectors of [grants.subscribe, grants.publish]) matchersFor(protocol, selectors)

  const [subscribe, publish] = [listSelectors(grants.subscribe), listSelectors(grants.publish)]
  const earlier = stateOf(reply.request).cookies?.changes.get(hub)?.grants
  setCookie(reply, hub, {
    subscribe: [...earlier?.subscribe ?? [], ...subscribe],
    publish: [...earlier?.publish ?? [], ...publish],
    payload: grants.payload ?? earlier?.payload,
    additionalClaims: { ...earlier?.additionalClaims, ...grants.additionalClaims }
  })
  announceGrant({ request: reply.request, hub, via: 'cookie', subscribe, publish })
}

export function clearCookie (reply: FastifyReply, hub: HubLike): void {
  setCookie(reply, hub, undefined)
}

/** Keeps a reply that is meant for one visitor out of shared caches. */
export function keepPrivate (reply: FastifyReply): void {
  const others = String(reply.getHeader('cache-control') ?? '')
    .match(/(?:[^,"]|"[^"]*")+/g)?.map((directive) => directive.trim())
    .filter((directive) => !/^(public|private|s-maxage)\b/i.test(directive))
  reply.header('cache-control', ['private', ...others ?? []].join(', '))
  for (const name of ['cdn-cache-control', 'surrogate-control']) if (reply.hasHeader(name)) reply.header(name, 'no-store')
}

function setCookie (reply: FastifyReply, hub: HubLike, grants: CookieGrants | undefined): void {
  assertUnsent(reply, 'A change to the Mercure cookie')
  const settings = cookieSettings(hub.cookie, protocolFor(hub.protocol))
  const origin = appOrigin(reply.request)
  const hubUrl = hubUrlFor(hub, reply.request)
  const scope = cookieScope(settings, hubUrl, origin)
  if (grants && settings.sameSite !== 'None') warnOfOtherScheme(reply, hub, new URL(hubUrl, origin), origin)

  const jar = stateOf(reply.request).cookies ??= { changes: new Map(), written: [], hasFailedToSign: false }
  for (const [other, cookie] of jar.changes) {
    if (other !== hub && cookie.scope.identity === scope.identity) {
      throw invalidConfig(`Two hubs would share the cookie ${scope.name}, since browsers ignore ports`, 'Give one of them another cookie.name')
    }
  }
  jar.changes.set(hub, { scope, grants })
}

/** To a browser, `http://localhost` and `https://localhost` are two sites. */
function warnOfOtherScheme (reply: FastifyReply, hub: HubLike, hubUrl: URL, origin: string): void {
  const isOtherSite = hubUrl.protocol === 'https:' && origin.startsWith('http:')
  if (!isOtherSite || warnedOfScheme.has(hub)) return
  warnedOfScheme.add(hub)
  reply.log.warn({ code: 'TURBO_COOKIE_OTHER_SCHEME' }, `Browsers do not send the Mercure cookie from a page at ${origin} to the hub at ${hubUrl.origin}, as the schemes differ. Serve the app over HTTPS too, or set MERCURE_PUBLIC_URL to an http:// address of the hub`)
}

/** Helpers are synchronous and signing is not, so a reply's grants are collected, and signed once as it leaves. */
export const cookiesStep: Step = (reply) => {
  const jar = stateOf(reply.request).cookies
  if (jar === undefined) return

  // A logout holds even when the reply fails; a grant does not.
  const changes = [...jar.changes]
  const clearing = changes.filter(([, { grants }]) => !grants).map(([, { scope }]) => clearingCookie(scope))
  const hasFailed = jar.hasFailedToSign || reply.statusCode >= 500
  const granting = hasFailed ? [] : changes.filter(([, { grants }]) => grants)
  if (granting.length === 0) return write(reply, jar, clearing)

  const origin = appOrigin(reply.request)
  const signing = granting.map(async ([hub, { scope, grants }]) => {
    const token = await hub.subscriberToken!({ ...grants, lifetime: scope.lifetime, origin })
    return tokenCookie(scope, token)
  })
  return Promise.all(signing).then(
    (signed) => unlessHandlerFailed(() => write(reply, jar, [...clearing, ...signed])),
    (error: unknown) => {
      jar.hasFailedToSign = true
      throw error
    }
  )
}

function write (reply: FastifyReply, jar: CookieJar, cookies: string[]): void {
  const present = [reply.getHeader('set-cookie') ?? []].flat()
  const others = present.filter((cookie) => !jar.written.includes(String(cookie)))
  jar.written = cookies
  reply.removeHeader('set-cookie')
  if (others.length + cookies.length > 0) reply.header('set-cookie', [...others, ...cookies])
  if (cookies.length > 0) keepPrivate(reply)
}
