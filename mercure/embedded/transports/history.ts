import type { HubEvent } from '../event.js'
import type { Limits } from '../options.js'
import { newRun } from '../several-processes.js'
import type { Position } from './transport.js'

/** The latest events, bounded by count and bytes. */
export class History {
  /** The sequence number of the newest event. */
  newest = 0
  /** The id of the newest event. */
  lastEventId = 'earliest'
  /** Names the run of the log in which the sequence numbers count. */
  epoch = newRun()
  readonly #limits: Limits
  readonly #events = new Map<number, HubEvent>()
  // A publisher may reuse an id, and a cursor then means its earliest event.
  readonly #sequencesById = new Map<string, number[]>()
  // The stamp of the start. A log in memory has one for its whole run, which tells it from a run before a restart.
  #startStamp = this.epoch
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
    return this.#position ??= this.#positionAt(this.newest)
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
      this.#startStamp = oldest.stamp ?? this.#startStamp
      const others = this.#sequencesById.get(oldest.id)!
      others.shift()
      if (others.length === 0) this.#sequencesById.delete(oldest.id)
    }
  }

  /** Forgets every event. The next one follows this position. */
  restartAt ({ sequence, stamp }: Position, epoch: string): void {
    this.epoch = epoch
    this.newest = sequence
    this.lastEventId = 'earliest'
    this.#events.clear()
    this.#sequencesById.clear()
    this.#startStamp = stamp
    this.#bytes = 0
    this.#lastDropped = undefined
    this.#position = undefined
  }

  at (sequence: number): HubEvent | undefined {
    return this.#events.get(sequence)
  }

  /** The sequence number that a cursor stands for, if every event after it is still here. */
  find (cursor: string): number | undefined {
    if (cursor === this.#lastDropped) return this.start
    if (!cursor.startsWith('#')) return this.#sequencesById.get(cursor)?.[0]
    const sequence = Number(cursor.slice(cursor.indexOf('.') + 1))
    const isKept = Number.isInteger(sequence) && sequence >= this.start && sequence <= this.newest
    return isKept && cursor === this.#positionAt(sequence) ? sequence : undefined
  }

  #positionAt (sequence: number): string {
    return `#${this.#events.get(sequence)?.stamp ?? this.#startStamp}.${sequence}`
  }
}

/** What a string in a list takes beside its characters, which for a short topic is most of it. */
const stringOverhead = 32

const sizeOf = ({ bytes, id, topics }: HubEvent): number =>
  topics.reduce((size, topic) => size + topic.length + stringOverhead, bytes.length + id.length)
