import type { PublishReport } from '../hubs/publish-channel.js'
import { longestTimer } from '../settings.js'
import { newEventId } from '../updates/event-id.js'
import { Batch, joined } from './batch.js'
import { Room } from './capacity/room.js'
import { Unread } from './capacity/unread.js'
import { encodeEvent, type EventFields } from './event.js'
import { comment, commentWithCursor } from './heartbeat.js'
import type { EmbeddedSettings } from './options.js'
import { type Compiled, SubscriberIndex } from './subscriber-index.js'
import type { Subscriber } from './subscriber.js'
import { History } from './transports/history.js'
import type { Position } from './transports/transport.js'

/** How long a replay may hold the event loop, in milliseconds, and how much it writes at a time. */
const replaySlice = { time: 4, bytes: 64 * 1024 }

const noBytes = Buffer.alloc(0)

export interface FanOutListener {
  left (subscriber: Subscriber): void
  cutOff (reason: string): void
  /** Resolves when all that the log holds has been dispatched. It gives nothing if that is always so. */
  catchUp (): Promise<void> | undefined
}

/** Gets each event to its subscribers, once and in order, from their cursor until they leave. */
export class FanOut {
  readonly history: History
  readonly index: SubscriberIndex
  readonly room: Room
  readonly #settings: EmbeddedSettings
  readonly #listener: FanOutListener
  readonly #unread = new Unread()
  #due: Subscriber[] = []
  /** The size of the events that wait for the end of this turn of the event loop. */
  #dueBytes = 0
  #heartbeat: NodeJS.Timeout | undefined

  constructor (settings: EmbeddedSettings, base: URL, listener: FanOutListener) {
    this.history = new History(settings.limits)
    this.room = new Room(settings.limits, (subscriber, reason) => this.#cutOff(subscriber, reason))
    this.index = new SubscriberIndex(base, (subscriber, usage) => this.room.charge(subscriber, usage))
    this.#settings = settings
    this.#listener = listener
  }

  dispatch (fields: EventFields, report?: PublishReport, stamp?: string): string {
    const id = fields.id ?? newEventId()
    const sequence = this.history.newest + 1
    const bytes = encodeEvent(fields, id)
    const event = { sequence, stamp, id, topics: fields.topics, private: fields.private, bytes }
    this.history.add(event)

    const alone = new Batch(event.bytes)
    let matched = 0
    let received = 0
    for (const subscribers of this.index.matching(event.topics)) {
      for (const subscriber of subscribers) {
        if (subscriber.sequence === sequence) continue
        subscriber.sequence = sequence
        matched++
        if (!subscriber.mayRead(event)) continue
        received++
        if (!subscriber.replaying) this.#queue(subscriber, event.bytes, alone)
      }
    }
    if (report) report.delivery = { connected: this.index.all.size, matched, received }

    // A loop that publishes and never yields would otherwise gather its events without end.
    if (received > 0) this.#dueBytes += event.bytes.length
    if (this.#dueBytes > this.#settings.limits.totalBuffer / 2) this.#flushAll()
    return id
  }

  /** Counts an entry of the log that is for no subscriber, so that cursors agree with the log's numbers. */
  passOver (id: string, stamp: string | undefined): void {
    this.history.add({ sequence: this.history.newest + 1, stamp, id, topics: [], private: true, bytes: noBytes })
  }

  /** Sends a subscriber all that follows the event numbered `after`, until `expiresAt`. */
  add (subscriber: Subscriber, tests: Compiled[], after: number, expiresAt: number | undefined): void {
    this.index.add(subscriber, tests)
    this.#watch(subscriber)
    if (expiresAt !== undefined) this.#endAt(subscriber, expiresAt)
    this.#heartbeat ??= setInterval(() => this.#beat(), Math.min(this.#settings.heartbeat * 1000, longestTimer)).unref()
    if (after < this.history.newest) this.#replay(subscriber, tests, after)
  }

  endAll (): void {
    for (const subscriber of this.index.all) this.#end(subscriber)
  }

  /** Breaks every stream off. A page takes one that ends in good order to have brought all that there was. */
  breakAll (): void {
    this.breakWhere(() => true)
  }

  breakWhere (test: (subscriber: Subscriber) => boolean): void {
    for (const subscriber of this.index.all) if (test(subscriber)) this.#break(subscriber)
  }

  /** Goes on from another place in the log. Subscribers find out what they have missed when they come back. */
  restartAt (position: Position, epoch: string): void {
    this.breakAll()
    this.history.restartAt(position, epoch)
  }

  // These closures last as long as the connection, so they are made where they can hold nothing else.
  #watch (subscriber: Subscriber): void {
    subscriber.response.on('close', () => this.#remove(subscriber))
  }

  #endAt (subscriber: Subscriber, time: number): void {
    const wait = time - Date.now()
    subscriber.expiry = wait > longestTimer
      ? setTimeout(() => this.#endAt(subscriber, time), longestTimer).unref()
      : setTimeout(() => this.#end(subscriber), wait).unref()
  }

  /** Reads the history at the subscriber's own pace, so a replay holds no memory and meets live events with no gap. */
  #replay (subscriber: Subscriber, tests: Compiled[], after: number): void {
    if (subscriber.gone) return
    subscriber.replaying = true
    const until = performance.now() + replaySlice.time
    const pieces = []
    let size = 0
    while (after < this.history.newest && size < replaySlice.bytes && performance.now() < until) {
      const event = this.history.at(++after)
      if (event === undefined) return this.#cutOff(subscriber, 'the history moved on before it had been replayed')
      if (!event.topics.some((topic) => tests.some(({ test }) => test(topic))) || !subscriber.mayRead(event)) continue
      pieces.push(event.bytes)
      size += event.bytes.length
    }

    const hasRoom = size === 0 || this.#write(subscriber, new Batch(joined(pieces)))
    const resume = (): unknown => setImmediate(() => this.#replay(subscriber, tests, after))
    if (after === this.history.newest) subscriber.replaying = false
    else if (hasRoom) resume()
    else subscriber.onceDrained(resume)
  }

  #queue (subscriber: Subscriber, bytes: Buffer, alone: Batch): void {
    if (subscriber.pending) {
      subscriber.pending = subscriber.pending.with(bytes)
    } else {
      subscriber.pending = alone
      if (this.#due.push(subscriber) === 1) setImmediate(this.#flushAll)
    }
  }

  readonly #flushAll = (): void => {
    const due = this.#due
    this.#due = []
    this.#dueBytes = 0
    for (const subscriber of due) this.#flush(subscriber)
  }

  #flush (subscriber: Subscriber): void {
    const { pending } = subscriber
    if (pending === undefined || subscriber.gone) return
    subscriber.pending = undefined
    const { buffer } = this.#settings.limits
    if (subscriber.backlog <= buffer) this.#write(subscriber, pending)
    else this.#cutOff(subscriber, `it left more than ${buffer} bytes (limits.buffer) unread`)
  }

  #write (subscriber: Subscriber, batch: Batch): boolean {
    const hasRoom = this.#unread.write(subscriber, batch)
    this.#unread.shed(this.#settings.limits.totalBuffer, this.#cutOffSlow)
    return hasRoom
  }

