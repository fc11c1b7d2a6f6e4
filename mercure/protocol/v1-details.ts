// The `authorization_details` claim, in which a token of protocol 1.0 holds its grants.
import type { Matcher } from '../matching/matcher.js'
import type { Access, Claims } from './protocol.js'

export const detailType = 'https://mercure.rocks/authorization-detail'

/** In a query, and in all the details of a token together. */
export const maxMatchers = 100

/** Details of this many bytes leave room in a cookie for the other claims and the longest usual signature. */
const cookieRoom = 2000

export function writeDetails (access: Access): object[] {
  return detailsOf(withPatternTexts(access))
}

export function readDetails (claims: Claims): Access {
  const details = mercureDetails(claims).map((entry) => {
    const actions = filledList('actions', entry.actions)
    if (actions.some((action) => typeof action !== 'string')) throw new Error('an action is not a string')
    return { actions, matchers: filledList('topics', entry.topics).map(readMatcher), payload: entry.payload }
  })
  return {
    publish: details.filter(({ actions }) => actions.includes('publish')).flatMap(({ matchers }) => matchers),
    subscribe: details.filter(({ actions }) => actions.includes('subscribe'))
  }
}

export function countTopics (claims: Claims): number {
  return mercureDetails(claims).reduce((count, { topics }) => count + (topics as unknown[]).length, 0)
}

function detailsOf ({ publish, subscribe }: Access): object[] {
  const subscribing = subscribe.flatMap(({ matchers, payload }) => detail('subscribe', matchers, payload))
  return [...detail('publish', publish), ...subscribing]
}

function detail (action: string, matchers: readonly Matcher[], payload?: unknown): object[] {
  if (matchers.length === 0) return []
  const topics = matchers.map(({ type, value }) => type === 'exact' ? { match: value } : { match: value, match_type: type })
  return [{ type: detailType, actions: [action], topics, ...payload !== undefined && { payload } }]
}

/**
 * A hub gives a subscription the payload of the grant that matches its text, and a pattern seldom matches its own. So
 * that text is granted too, as it is with a template on 0.x, for as many patterns as there is room for.
 */
function withPatternTexts (access: Access): Access {
  const subscribe = access.subscribe.map(({ matchers, payload }) => ({ matchers: [...matchers], payload }))
  const widened = { ...access, subscribe }
  for (const { matchers, payload } of subscribe) {
    const patterns = payload === undefined ? [] : matchers.filter(({ type }) => type === 'urlpattern')
    for (const { value } of patterns) {
      matchers.push({ type: 'exact', value })
      if (fits(detailsOf(widened))) continue
      matchers.pop()
      return widened
    }
  }
  return widened
}

function fits (details: object[]): boolean {
  const size = Buffer.byteLength(JSON.stringify(details))
  return size <= cookieRoom && countTopics({ authorization_details: details }) <= maxMatchers
}

/** The authorization details that are meant for a hub. */
function mercureDetails (claims: Claims): Claims[] {
  const details = claims.authorization_details ?? []
  if (!Array.isArray(details)) throw new Error('authorization_details is not a list')
  return (details as Array<Claims | null>).filter((entry): entry is Claims => {
    const isWellFormed = typeof entry === 'object' && !Array.isArray(entry) && typeof (entry?.type ?? '') === 'string'
    if (!isWellFormed) throw new Error('an authorization detail is not an object whose type is a string')
    return entry?.type === detailType
  })
}

function filledList (name: string, value: unknown): unknown[] {
  if (Array.isArray(value) && value.length > 0) return value
  throw new Error(`an authorization detail has no ${name}`)
}

function readMatcher (entry: unknown): Matcher {
  const { match: value, match_type: named } = Object(entry) as Record<string, unknown>
  const type = named == null || named === '' ? 'exact' : named
  if (typeof value === 'string' && (type === 'exact' || type === 'urlpattern')) return { type, value }
  throw new Error('a topic of an authorization detail has no match, or an unknown match_type')
}
