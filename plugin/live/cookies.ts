import type { FastifyReply } from 'fastify'
import { clearingCookie, type CookieScope, cookieScope, cookieSettings, tokenCookie } from '../../mercure/cookie.js'
import type { Grants, HubLike } from '../../mercure/hub-interface.js'
import { protocolFor } from '../../mercure/protocol/versions.js'
import { invalidConfig } from '../../mercure/settings.js'
import { matchersFor, publicUrlOf } from '../../mercure/subscribe-url.js'
import { listSelectors, type Selector } from '../../mercure/topics.js'
import { appOrigin } from './app-origin.js'
import { announceGrant } from './grant-channel.js'
import { assertUnsent, beforeSending } from './reply-work.js'
import { assertCanSign } from './subscriber-token.js'

export interface CookieGrants extends Grants {
  subscribe: Selector[]
  publish: Selector[]
}

/** What one reply does to one hub's cookie. With no grants, it clears it. */
interface Cookie {
  scope: CookieScope
  grants: CookieGrants | undefined
}

const jars = new WeakMap<FastifyReply, Map<HubLike, Cookie>>()

/** Adds to what a reply's cookie for this hub grants. */
export function grantByCookie (reply: FastifyReply, hub: HubLike, grants: Grants): void {
  assertCanSign(hub)
  const protocol = protocolFor(hub.protocol)
  for (const selectors of [grants.subscribe, grants.publish]) matchersFor(protocol, selectors)

  const [subscribe, publish] = [listSelectors(grants.subscribe), listSelectors(grants.publish)]
  const earlier = jars.get(reply)?.get(hub)?.grants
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
  const scope = cookieScope(settings, publicUrlOf(hub), appOrigin(reply.request))
  const jar = jars.get(reply) ?? newJar(reply)
  for (const [other, cookie] of jar) {
    if (other !== hub && cookie.scope.identity === scope.identity) {
      throw invalidConfig(`Two hubs would share the cookie ${scope.name}, since browsers ignore ports`, 'Give one of them another cookie.name')
    }
  }
  jar.set(hub, { scope, grants })
}

function newJar (reply: FastifyReply): Map<HubLike, Cookie> {
  const jar = new Map<HubLike, Cookie>()
  let written: string[] = []
  let failed = false
  jars.set(reply, jar)

  function write (cookies: string[]): undefined {
    const others = [reply.getHeader('set-cookie') ?? []].flat().filter((cookie) => !written.includes(String(cookie)))
    written = cookies
    reply.removeHeader('set-cookie')
    if (others.length + cookies.length > 0) reply.header('set-cookie', [...others, ...cookies])
    if (cookies.length > 0) keepPrivate(reply)
  }

  beforeSending(reply, () => {
    // A logout holds even when the reply fails; a grant does not.
    const clearing = [...jar.values()].filter(({ grants }) => !grants).map(({ scope }) => clearingCookie(scope))
    const granting = failed || reply.statusCode >= 500 ? [] : [...jar].filter(([, { grants }]) => grants)
    if (granting.length === 0) return write(clearing)

    const origin = appOrigin(reply.request)
    const signed = granting.map(async ([hub, { scope, grants }]) =>
      tokenCookie(scope, await hub.subscriberToken!({ ...grants, lifetime: scope.lifetime, origin })))
    return Promise.all(signed).then((cookies) => write([...clearing, ...cookies]), (error: unknown) => {
      failed = true
      throw error
    })
  })
  return jar
}
