import { newEventId } from '../event-id.js'
import type { Outcome } from '../publish-channel.js'
import { longestTimer } from '../settings.js'
import { Batch } from './batch.js'
import { encodeEvent, type EventFields } from './event.js'
import { History } from './history.js'
import type { EmbeddedSettings } from './options.js'
import { type Compiled, SubscriberIndex } from './subscriber-index.js'
import type { Subscriber } from './subscriber.js'

/** How long a replay may hold the event loop, in milliseconds, and how much it writes at a time. */
const replaySlice = { time: 4, bytes: 64 * 1024 }

export interface FanOutListener {
  left (subscriber: Subscriber): void
  cutOff (reason: string): void
}

/** Gets each event to its subscribers, once and in order, from their cursor until they leave. */
export class FanOut {
  readonly history: History
  readonly index: SubscriberIndex
  readonly #settings: EmbeddedSettings
  readonly #listener: FanOutListener
  #due: Subscriber[] = []
  #heartbeat: NodeJS.Timeout | undefined

  constructor (settings: EmbeddedSettings, base: URL, listener: FanOutListener) {
    this.history = new History(settings.limits)
    this.index = new SubscriberIndex(base)
    this.#settings = settings
    this.#listener = listener
  }

  dispatch (fields: EventFields, outcome?: Outcome): string {
    const id = fields.id ?? newEventId()
    const sequence = this.history.newest + 1
    const event = { sequence, id, topics: fields.topics, private: fields.private, bytes: encodeEvent(fields, id) }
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
    if (outcome) outcome.delivery = { connected: this.index.all.size, matched, received }
    return id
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

    const hasRoom = size === 0 || subscriber.response.write(Buffer.concat(pieces))
    const resume = (): unknown => setImmediate(() => this.#replay(subscriber, tests, after))
    if (after === this.history.newest) subscriber.replaying = false
    else if (hasRoom) resume()
    else subscriber.response.once('drain', resume)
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
    for (const subscriber of due) this.#flush(subscriber)
  }

  #flush (subscriber: Subscriber): void {
    const { pending } = subscriber
    if (pending === undefined || subscriber.gone) return
    subscriber.pending = undefined
    const { buffer } = this.#settings.limits
    if (subscriber.backlog <= buffer) subscriber.write(pending)
    else this.#cutOff(subscriber, `it left more than ${buffer} bytes (limits.buffer) unread`)
  }

  /**
   * Besides keeping the stream open, this moves the cursor of a quiet subscriber along. It would otherwise fall out
   * of the history while others are busy, and look like a loss.
   */
  #beat (): void {
    const bytes = Buffer.from(`:\nid: ${this.history.position}\n\n`)
    const alone = new Batch(bytes)
    for (const subscriber of this.index.all) if (!subscriber.replaying) this.#queue(subscriber, bytes, alone)
  }

  #end (subscriber: Subscriber): void {
    this.#flush(subscriber)
    if (subscriber.gone) return
    this.#remove(subscriber)
    subscriber.end()
  }

  #cutOff (subscriber: Subscriber, reason: string): void {
    this.#listener.cutOff(reason)
    this.#remove(subscriber)
    subscriber.response.destroy()
  }

  #remove (subscriber: Subscriber): void {
    if (subscriber.gone) return
    subscriber.gone = true
    subscriber.pending = undefined
    clearTimeout(subscriber.expiry)
    this.index.remove(subscriber)
    if (this.index.all.size === 0) {
      clearInterval(this.#heartbeat)
      this.#heartbeat = undefined
    }
    this.#listener.left(subscriber)
  }
}