  readonly #cutOffSlow = (subscriber: Subscriber): void => {
    const { totalBuffer } = this.#settings.limits
    this.#cutOff(subscriber, `it was the slowest when all together had left ${totalBuffer} bytes (limits.totalBuffer) unread`)
  }

  /** A page takes a heartbeat to mean that it has had all that was published before. */
  #beat (): void {
    const catchingUp = this.#listener.catchUp()
    if (catchingUp) catchingUp.then(() => this.#sendBeat(), () => {})
    else this.#sendBeat()
  }

  #sendBeat (): void {
    const plain = new Batch(comment)
    const withCursor = new Batch(commentWithCursor(this.history.position))
    for (const subscriber of this.index.all) {
      const beat = subscriber.wantsCursors ? withCursor : plain
      if (!subscriber.replaying) this.#queue(subscriber, beat.bytes, beat)
    }
  }

  #end (subscriber: Subscriber): void {
    this.#flush(subscriber)
    if (subscriber.gone) return
    this.#remove(subscriber)
    subscriber.end()
  }

  #cutOff (subscriber: Subscriber, reason: string): void {
    if (subscriber.gone) return
    this.#listener.cutOff(reason)
    this.#break(subscriber)
  }

  #break (subscriber: Subscriber): void {
    this.#remove(subscriber)
    subscriber.response.destroy()
  }

  #remove (subscriber: Subscriber): void {
    if (subscriber.gone) return
    subscriber.gone = true
    subscriber.pending = undefined
    clearTimeout(subscriber.expiry)
    this.index.remove(subscriber)
    this.room.release(subscriber)
    this.#unread.forget(subscriber)
    if (this.index.all.size === 0) {
      clearInterval(this.#heartbeat)
      this.#heartbeat = undefined
    }
    this.#listener.left(subscriber)
  }
}
