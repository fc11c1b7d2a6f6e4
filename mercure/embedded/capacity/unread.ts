import type { Batch } from '../batch.js'
import type { Subscriber } from '../subscriber.js'

/** The memory of one batch, which all who have yet to read it share. */
interface Shared {
  size: number
  holders: number
}

interface Write {
  shared: Shared
  /** What it added to the subscriber's backlog. */
  length: number
  /** Counts up over all subscribers. */
  serial: number
}

interface Debt {
  /** Oldest first. */
  writes: Write[]
  length: number
}

/** Bytes that a buffer, and a write that waits, take beside their content. */
const overhead = { buffer: 300, write: 150 }

/** Shedding goes on down to this part of the total, so that the next write does not start it again. */
const relief = 7 / 8

/**
 * The memory that waits for subscribers to read it. Bytes that several share count once, or one large update to many
 * healthy subscribers would pass for a crowd that has stalled.
 */
export class Unread {
  readonly #debts = new Map<Subscriber, Debt>()
  readonly #shared = new WeakMap<Batch, Shared>()
  #bytes = 0
  #serial = 0

  /** Writes a batch, and counts what the socket does not take at once. */
  write (subscriber: Subscriber, batch: Batch): boolean {
    if (this.#debts.size > 0) this.#settle(subscriber)
    const before = subscriber.backlog
    const hasRoom = subscriber.write(batch)
    const length = subscriber.backlog - before
    if (length > 0) this.#hold(subscriber, batch, length)
    return hasRoom
  }

  forget (subscriber: Subscriber): void {
    for (const write of this.#debts.get(subscriber)?.writes ?? []) this.#release(write)
    this.#debts.delete(subscriber)
  }

  /** Past `limit`, cuts off those who have left a write unread for longest. `cutOff` must have each forgotten. */
  shed (limit: number, cutOff: (subscriber: Subscriber) => void): void {
    if (this.#bytes <= limit) return
    for (const subscriber of this.#debts.keys()) this.#settle(subscriber)
    const slowestFirst = [...this.#debts].sort(([, a], [, b]) => a.writes[0]!.serial - b.writes[0]!.serial)
    for (const [subscriber] of slowestFirst) {
      if (this.#bytes <= limit * relief) return
      cutOff(subscriber)
    }
  }

  #hold (subscriber: Subscriber, batch: Batch, length: number): void {
    const shared = this.#shared.get(batch) ?? { size: length + overhead.buffer, holders: 0 }
    this.#shared.set(batch, shared)
    if (shared.holders++ === 0) this.#bytes += shared.size
    this.#bytes += overhead.write

    const debt = this.#debts.get(subscriber) ?? { writes: [], length: 0 }
    this.#debts.set(subscriber, debt)
    debt.writes.push({ shared, length, serial: this.#serial++ })
    debt.length += length
  }

  /** A callback for each write would cost every delivery. The backlog shows as well which writes have gone out. */
  #settle (subscriber: Subscriber): void {
    const debt = this.#debts.get(subscriber)
    if (debt === undefined) return
    const { backlog } = subscriber
    let count = 0
    for (const write of debt.writes) {
      if (debt.length - write.length < backlog) break
      debt.length -= write.length
      this.#release(write)
      count++
    }
    if (count === debt.writes.length) this.#debts.delete(subscriber)
    else if (count > 0) debt.writes.splice(0, count)
  }

  #release ({ shared }: Write): void {
    this.#bytes -= overhead.write
    if (--shared.holders === 0) this.#bytes -= shared.size
  }
}
