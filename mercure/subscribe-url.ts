import { MercureError } from './errors.js'
import type { HubLike } from './hub-interface.js'
import { type Matcher, matcherKey } from './matching/matcher.js'
import type { Protocol } from './protocol/protocol.js'
import { protocolFor } from './protocol/versions.js'
import { listSelectors, percentEncode, type Selectors, wellKnownPath } from './topics.js'

/** Puts selectors in a protocol's terms, each once. */
export function matchersFor (protocol: Protocol, selectors: Selectors | null | undefined): Matcher[] {
  const all = listSelectors(selectors).map(protocol.matcher)
  const matchers = [...new Map(all.map((matcher) => [matcherKey(matcher), matcher])).values()]
  if (matchers.length > protocol.maxMatchers) {
    throw new MercureError('MERCURE_INVALID_TOPIC', `These are ${matchers.length} topics, and a hub on protocol ${protocol.version} takes ${protocol.maxMatchers}`, {
      hint: 'Cover them with a URI Template such as /books/{id}, or publish to one topic for each user'
    })
  }
  return matchers
}

export const publicUrlOf = (hub: HubLike): string => hub.publicUrl ?? wellKnownPath

/**
 * The URL at which a browser or another client subscribes to topics.
 *
 * @example
 * fetch(subscribeUrl(hub, '/books/{id}'), { headers: { authorization: `Bearer ${token}` } })
 */
export function subscribeUrl (hub: HubLike, topics?: Selectors | null, options: { lastEventId?: string } = {}): string {
  const protocol = protocolFor(hub.protocol)
  const query = matchersFor(protocol, topics)
    .map((matcher) => `${protocol.queryParameter(matcher)}=${percentEncode(matcher.value)}`)
  if (options.lastEventId) query.push(`${protocol.cursorParameter}=${percentEncode(String(options.lastEventId))}`)
  return publicUrlOf(hub).replaceAll("'", '%27') + (query.length > 0 ? `?${query.join('&')}` : '')
}
