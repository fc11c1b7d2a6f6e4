import type { FastifyReply, FastifyRequest, RouteOptions } from 'fastify'
import { peekClaims } from '../../mercure/auth/jwt.js'
import { cursorRequest } from '../../mercure/embedded/heartbeat.js'
import { spareTokenHeader } from '../../mercure/embedded/http/authorizer.js'
import type { HubLike } from '../../mercure/hubs/hub-interface.js'
import { logOf } from '../../mercure/hubs/hub-log.js'
import { assertCanSign } from '../../mercure/hubs/signing-hub.js'
import { protocolFor } from '../../mercure/protocol/versions.js'
import { withPayloadTopic } from '../../mercure/protocol/visitors.js'
import { TurboError } from '../errors.js'
import { announceGrant } from '../hubs/grant-channel.js'
import { subscribeUrlFor } from '../hubs/hub-address.js'
import type { Hubs } from '../hubs/hubs.js'
import { appOrigin } from '../routing/app-origin.js'
import { ownBody, ownQuery } from '../routing/own-scope.js'
import { exactJson } from './exact-json.js'
import { announceRefusals } from './refusal-channel.js'
import { type Review, Reviewer } from './review.js'
import type { LiveSettings } from './settings.js'
import type { TokenHolders } from './users/token-holder.js'

const maxLists = 2000
const maxRequestHead = 15000
const longestSpread = 15000

/**
 * The route at which a page trades its signed topic lists for a short-lived token, at first and at each renewal.
 * plugin/browser/live/ticket.ts reads its answer. A page may outlive a deploy, so that answer is only ever added to.
 */
export function tokenRoute (url: string, hubs: Hubs, settings: LiveSettings, holders: TokenHolders): RouteOptions {
  const reviewer = new Reviewer(settings)

  async function answerTo (request: FastifyRequest, reply: FastifyReply): Promise<object> {
    reply.header('cache-control', 'no-store')
    const query = ownQuery(request)
    const named = hubs.all.find(({ name }) => name === query.get('hub'))
    const review = await reviewer.review(request, listsIn(request), named)
    const { verdicts, denied, topics, refusals } = review
    if (named === undefined) refusals.push({ reason: 'unknown hub', hub: query.get('hub') ?? '' })
    else if (verdicts.length === 0) refusals.push({ reason: 'no lists' })
    announceRefusals({ request, refusals })
    const answer = { verdicts, denied, refreshDelay: settings.refreshDelay }

    if (named === undefined || topics.size === 0) {
      reply.code(403)
      return answer
    }
    const cursor = query.get('cursor')
    if (cursor !== null) return { ...answer, hasCursor: await hasCursor(request, named.hub, cursor) }
    return Object.assign(answer, await access(request, named.hub, review))
  }

  async function access (request: FastifyRequest, hub: HubLike, { topics, user }: Review): Promise<object> {
    assertCanSign(hub)
    const subscribe = [...topics].filter(([, isGranted]) => isGranted).map(([topic]) => topic)
    announceGrant({ request, hub, via: 'token', subscribe })
    const payload = await settings.payload?.(request)
    const protocol = protocolFor(hub.protocol)
    const page = withPayloadTopic(protocol, { topics: [...topics.keys()], granted: subscribe }, payload)
    const token = await hub.subscriberToken({
      subscribe: page.granted,
      payload,
      additionalClaims: holders.claimsFor(request, hub, user),
      lifetime: settings.tokenLifetime,
      origin: appOrigin(request)
    })
    const url = `${subscribeUrlFor(hub, request, page.topics)}&${cursorRequest}`
    const embedded = hub === hubs.embedded ? hubs.embedded : undefined
    if (embedded && url.length + token.length > maxRequestHead) {
      throw new TurboError('TURBO_TOO_MANY_TOPICS', `A page's topics and token take ${url.length + token.length} bytes, and a request to the hub has room for ${maxRequestHead}; use fewer or shorter topics`)
    }

    const { cursorParameter, cursorHeader } = protocol
    const { exp } = peekClaims(token)
    const now = Date.now()
    return {
      url,
      token,
      // A duration, since the browser's clock may be wrong.
      lifetime: typeof exp === 'number' ? exp * 1000 - now : settings.tokenLifetime * 1000,
      now,
      cursor: hub.cursor,
      cursorParameter,
      cursorHeader,
      heartbeat: (embedded?.heartbeat ?? settings.heartbeat) * 1000,
      retrySpread: embedded && retrySpread(embedded.streamCount),
      spareTokenHeader: embedded && spareTokenHeader,
      usesBasicAuth: /^Basic /i.test(request.headers.authorization ?? '')
    }
  }

  return { method: 'POST', url, bodyLimit: 512 * 1024, ...holders.routeOptions, ...exactJson(answerTo) }
}

/**
 * Over how many milliseconds a process's pages should come back if they all lose it. Were thousands to come at once,
 * they would fill the queue of new connections, and other visitors would wait for seconds. A page costs a process that
 * has just started about 1 ms, and is given 4. The sum is rounded up to a power of two, so as to tell a visitor little
 * about how many others there are.
 */
function retrySpread (streams: number): number {
  const needed = Math.max(256, 4 * streams)
  return Math.min(2 ** Math.ceil(Math.log2(needed)), longestSpread)
}

function listsIn (request: FastifyRequest): string[] {
  const body = ownBody(request)
  if (Array.isArray(body) && body.length <= maxLists && body.every((list) => typeof list === 'string')) return body
  throw new TurboError('TURBO_INVALID_TOPIC_LIST', `The body must be a JSON array of at most ${maxLists} signed topic lists`, { statusCode: 400 })
}

/** The official hub does not let a page on another origin read whether it found a cursor, so the page asks here. */
async function hasCursor (request: FastifyRequest, hub: HubLike, cursor: string): Promise<boolean> {
  try {
    return await logOf(hub)?.has(cursor) ?? false
  } catch (err) {
    request.log.info({ err }, "The hub could not be asked for a page's cursor, so the page will refresh")
    return false
  }
}
