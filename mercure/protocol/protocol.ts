import type { Matcher } from '../matching/matcher.js'
import type { Selector } from '../updates/topics.js'
import type { Update } from '../updates/update.js'

/** The version of Mercure that a hub speaks. The two differ in their tokens and in how topics are matched. */
export type ProtocolVersion = '0.x' | '1.0'

export type Claims = Record<string, unknown>

/** What a token allows. */
export interface Access {
  publish: readonly Matcher[]
  /** A group's payload describes the subscriptions that its matchers cover. */
  subscribe: ReadonlyArray<{ matchers: readonly Matcher[], payload?: unknown }>
}

export interface Identity {
  issuer: string
  audience: string | string[]
}

/** What a token must say, beside having the right signature. */
export interface TokenChecks extends Partial<Identity> {
  typ?: string
  requiredClaims?: string[]
}

/** One subscriber's interest in one topic, in the same shape on both protocols. */
export interface Subscription {
  id: string
  /** The same for all subscriptions of one connection. */
  subscriber: string
  /** The topic, URI Template or URL Pattern that it asked for. */
  topic: string
  active: boolean
  /** The `payload` of its token. */
  payload: unknown
}

/** What `hub.subscriptions()` gives: who is subscribed to what at this moment. */
export interface Subscriptions {
  subscriptions: Subscription[]
  /** The hub's newest event at the time, or `earliest`. */
  lastEventId: string
}

export type RefusalKind = 'no token' | 'invalid token' | 'not granted' | 'malformed token'

/** All that differs between versions of Mercure. */
export interface Protocol {
  readonly version: ProtocolVersion
  readonly cookieName: string
  readonly cursorParameter: string
  readonly cursorHeader: string
  /** How many matchers the official hub takes in a query or a token. */
  readonly maxMatchers: number
  /** How many bytes it takes in one of them. */
  readonly maxMatcherLength: number
  readonly tokenType: string

  /** Refuses an update that another version would take. `hubPath` is where the hub lives. */
  checkUpdate (update: Update, hubPath?: string): void
  /** Refuses the text of a matcher that this version forbids. */
  checkMatcher (value: string): void

  matcher (selector: Selector): Matcher
  /** The topic, URI Template or URL Pattern that a matcher was made from. */
  selectorText (matcher: Matcher): string
  queryParameter (matcher: Matcher): string
  /** Reads a subscriber's query. A parameter that is meant as a matcher and is not one throws. */
  readQuery (query: URLSearchParams): Matcher[]
  /** Whether a cursor that is present and empty is answered as an unknown one. */
  readonly answersEmptyCursor: boolean

  claims (access: Access, identity: Identity): Claims
  /** Reads what a token allows. Claims of the wrong shape throw. */
  readClaims (claims: Claims): Access
  /** How many matchers of well-formed claims count against the limit on a token. */
  tokenSize (claims: Claims): number
  /** What a hub checks in a token beside its signature and times. */
  tokenChecks (identity: Identity): TokenChecks
  /** Whether a token's payload describes only the subscriptions that the token grants. */
  readonly payloadNeedsGrant: boolean
  /** The payload that describes a subscription. `covers` tells whether matchers select it. */
  payload (access: Access, covers: (matchers: readonly Matcher[]) => boolean): unknown

  challenge (kind: RefusalKind, metadataUrl: string): string
  /** Whether the challenge of a 401 shows that the hub speaks the other version. */
  isForeignChallenge (challenge: string): boolean
  /** The hub's OAuth protected resource metadata, in versions that have it. */
  readonly metadata?: (hub: { resource: string, cookieName: string, subscriptions: boolean }) => object

  readonly subscriptionEventType: string | undefined
  /** What follows `/subscriptions` in the path of a matcher's subscriptions. */
  subscriptionsPath (matcher: Matcher): string
  subscriptionDocument (subscription: Subscription, matcher: Matcher): object
  /** A subscription, or a collection with this id, as the subscription API gives it. */
  subscriptionsResponse (
    found: object | { id: string, subscriptions: object[] },
    hub: { url: string, lastEventId: string }
  ): { headers: Record<string, string>, body: object }
  readSubscriptions (body: Record<string, unknown>, link: string): Subscriptions
}
