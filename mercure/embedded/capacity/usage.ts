import type { IncomingMessage } from 'node:http'
import type { Matcher } from '../../matching/matcher.js'

/** What is taken of the hub's totals, by the names of their limits. */
export interface Usage {
  subscribers: number
  patterns: number
  topicBytes: number
}

export const totals = ['subscribers', 'patterns', 'topicBytes'] as const

export const noUsage = (): Usage => ({ subscribers: 0, patterns: 0, topicBytes: 0 })

export function addUsage (sum: Usage, more: Usage, sign: 1 | -1 = 1): void {
  for (const total of totals) sum[total] += sign * more[total]
}

/** Bytes that each of these takes beside its text, as measured on Node 20. */
const overhead = { header: 50, topic: 220, trackedTopic: 900 }

/** About how much memory a subscription holds, apart from the patterns that it may share with others. */
export function subscriptionSize (
  { url = '', rawHeaders = [] }: IncomingMessage,
  matchers: readonly Matcher[],
  { isTracked }: { isTracked: boolean }
): number {
  const head = rawHeaders.reduce((size, text) => size + text.length + overhead.header, url.length)
  // The subscription list keeps the payload from the token, and an id for each topic that spells the topic out again.
  const [copies, each] = isTracked ? [2, overhead.trackedTopic] : [1, overhead.topic]
  return matchers.reduce((size, { value }) => size + each + 2 * copies * value.length, copies * head)
}
