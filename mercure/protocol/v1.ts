import { randomUUID } from 'node:crypto'
import type { Matcher } from '../matching/matcher.js'
import { parseTemplate } from '../matching/uri-template.js'
import { discoveryLink, linkCursor } from '../updates/discovery.js'
import { assertTopicText, percentEncode, quote } from '../updates/topics.js'
import type { Protocol, RefusalKind, Subscription } from './protocol.js'
import { patternToTemplate, templateToPattern } from './template-to-pattern.js'
import { countTopics, detailType, maxMatchers, readDetails, writeDetails } from './v1-details.js'
import { checkMatcher, checkUpdate } from './v1-rules.js'

const parameters = new Map<string, Matcher['type']>([['match', 'exact'], ['match_exact', 'exact'], ['match_urlpattern', 'urlpattern']])

const errorCodes: Record<RefusalKind, string> = {
  'no token': '',
  'invalid token': 'error="invalid_token", ',
  'not granted': 'error="insufficient_scope", ',
  'malformed token': 'error="invalid_request", '
}

const selectorText = ({ type, value }: Matcher): string => (type === 'urlpattern' && patternToTemplate(value)) || value

type SubscriptionDocument = Subscription & { match: string, match_type: Matcher['type'] }

function readSubscription (document: SubscriptionDocument): Subscription {
  const { id, subscriber, match: value, match_type: type, active, payload } = document
  return { id, subscriber, topic: selectorText({ type, value }), active, payload }
}

export const v1: Protocol = {
  version: '1.0',
  cookieName: '__Secure-mercure_access_token',
  cursorParameter: 'last_event_id',
  cursorHeader: 'mercure-last-event-id',
  maxMatchers,
  maxMatcherLength: 4096,
  tokenType: 'at+jwt',

  checkUpdate,
  checkMatcher (value) {
    assertTopicText(value)
    checkMatcher(value)
  },

  matcher (selector) {
    if (typeof selector !== 'string') return { type: 'urlpattern', value: selector.urlPattern }
    checkMatcher(selector)
    const template = parseTemplate(selector)
    return template ? { type: 'urlpattern', value: templateToPattern(selector, template) } : { type: 'exact', value: selector }
  },
  selectorText,
  queryParameter: ({ type }) => type === 'exact' ? 'match' : 'match_urlpattern',
  readQuery (query) {
    const matchers = [...query].filter(([name]) => /^match/i.test(name)).map(([name, value]) => {
      const type = parameters.get(name)
      if (type === undefined) throw new Error(`The parameter ${quote(name)} is unknown; use "match" or "match_urlpattern"`)
      return { type, value }
    })
    if (matchers.length === 0) throw new Error('The "match" parameter is missing; this hub speaks Mercure 1.0')
    if (query.has('topic')) throw new Error('The "topic" parameter is of Mercure 0.x; use "match" or "match_urlpattern"')
    return matchers
  },
  answersEmptyCursor: true,

  claims: (access, { issuer, audience }) => ({
    iss: issuer,
    aud: audience,
    sub: `urn:uuid:${randomUUID()}`,
    client_id: issuer,
    jti: randomUUID(),
    authorization_details: writeDetails(access)
  }),
  readClaims: readDetails,
  tokenSize: countTopics,
  tokenChecks: (identity) => ({ typ: 'at+jwt', ...identity, requiredClaims: ['exp'] }),
  payloadNeedsGrant: true,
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
  subscriptionDocument: ({ id, topic, ...rest }, { type, value }) => ({ id, type: 'subscription', match_type: type, match: value, ...rest }),
  subscriptionsResponse: (found, { url, lastEventId }) => ({
    headers: {
      'content-type': 'application/json',
      link: `${discoveryLink(url, lastEventId)}; type="mercure"; content-type="application/json"`
    },
    body: { type: 'subscriptions', ...found }
  }),
  readSubscriptions: (body, link) => ({
    subscriptions: (body.subscriptions as SubscriptionDocument[]).map(readSubscription),
    lastEventId: linkCursor(link) ?? 'earliest'
  })
}
