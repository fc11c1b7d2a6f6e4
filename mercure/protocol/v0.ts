import { MercureError } from '../errors.js'
import type { Matcher } from '../matching/matcher.js'
import { parseTemplate } from '../matching/uri-template.js'
import { discoveryLink } from '../updates/discovery.js'
import { assertTopicText, percentEncode, quote } from '../updates/topics.js'
import type { Claims, Protocol, Subscription } from './protocol.js'

const context = { '@context': 'https://mercure.rocks/' }

const selectorMatcher = (value: string): Matcher => ({ type: parseTemplate(value) ? 'template' : 'exact', value })
const values = (matchers: readonly Matcher[]): string[] => matchers.map(({ value }) => value)

const mercureClaim = (claims: Claims): Claims | undefined =>
  (claims['https://mercure.rocks/'] ?? claims.mercure) as Claims | undefined

function readSelectors (name: string, selectors: unknown): Matcher[] {
  if (selectors == null) return []
  if (Array.isArray(selectors) && selectors.every((item) => typeof item === 'string')) return selectors.map(selectorMatcher)
  throw new Error(`mercure.${name} is not a list of strings`)
}

export const v0: Protocol = {
  version: '0.x',
  cookieName: 'mercureAuthorization',
  cursorParameter: 'lastEventID',
  cursorHeader: 'last-event-id',
  maxMatchers: 1000,
  maxMatcherLength: Infinity,
  tokenType: 'JWT',

  // An `Update` has been held to these rules already.
  checkUpdate () {},
  checkMatcher: (value) => assertTopicText(value),

  matcher (selector) {
    if (typeof selector === 'string') return selectorMatcher(selector)
    throw new MercureError('MERCURE_INVALID_TOPIC', `${quote(selector.urlPattern)} is a URL Pattern, which protocol 0.x does not have`, {
      hint: 'Write a URI Template such as /books/{id}, which works on both protocols'
    })
  },
  selectorText: ({ value }) => value,
  queryParameter: () => 'topic',
  readQuery (query) {
    if (!query.has('topic')) throw new Error('The "topic" parameter is missing; this hub speaks Mercure 0.x')
    return query.getAll('topic').map(selectorMatcher)
  },
  answersEmptyCursor: false,

  claims ({ publish, subscribe }) {
    const payload = subscribe.find((group) => group.payload !== undefined)?.payload
    const selectors = subscribe.flatMap(({ matchers }) => values(matchers))
    return {
      mercure: {
        ...publish.length > 0 && { publish: values(publish) },
        ...selectors.length > 0 && { subscribe: selectors },
        ...payload !== undefined && { payload }
      }
    }
  },
  readClaims (claims) {
    const mercure = mercureClaim(claims)
    if (mercure == null && claims.authorization_details) throw new Error('it is a token of Mercure 1.0, and this hub speaks 0.x')
    if (typeof (mercure ?? {}) !== 'object' || Array.isArray(mercure)) throw new Error('its mercure claim is not an object')
    return {
      publish: readSelectors('publish', mercure?.publish),
      subscribe: [{ matchers: readSelectors('subscribe', mercure?.subscribe), payload: mercure?.payload }]
    }
  },
  tokenSize (claims) {
    const { publish, subscribe } = mercureClaim(claims) as Record<string, unknown[] | undefined> | undefined ?? {}
    return Math.max(publish?.length ?? 0, subscribe?.length ?? 0)
  },
  tokenChecks: () => ({}),
  payloadNeedsGrant: false,
  payload: ({ subscribe }) => subscribe[0]?.payload,

  challenge: () => 'Bearer',
  isForeignChallenge: (challenge) => challenge.includes('resource_metadata='),

  subscriptionEventType: undefined,
  subscriptionsPath: ({ value }) => `/${percentEncode(value)}`,
  subscriptionDocument: ({ id, ...rest }) => ({ ...context, id, type: 'Subscription', ...rest }),
  subscriptionsResponse: (found, { url, lastEventId }) => ({
    headers: { 'content-type': 'application/ld+json', link: discoveryLink(url) },
    body: { ...context, type: 'Subscriptions', ...found, lastEventID: lastEventId }
  }),
  readSubscriptions: (body) => ({
    subscriptions: (body.subscriptions as Subscription[])
      .map(({ id, subscriber, topic, active, payload }) => ({ id, subscriber, topic, active, payload })),
    lastEventId: body.lastEventID as string
  })
}
