import type { Protocol, Subscriptions } from '../protocol/protocol.js'
import { lacksPayload, payloadTopic, withCarriedPayloads } from '../protocol/visitors.js'
import type { Selector } from '../updates/topics.js'
import { isLogReader } from './hub-log.js'

/** The subscriptions to a topic, or all, in one shape on both protocols. `list` gives them as the hub has them. */
export async function listVisitors (
  protocol: Protocol,
  topic: Selector | undefined,
  list: (topic?: Selector) => Subscriptions | Promise<Subscriptions>
): Promise<Subscriptions> {
  const { subscriptions, lastEventId } = await list(topic)
  const visitors = subscriptions.filter(({ payload }) => !isLogReader(payload))
  const needsCarriers = protocol.payloadNeedsGrant && topic != null && visitors.some(lacksPayload)
  const carriers = needsCarriers ? (await list(payloadTopic)).subscriptions : visitors
  return { subscriptions: withCarriedPayloads(visitors, carriers), lastEventId }
}
