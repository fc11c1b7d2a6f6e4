import { setTimeout as sleep } from 'node:timers/promises'
import { MercureError } from '../../mercure/errors.js'
import type { HubLike } from '../../mercure/hubs/hub-interface.js'
import { newEventId } from '../../mercure/updates/event-id.js'
import { defaultMaxUpdateSize } from '../../mercure/updates/update-body.js'
import { Update } from '../../mercure/updates/update.js'
import { Outbox } from './outbox.js'

export interface QueueSettings {
  /** How many broadcasts may wait for one hub. Default 10,000. */
  maxQueued: number
  /** How many bytes of markup or JSON they may have in all. Default 32 MiB. */
  maxQueuedBytes: number
  /** How long a broadcast waits for a hub that is down, in milliseconds. Default 15,000. */
  retryFor: number
  /** How long a refresh waits for more of its kind, in milliseconds. Default 100. */
  debounce: number
}

export interface UpdateContent {
  data: string | Promise<string>
  /** Set for a lone refresh: its markup with no sender, which stands for the refreshes of several. */
  plainRefresh?: string
}

export interface RenderedBroadcast extends UpdateContent {
  topics: readonly string[]
  private: boolean
  /** Streams can be joined with their neighbours; JSON cannot. */
  kind: 'streams' | 'json'
}

export interface QueueListener {
  /** Hears of each update before its first try. */
  publishing (update: Update): void
  /** Hears once of each update that was not published. There is no update when it could not be rendered. */
  failed (error: unknown, update: Update | undefined): void
}

interface Entry extends RenderedBroadcast {
  queuedAt: number
  /** What it counts as against `maxQueuedBytes`, until it leaves the queue. */
  bytes: number | undefined
  published: Promise<string>
  resolve (id: string): void
  reject (error: unknown): void
}

/** Broadcasts on their way to one hub: in order within a topic, joined while they wait, and bounded. */
export class BroadcastQueue {
  readonly #hub: HubLike
  readonly #settings: QueueSettings
  readonly #listener: QueueListener
  readonly #outbox: Outbox
  readonly #lanes = new Map<string, { entries: Entry[], newest: Entry }>()
  #size = 0
  #bytes = 0
  #closing = false

  constructor (hub: HubLike, settings: QueueSettings, listener: QueueListener) {
    this.#hub = hub
    this.#settings = settings
    this.#listener = listener
    this.#outbox = new Outbox(hub)
  }

