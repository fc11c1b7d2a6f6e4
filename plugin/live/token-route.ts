import type { FastifyReply, FastifyRequest, RouteOptions } from 'fastify'
import { protocolFor } from '../../mercure/protocol/versions.js'
import { subscribeUrl } from '../../mercure/subscribe-url.js'
import { peekClaims } from '../../mercure/tokens.js'
import { TurboError } from '../errors.js'
import { appOrigin } from './app-origin.js'
import { announceGrant } from './grant-channel.js'
import type { Hubs, NamedHub } from './hubs.js'
import { type LiveSettings, maxPageTopics } from './live-settings.js'
import { tooManyTopics } from './stream-source.js'
import { assertCanSign } from './subscriber-token.js'
import { readTopicList } from './topic-list.js'
import { type Topic, topicName } from './topic-name.js'

const maxLists = 2000
const maxRequestHead = 15000

/** How each of a page's topic lists fared. `stale` ones need a fresh page. */
type Verdict = 'granted' | 'denied' | 'stale'

interface Review {
  verdicts: Verdict[]
  /** Every topic to listen to, and whether its private updates are granted. */
  topics: Map<string, boolean>
}

/** The route at which a page trades its signed topic lists for a short-lived token, at first and at each renewal. */
export function tokenRoute (url: string, hubs: Hubs, settings: LiveSettings): RouteOptions {
  let lastWarning = -Infinity

  function logMismatch (request: FastifyRequest, user: string | undefined): void {
    // Every open tab of someone who signs out comes here, again and again.
    const level = performance.now() - lastWarning > 60000 ? 'warn' : 'debug'
    if (level === 'warn') lastWarning = performance.now()
    request.log[level]({ code: 'TURBO_IDENTITY_MISMATCH' }, user === undefined
      ? `A page that was rendered for a signed-in user asked for a token, and identify() finds nobody at ${request.routeOptions.url}. That is right after a logout. Otherwise the sign-in hook does not run on this route: give it as routes.onRequest.`
      : 'A page that was rendered for one user asked for a token as another. That is right after a change of user. Otherwise make identify() give the same id on every route.')
  }

  async function review (request: FastifyRequest, lists: string[], { name, hub }: NamedHub): Promise<Review> {
    const keys = settings.keysFor(hub)
    const user = await settings.identify?.(request)
    const answers = new Map<string, boolean>()
    const mayRead = async (topic: Topic): Promise<boolean> => {
      const key = topicName(topic)
      if (settings.authorize === undefined) return true
      if (!answers.has(key)) {
        answers.set(key, Boolean(await settings.authorize(request, topic)))
        if (!answers.get(key)) request.log.info({ topic: key }, 'live.authorize denied a topic')
      }
      return answers.get(key)!
    }

    const topics = new Map<string, boolean>()
    const verdicts: Verdict[] = []
    for (const signed of lists) {
      const reading = readTopicList(signed, keys, settings.maxAge)
      if (!reading.valid || reading.list.hub !== name) {
        request.log.debug({ reason: reading.valid ? 'for another hub' : reading.reason }, "A page's topic list is stale")
        verdicts.push('stale')
      } else if (!reading.isFor(user)) {
        logMismatch(request, user)
        verdicts.push('denied')
      } else {
        const { list } = reading
        let verdict: Verdict = 'denied'
        for (const topic of list.topics) {
          if (!list.public && !await mayRead(topic)) continue
          topics.set(topicName(topic), topics.get(topicName(topic)) === true || !list.public)
          verdict = 'granted'
        }
        verdicts.push(verdict)
        if (topics.size > maxPageTopics(hub)) throw tooManyTopics(maxPageTopics(hub))
      }
    }
    return { verdicts, topics }
  }

  async function handler (request: FastifyRequest, reply: FastifyReply): Promise<object> {
    reply.header('cache-control', 'no-store')
    const lists = request.body
    if (!Array.isArray(lists) || lists.length > maxLists || lists.some((list) => typeof list !== 'string')) {
      throw new TurboError('TURBO_INVALID_TOPIC_LIST', `The body must be a JSON array of at most ${maxLists} signed topic lists`, { statusCode: 400 })
    }
    // A page from before a deploy may name a hub that is gone.
    const named = hubs.all.find(({ name }) => name === (request.query as { hub?: unknown }).hub)
    const { verdicts, topics } = named
      ? await review(request, lists as string[], named)
      : { verdicts: lists.map(() => 'stale'), topics: new Map<string, boolean>() }
    if (named === undefined || topics.size === 0) {
      reply.code(403)
      return { verdicts }
    }

    const { hub } = named
    assertCanSign(hub)
    const subscribe = [...topics].filter(([, isGranted]) => isGranted).map(([topic]) => topic)
    announceGrant({ request, hub, via: 'token', subscribe })
    const token = await hub.subscriberToken({
      subscribe,
      payload: await settings.payload?.(request),
      lifetime: settings.tokenLifetime,
      origin: appOrigin(request)
    })
    const url = subscribeUrl(hub, [...topics.keys()])
    if (hub === hubs.embedded && url.length + token.length > maxRequestHead) {
      throw new TurboError('TURBO_TOO_MANY_TOPICS', `A page's topics and token take ${url.length + token.length} bytes, and a request to the hub has room for ${maxRequestHead}; use fewer or shorter topics`)
    }

    const { cursorParameter, cursorHeader } = protocolFor(hub.protocol)
    const { exp } = peekClaims(token)
    const now = Date.now()
    // A duration, since the browser's clock may be wrong.
    const lifetime = typeof exp === 'number' ? exp * 1000 - now : settings.tokenLifetime * 1000
    return { verdicts, url, token, lifetime, now, cursorParameter, cursorHeader }
  }

  return { method: 'POST', url, bodyLimit: 512 * 1024, handler }
}
