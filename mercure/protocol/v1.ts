import { randomUUID } from 'node:crypto'
import { discoveryLink, linkCursor } from '../discovery.js'
import type { Matcher } from '../matching/matcher.js'
import { parseTemplate } from '../matching/uri-template.js'
import { percentEncode, quote } from '../topics.js'
import type { Protocol, RefusalKind, Subscription } from './protocol.js'
import { templateToPattern } from './template-to-pattern.js'

const detailType = 'https://mercure.rocks/authorization-detail'

const parameters = new Map<string, Matcher['type']>([['match', 'exact'], ['match_exact', 'exact'], ['match_urlpattern', 'urlpattern']])

const errorCodes: Record<RefusalKind, string> = {
  'no token': '',
  'invalid token': 'error="invalid_token", ',
  'not granted': 'error="insufficient_scope", ',
  'malformed token': 'error="invalid_request", '
}

function detail (action: string, matchers: readonly Matcher[], payload?: unknown): object[] {
  if (matchers.length === 0) return []
  const topics = matchers.map(({ type, value }) => type === 'exact' ? { match: value } : { match: value, match_type: type })
  return [{ type: detailType, actions: [action], topics, ...payload !== undefined && { payload } }]
}

function filledList (name: string, value: unknown): unknown[] {
  if (Array.isArray(value) && value.length > 0) return value
  throw new Error(`an authorization detail has no ${name}`)
}

function readMatcher (entry: unknown): Matcher {
  const { match: value, match_type: type = 'exact' } = Object(entry) as Record<string, unknown>
  if (typeof value === 'string' && (type === 'exact' || type === 'urlpattern')) return { type, value }
  throw new Error('a topic of an authorization detail has no match, or an unknown match_type')
}

export const v1: Protocol = {
  version: '1.0',
  cookieName: '__Secure-mercure_access_token',
  cursorParameter: 'last_event_id',
  cursorHeader: 'mercure-last-event-id',
  maxMatchers: 100,
  tokenType: 'at+jwt',

  matcher (selector) {
    if (typeof selector !== 'string') return { type: 'urlpattern', value: selector.urlPattern }
    const template = parseTemplate(selector)
    return template ? { type: 'urlpattern', value: templateToPattern(selector, template) } : { type: 'exact', value: selector }
  },
  queryParameter: ({ type }) => type === 'exact' ? 'match' : 'match_urlpattern',
  readQuery (query) {
    const matchers = [...query].filter(([name]) => /^match/i.test(name)).map(([name, value]) => {
      const type = parameters.get(name)
      if (type === undefined) throw new Error(`The parameter ${quote(name)} is unknown; use "match" or "match_urlpattern"`)
      return { type, value }
    })
    if (matchers.length === 0) throw new Error('The "match" parameter is missing; this hub speaks Mercure 1.0')
    return matchers
  },

  claims: ({ publish, subscribe }, { issuer, audience }) => ({
    iss: issuer,
    aud: audience,
    sub: `urn:uuid:${randomUUID()}`,
    client_id: issuer,
    jti: randomUUID(),
    authorization_details: [
      ...detail('publish', publish),
      ...subscribe.flatMap(({ matchers, payload }) => detail('subscribe', matchers, payload))
    ]
  }),
  readClaims ({ authorization_details: details = [] }) {
    if (!Array.isArray(details)) throw new Error('authorization_details is not a list')
    const ours = (details as Array<Record<string, unknown> | null>).flatMap((entry) => {
      if (entry?.type !== detailType) return []
      const actions = filledList('actions', entry.actions)
      if (actions.some((action) => typeof action !== 'string')) throw new Error('an action is not a string')
      return { actions, matchers: filledList('topics', entry.topics).map(readMatcher), payload: entry.payload }
    })
    return {
      publish: ours.filter(({ actions }) => actions.includes('publish')).flatMap(({ matchers }) => matchers),
      subscribe: ours.filter(({ actions }) => actions.includes('subscribe'))
    }
  },
  tokenChecks: (identity) => ({ typ: 'at+jwt', ...identity, requiredClaims: ['exp'] }),
  payload: ({ subscribe }, covers) => subscribe.find(({ matchers }) => covers(matchers))?.payload,

  challenge: (kind, metadataUrl) => `Bearer ${errorCodes[kind]}resource_metadata="${metadataUrl}"`,
  isForeignChallenge: (challenge) => /^\s*(Bearer\s*)?$/i.test(challenge),
  metadata: ({ resource, cookieName, subscriptions }) => ({
    resource,
    bearer_methods_supported: ['header'],
    authorization_details_types_supported: [detailType],
    mercure_cookie: cookieName,
    ...subscriptions && { mercure_subscriptions: true }
  }),

  subscriptionEventType: 'mercure',
  subscriptionsPath: ({ type, value }) => `/${type}/${percentEncode(value)}`,
  subscriptionDocument: ({ id, topic, ...rest }, { type }) => ({ id, type: 'subscription', match_type: type, match: topic, ...rest }),
  subscriptionsResponse: (found, { url, lastEventId }) => ({
    headers: {
      'content-type': 'application/json',
      link: `${discoveryLink(url, lastEventId)}; type="mercure"; content-type="application/json"`
    },
    body: { type: 'subscriptions', ...found }
  }),
  readSubscriptions: (body, link) => ({
    subscriptions: (body.subscriptions as Array<Subscription & { match: string }>)
      .map(({ id, subscriber, match, active, payload }) => ({ id, subscriber, topic: match, active, payload })),
    lastEventId: linkCursor(link) ?? 'earliest'
  })
}
