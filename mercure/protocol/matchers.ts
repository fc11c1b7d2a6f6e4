import { MercureError } from '../errors.js'
import { type Matcher, matcherKey } from '../matching/matcher.js'
import { listSelectors, quote, type Selectors } from '../updates/topics.js'
import type { Protocol } from './protocol.js'

/** Puts selectors in a protocol's terms, each once. */
export function matchersFor (protocol: Protocol, selectors: Selectors | null | undefined): Matcher[] {
  const all = listSelectors(selectors).map(protocol.matcher)
  const matchers = [...new Map(all.map((matcher) => [matcherKey(matcher), matcher])).values()]
  if (matchers.length > protocol.maxMatchers) {
    throw new MercureError('MERCURE_INVALID_TOPIC', `These are ${matchers.length} topics, and a hub on protocol ${protocol.version} takes ${protocol.maxMatchers}`, {
      hint: 'Cover them with a URI Template such as /books/{id}, or publish to one topic for each user'
    })
  }
  for (const matcher of matchers) assertShortEnough(protocol, matcher)
  return matchers
}

function assertShortEnough (protocol: Protocol, matcher: Matcher): void {
  const size = Buffer.byteLength(matcher.value)
  if (size <= protocol.maxMatcherLength) return
  throw new MercureError('MERCURE_INVALID_TOPIC', `Topic ${quote(protocol.selectorText(matcher))} takes ${size} bytes on protocol ${protocol.version}, and a hub takes ${protocol.maxMatcherLength}`, {
    hint: 'Use a shorter topic, or a template with fewer variables'
  })
}
