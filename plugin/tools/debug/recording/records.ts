import type { Delivery } from '../../../../mercure/hubs/publish-channel.js'
import { fullMessage } from '../../../views/errors/failures.js'

/** How much is kept. docs/debugging.md states each. */
export const limits = {
  /** Requests, updates of one hub, and failed broadcasts. */
  entries: 100,
  /** Items of one kind within an entry, such as streams or topics. */
  items: 20,
  content: 2000,
  line: 300,
  /** How much of a reply is searched for streams and frames, in characters. */
  parsed: 256 * 1024
}

/** One thing that happened in a request. All text in a record has been redacted and cut to size. */
export interface Detail {
  kind: 'Advice' | 'Error' | 'Stream' | 'Formatter' | 'Form' | 'Grant' | 'Refused' | 'Broadcast'
  text: string
  content?: string
  isTrouble?: boolean
}

export interface RequestRecord {
  time: Date
  method: string
  url: string
  status: number
  duration: number
  frame: string | undefined
  details: Detail[]
}

export interface UpdateRecord {
  time: Date
  topics: string
  private: boolean
  id: string | undefined
  type: string | undefined
  retry: number | undefined
  data: string
  bytes: number
  duration: number
  error: string | undefined
  delivery: Delivery | undefined
}

export interface HubRecord {
  count: number
  failures: number
  duration: number
  bytes: number
  updates: UpdateRecord[]
}

export interface FailureRecord {
  time: Date
  text: string
}

/** Adds to a list that has the newest first and never outgrows its limit. */
export function remember<Entry> (list: Entry[], entry: Entry): void {
  if (list.unshift(entry) > limits.entries) list.pop()
}

export function listItems (items: readonly string[]): string {
  const more = items.length - limits.items
  return items.slice(0, limits.items).join(', ') + (more > 0 ? ` and ${more} more` : '')
}

export function describeError (error: unknown): string {
  if (!(error instanceof Error)) return typeof error === 'string' ? error : 'Something that is not an Error was thrown'
  return 'code' in error ? `${String(error.code)}: ${fullMessage(error)}` : fullMessage(error)
}
