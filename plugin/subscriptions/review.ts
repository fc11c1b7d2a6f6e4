import type { FastifyRequest } from 'fastify'
import { EmbeddedHub } from '../../mercure/embedded/embedded-hub.js'
import type { NamedHub } from '../hubs/hubs.js'
import { type Topic, topicName } from '../hubs/topic-name.js'
import type { Refusal } from './refusal-channel.js'
import { type LiveSettings, maxPageTopics, tooManyTopics } from './settings.js'
import { readTopicList, type TopicList } from './topic-list.js'

/** How one of a page's topic lists fared. A `stale` one needs a fresh page. */
export type Verdict = 'granted' | 'denied' | 'stale'

export interface Review {
  /** Who is signed in. */
  user: string | undefined
  verdicts: Verdict[]
  /** For each list, the places of the topics in it that were denied. A page can then tell when it gets one back. */
  denied: number[][]
  /** Every topic to listen to, and whether its private updates are granted. */
  topics: Map<string, boolean>
  /** The reasons for whatever was not granted. The page is not told them. */
  refusals: Refusal[]
}

/** Decides which of the topics in a page's signed lists its visitor may have now. */
export class Reviewer {
  readonly #settings: LiveSettings
  readonly #startedAt = Date.now()
  #lastWarning = -Infinity

  constructor (settings: LiveSettings) {
    this.#settings = settings
  }

  /** A page from before a deploy may name a hub that is gone. */
  async review (request: FastifyRequest, signedLists: string[], named: NamedHub | undefined): Promise<Review> {
    const user = named && await this.#settings.identify?.(request)
    const review: Review = { user, verdicts: [], denied: [], topics: new Map(), refusals: [] }
    const mayRead = this.#authorizer(request, review)

    for (const signed of signedLists) {
      const list = named ? this.#open(request, signed, named, review) : 'stale'
      const denied: number[] = []
      review.denied.push(denied)
      if (typeof list === 'string') {
        review.verdicts.push(list)
        continue
      }

      for (const [place, topic] of list.topics.entries()) {
        const name = topicName(topic)
        if (list.public) review.topics.set(name, review.topics.get(name) ?? false)
        else if (await mayRead(topic)) review.topics.set(name, true)
        else denied.push(place)
      }
      review.verdicts.push(denied.length < list.topics.length ? 'granted' : 'denied')
      if (review.topics.size > maxPageTopics(named!.hub)) throw tooManyTopics(named!.hub)
    }
    return review
  }

  /** Gives the list, or why it is of no use to this request. */
  #open (request: FastifyRequest, signed: string, named: NamedHub, { user, refusals }: Review): TopicList | Verdict {
    const reading = readTopicList(signed, this.#settings.keysFor(named.hub), this.#settings.maxAge)
    if (!reading.valid || reading.list.hub !== named.name) {
      request.log.debug({ reason: reading.valid ? 'for another hub' : reading.reason }, "A page's topic list is stale")
      if (!reading.valid && reading.reason !== 'expired') this.#noticeOtherSigner(named, reading.signedAt)
      refusals.push(reading.valid ? { reason: 'for another hub', hub: reading.list.hub } : { reason: reading.reason })
      return 'stale'
    }
    if (reading.isFor(user)) return reading.list
    this.#logMismatch(request, user)
    refusals.push({ reason: user === undefined ? 'signed out' : 'another user' })
    return 'denied'
  }

  /** A page from before a restart was signed before this process began. One signed since then is another's. */
  #noticeOtherSigner ({ hub }: NamedHub, signedAt: number): void {
    if (!(hub instanceof EmbeddedHub && signedAt > this.#startedAt)) return
    hub.noticeOtherProcess('a page was signed with another secret while this process was running')
  }

  /** Asks the app once for each topic. */
  #authorizer (request: FastifyRequest, { refusals }: Review): (topic: Topic) => Promise<boolean> {
    const { authorize } = this.#settings
    const answers = new Map<string, boolean>()
    return async (topic) => {
      if (authorize === undefined) return true
      const name = topicName(topic)
      if (!answers.has(name)) {
        answers.set(name, Boolean(await authorize(request, topic)))
        if (!answers.get(name)) {
          request.log.info({ topic: name }, 'live.authorize denied a topic')
          refusals.push({ reason: 'not authorized', topic: name })
        }
      }
      return answers.get(name)!
    }
  }

  #logMismatch (request: FastifyRequest, user: string | undefined): void {
    // Every open tab of someone who signs out comes here, again and again.
    const level = performance.now() - this.#lastWarning > 60000 ? 'warn' : 'debug'
    if (level === 'warn') this.#lastWarning = performance.now()
    request.log[level]({ code: 'TURBO_IDENTITY_MISMATCH' }, user === undefined
      ? `A page that was rendered for a signed-in user asked for a token, and identify() finds nobody at ${request.routeOptions.url}. That is right after a logout. Otherwise the sign-in hook does not run on this route: give it as routes.onRequest.`
      : 'A page that was rendered for one user asked for a token as another. That is right after a change of user. Otherwise make identify() give the same id on every route.')
  }
}
