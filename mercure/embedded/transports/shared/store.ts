import { randomBytes } from 'node:crypto'
import type { Limits } from '../../options.js'
import type { Position } from '../transport.js'

/** The version of the keys and tables. Every later release reads this one. */
export const storeFormat = 1

/** The most that is written or read at once. A single entry may be larger. */
export const batch = { count: 200, bytes: 1024 * 1024 }

/** An event as it is stored. */
export interface Item {
  /** The same for each try at one publish. */
  key: string
  record: string
}

export interface Entry extends Position {
  /** The stamp of the entry before. */
  follows: string
  record: string
}

/** One consistent look at a log. */
export interface Page {
  /** Changes when the log starts again from nothing. It is the stamp of position 0. */
  epoch: string
  newest: Position
  /** The first that are still kept of those asked for. */
  entries: Entry[]
}

/** A shared log as an engine keeps it. Each call ends within a few seconds, and fails with a `MercureError`. */
export interface Store {
  /** The engine and its address, with no password. */
  readonly name: string
  /** How long a reader that is not woken waits between reads, in milliseconds. */
  readonly pollInterval: number
  /** Adds those items whose keys are not in the log, in order, and trims it. */
  append (items: Item[]): Promise<void>
  /** Reads on from a sequence number. It makes the log if there is none. */
  read (after: number): Promise<Page>
  /** Empties the log and gives it a new epoch, unless it has left this one already. */
  restart (epoch: string): Promise<void>
  /** Calls back when there may be something to read, on an engine that can tell. */
  watch? (wake: () => void): void
  close (): Promise<void>
}

export interface Retention {
  count: number
  bytes: number
}

/** Live updates pass through the log too, so it needs some room even where no history is wanted. */
export function retentionFor ({ historyCount, historyBytes }: Limits): Retention {
  return { count: Math.max(historyCount, 1000), bytes: Math.max(historyBytes, 4 * batch.bytes) }
}

export const newStamp = (): string => randomBytes(8).toString('hex')