  /** Resolves to the id of the update that carried the broadcast, or to `''` if its template gave nothing to send. */
  add (broadcast: RenderedBroadcast): Promise<string> {
    const topic = broadcast.topics[0]!
    const lane = this.#lanes.get(topic)
    const last = lane?.entries.at(-1)
    if (broadcast.plainRefresh && last?.plainRefresh === broadcast.plainRefresh && last.private === broadcast.private) {
      // A tab ignores a refresh that carries its own request id, and must not ignore another's change with it.
      if (last.data !== broadcast.data) last.data = broadcast.plainRefresh
      return last.published
    }

    // The spread comes last, because V8 is slow to add properties to a copy that starts with one.
    const entry = { queuedAt: performance.now(), bytes: 0, ...broadcast } as Entry
    entry.published = new Promise((resolve, reject) => {
      entry.resolve = resolve
      entry.reject = reject
    })
    try {
      this.#admit(entry)
    } catch (error) {
      this.#fail([entry], error)
      return entry.published
    }

    if (lane) {
      lane.entries.push(lane.newest = entry)
    } else {
      const entries = [entry]
      this.#lanes.set(topic, { entries, newest: entry })
      queueMicrotask(() => void this.#work(topic, entries))
    }
    return entry.published
  }

  /** Resolves when every broadcast so far has been published or reported. Later ones cannot keep it waiting. */
  async flush (): Promise<void> {
    await Promise.allSettled([...this.#lanes.values()].map(({ newest }) => newest.published))
  }

  /** Flushes, but reports whatever still waits after `patience` milliseconds. */
  async close (patience: number): Promise<void> {
    this.#closing = true
    const timer = setTimeout(() => this.#outbox.stop(), patience)
    await this.flush()
    clearTimeout(timer)
  }

  /** Gives an entry its place, or throws if there is none. Markup that is still being rendered counts once it is. */
  #admit (entry: Entry): void {
    const { maxQueued } = this.#settings
    const { data } = entry
    if (typeof data !== 'string') {
      entry.data = data.then((markup) => this.#count(entry, markup))
      // Its turn may come long after it has failed to render.
      entry.data.catch(() => {})
    }
    if (this.#size++ >= maxQueued) throw queueFull(`${maxQueued} broadcasts`, 'maxQueued')
    if (typeof data === 'string') this.#count(entry, data)
  }

  #count (entry: Entry, data: string): string {
    if (entry.bytes === undefined) return data
    const bytes = Buffer.byteLength(data)
    // A broadcast that waits alone is bounded by the hub's maxUpdateSize.
    if (this.#bytes > 0 && this.#bytes + bytes > this.#settings.maxQueuedBytes) {
      throw queueFull(`${this.#bytes} bytes of broadcasts`, 'maxQueuedBytes')
    }
    entry.bytes = bytes
    this.#bytes += bytes
    return data
  }

  #release (entries: Entry[]): void {
    this.#size -= entries.length
    for (const entry of entries) {
      this.#bytes -= entry.bytes ?? 0
      entry.bytes = undefined
    }
  }

  async #work (topic: string, entries: Entry[]): Promise<void> {
    for (let first; (first = entries[0]);) {
      const wait = first.plainRefresh ? first.queuedAt + this.#settings.debounce - performance.now() : 0
      if (wait > 0 && !this.#closing) await sleep(wait)
      try {
        if (typeof first.data !== 'string') first.data = await this.#rendered(first.data)
      } catch (error) {
        this.#fail(entries.splice(0, 1), error)
        continue
      }
      await this.#publish(entries.splice(0, await this.#joinable(entries)))
    }
    this.#lanes.delete(topic)
  }

  /** A template that never ends must not hold up its topic for good. */
  async #rendered (data: Promise<string>): Promise<string> {
    const patience = Math.max(this.#settings.retryFor, 5000)
    let timer
    const late = new Promise<never>((_resolve, reject) => {
      timer = setTimeout(() => reject(new MercureError('MERCURE_TIMEOUT', `A broadcast's template took over ${patience} ms`)), patience)
    })
    return Promise.race([data, late]).finally(() => clearTimeout(timer!))
  }

  /** How many entries at the front fit in one update for one audience. */
  async #joinable (entries: Entry[]): Promise<number> {
    const first = entries[0]!
    if (entries.length === 1 || first.kind !== 'streams') return 1
    // The id and the names of the fields take the rest.
    let room = (this.#hub.maxUpdateSize ?? defaultMaxUpdateSize) - encodeURIComponent(first.topics[0]!).length - 100
    let count = 0
    for (const entry of entries) {
      if (entry.kind !== 'streams' || entry.private !== first.private) break
      // This takes a template's markup if it is ready, and does not wait if it is not.
      const data = typeof entry.data === 'string' ? entry.data : await Promise.race([entry.data, undefined]).catch(() => {})
      if (data === undefined || (room -= encodeURIComponent(data.toWellFormed()).length) < 0) break
      entry.data = data
      count++
    }
    return Math.max(count, 1)
  }

  async #publish (entries: Entry[]): Promise<void> {
    let update
    try {
      if (entries.every(({ data }) => data === '')) return this.#succeed(entries, '')
      update = updateFor(entries)
      // The update has its own copy of markup that was joined.
      for (const entry of entries) entry.data = ''
      this.#listener.publishing(update)
      const id = await this.#outbox.publish(update, entries.at(-1)!.queuedAt + this.#settings.retryFor)
      this.#succeed(entries, id)
    } catch (error) {
      this.#fail(entries, error, update)
    }
  }

  #succeed (entries: Entry[], id: string): void {
    this.#release(entries)
    for (const entry of entries) entry.resolve(id)
  }

  #fail (entries: Entry[], error: unknown, update?: Update): void {
    this.#release(entries)
    try {
      if (typeof entries[0]!.data === 'string') update ??= updateFor(entries)
    } catch {
      // What cannot be made into an update is reported without one.
    }
    this.#listener.failed(error, update)
    for (const entry of entries) entry.reject(error)
  }
}

function queueFull (what: string, option: keyof QueueSettings): MercureError {
  return new MercureError('MERCURE_QUEUE_FULL', `${what} are already waiting for the hub, so this one was dropped`, {
    hint: `Check the hub; for bulk work use withoutBroadcasts(), or raise broadcasts.${option}`
  })
}

function updateFor (entries: Entry[]): Update {
  const { topics, private: isPrivate } = entries[0]!
  return new Update(topics, entries.map(({ data }) => data as string).join(''), { private: isPrivate, id: newEventId() })
}
