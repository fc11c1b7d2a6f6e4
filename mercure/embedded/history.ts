import { randomBytes } from 'node:crypto'
import type { HubEvent } from './event.js'
import type { Limits } from './options.js'

/** The latest events, bounded by count and bytes. */
export class History {
  /** The sequence number of the newest event. */
  newest = 0
  /** The id of the newest event. */
  lastEventId = 'earliest'
  readonly #limits: Limits
  readonly #events = new Map<number, HubEvent>()
  // A publisher may reuse an id, and a cursor then means its earliest event.
  readonly #sequencesById = new Map<string, number[]>()
  // Tells this run's positions from those of a run before a restart.
  readonly #run = `#${randomBytes(9).toString('base64url')}.`
  #bytes = 0
  #lastDropped: string | undefined
  #position: string | undefined

  constructor (limits: Limits) {
    this.#limits = limits
  }

  /**
   * A cursor for "now". Unlike an event's id it exists before the first event, and discloses nothing of a private one.
   * The protocol keeps ids that start with `#` for the hub.
   */
  get position (): string {
    return this.#position ??= this.#run + this.newest
  }

  /** The sequence number that the oldest kept event follows. */
  get start (): number {
    return this.newest - this.#events.size
  }

  add (event: HubEvent): void {
    this.newest = event.sequence
    this.lastEventId = event.id
    this.#position = undefined
    this.#events.set(event.sequence, event)
    this.#bytes += sizeOf(event)
    const sequences = this.#sequencesById.get(event.id)
    if (sequences) sequences.push(event.sequence)
    else this.#sequencesById.set(event.id, [event.sequence])

    while (this.#events.size > this.#limits.historyCount || this.#bytes > this.#limits.historyBytes) {
      const oldest = this.#events.get(this.start + 1)!
      this.#events.delete(oldest.sequence)
      this.#bytes -= sizeOf(oldest)
      this.#lastDropped = oldest.id
      const others = this.#sequencesById.get(oldest.id)!
      others.shift()
      if (others.length === 0) this.#sequencesById.delete(oldest.id)
    }
  }

  at (sequence: number): HubEvent | undefined {
    return this.#events.get(sequence)
  }

  /** The sequence number that a cursor stands for, if every event after it is still here. */
  find (cursor: string): number | undefined {
    if (cursor === this.#lastDropped) return this.start
    if (!cursor.startsWith(this.#run)) return this.#sequencesById.get(cursor)?.[0]
    const sequence = Number(cursor.slice(this.#run.length))
    return Number.isInteger(sequence) && sequence >= this.start && sequence <= this.newest ? sequence : undefined
  }
}

const sizeOf = ({ bytes, topics }: HubEvent): number =>
  topics.reduce((size, topic) => size + topic.length, bytes.length)
