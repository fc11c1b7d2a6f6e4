// The streams that the page has applied lately. Markup that was on its way meanwhile may lack them.
import { now } from '../timing.js'
import type { StreamElement } from '../turbo.js'

export interface JournalEntry {
  stream: StreamElement
  isFromHub: boolean
  at: number
  /** For content with no id: how many copies of it the list held afterwards, if anything was loading. */
  copies: number | undefined
}

/** How many are kept, and for how many milliseconds. */
const limits = { count: 1000, age: 120000 }

const entries: JournalEntry[] = []
let completeSince = -Infinity

export function record (entry: Omit<JournalEntry, 'at'>): void {
  const at = now()
  entries.push({ ...entry, at })
  while (entries.length > limits.count || at - entries[0]!.at > limits.age) completeSince = entries.shift()!.at
}

export const entriesSince = (time: number): JournalEntry[] => entries.filter(({ at }) => at > time)

export const reachesBackTo = (time: number): boolean => completeSince <= time
