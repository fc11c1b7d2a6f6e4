// On 1.0 a payload describes only the subscriptions that its token grants, and a public topic must not be granted: its
// private updates would come too. So a page with one also subscribes to a topic that is there to carry the payload.
import type { Protocol, Subscription } from './protocol.js'

export const payloadTopic = 'urn:fastify-turbo:visitor'

interface PageTopics {
  topics: string[]
  granted: string[]
}

/** A page's topics, with the payload's own if it is needed and there is room for it. */
export function withPayloadTopic (protocol: Protocol, page: PageTopics, payload: unknown): PageTopics {
  const { topics, granted } = page
  const isNeeded = protocol.payloadNeedsGrant && payload !== undefined && granted.length < topics.length
  if (!isNeeded || topics.length >= protocol.maxMatchers) return page
  return { topics: [...topics, payloadTopic], granted: [...granted, payloadTopic] }
}

export const lacksPayload = ({ payload }: Subscription): boolean => payload === undefined

/** Gives each subscription the payload that its connection has among `carriers`, and leaves the carriers out. */
export function withCarriedPayloads (subscriptions: Subscription[], carriers: Subscription[]): Subscription[] {
  const payloads = new Map<string, unknown>()
  for (const { topic, subscriber, payload } of carriers) if (topic === payloadTopic) payloads.set(subscriber, payload)
  return subscriptions
    .filter(({ topic }) => topic !== payloadTopic)
    .map((each) => lacksPayload(each) ? { ...each, payload: payloads.get(each.subscriber) } : each)
}
