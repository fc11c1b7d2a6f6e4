import type { HubLike } from '../hubs/hub-interface.js'
import { matchersFor } from '../protocol/matchers.js'
import type { Protocol } from '../protocol/protocol.js'
import { protocolFor } from '../protocol/versions.js'
import { percentEncode, type Selectors, wellKnownPath } from './topics.js'

export const publicUrlOf = (hub: HubLike): string => hub.publicUrl ?? wellKnownPath

/**
 * The URL at which a browser or another client subscribes to topics.
 *
 * @example
 * fetch(subscribeUrl(hub, '/books/{id}'), { headers: { authorization: `Bearer ${token}` } })
 */
export function subscribeUrl (hub: HubLike, topics?: Selectors | null, options: { lastEventId?: string } = {}): string {
  const query = subscribeQuery(protocolFor(hub.protocol), topics, options.lastEventId)
  return publicUrlOf(hub).replaceAll("'", '%27') + query
}

/** The query of such a URL with its `?`, or nothing if it has none. */
export function subscribeQuery (protocol: Protocol, topics: Selectors | null | undefined, cursor?: string): string {
  const query = matchersFor(protocol, topics)
    .map((matcher) => `${protocol.queryParameter(matcher)}=${percentEncode(matcher.value)}`)
  if (cursor) query.push(`${protocol.cursorParameter}=${percentEncode(String(cursor))}`)
  return query.length > 0 ? `?${query.join('&')}` : ''
}
