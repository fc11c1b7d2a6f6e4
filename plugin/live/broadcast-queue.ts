import { setTimeout as sleep } from 'node:timers/promises'
import { MercureError } from '../../mercure/errors.js'
import { newEventId } from '../../mercure/event-id.js'
import type { HubLike } from '../../mercure/hub-interface.js'
import { defaultMaxUpdateSize } from '../../mercure/update-body.js'
import { Update } from '../../mercure/update.js'
import { Outbox } from './outbox.js'

export interface QueueSettings {
  /** How many broadcasts may wait for one hub. Default 10,000. */
  maxQueued: number
  /** How long a broadcast waits for a hub that is down, in milliseconds. Default 15,000. */
  retryFor: number
  /** How long a refresh waits for more of its kind, in milliseconds. Default 100. */
  debounce: number
}

export interface Message {
  topics: readonly string[]
  private: boolean
  data: string | Promise<string>
  /** Streams can be joined with their neighbours; JSON cannot. */
  kind: 'streams' | 'json'
  /** Set for a lone refresh: its markup with no sender, which stands for the refreshes of several. */
  plainRefresh?: string
}

/** Hears once of each update that was not published. There is no update when it could not be rendered. */
export type OnFailure = (error: unknown, update: Update | undefined) => void

interface Entry extends Message {
  queuedAt: number
  published: Promise<string>
  resolve (id: string): void
  reject (error: unknown): void
}

/** Broadcasts on their way to one hub: in order within a topic, joined while they wait, and bounded. */
export class BroadcastQueue {
  readonly #hub: HubLike
  readonly #settings: QueueSettings
  readonly #onFailure: OnFailure
  readonly #outbox: Outbox
  readonly #lanes = new Map<string, { entries: Entry[], newest: Entry }>()
  #size = 0
  #closing = false

  constructor (hub: HubLike, settings: QueueSettings, onFailure: OnFailure) {
    this.#hub = hub
    this.#settings = settings
    this.#onFailure = onFailure
    this.#outbox = new Outbox(hub)
  }

  /** Resolves to the id of the update that carried the message. */
  add (message: Message): Promise<string> {
    const topic = message.topics[0]!
    const lane = this.#lanes.get(topic)
    const last = lane?.entries.at(-1)
    if (message.plainRefresh && last?.plainRefresh === message.plainRefresh && last.private === message.private) {
      // A tab ignores a refresh that carries its own request id, and must not ignore another's change with it.
      if (last.data !== message.data) last.data = message.plainRefresh
      return last.published
    }

    // The spread comes last, because V8 is slow to add properties to a copy that starts with one.
    const entry = { queuedAt: performance.now(), ...message } as Entry
    entry.published = new Promise((resolve, reject) => {
      entry.resolve = resolve
      entry.reject = reject
    })
    // Its turn may come long after it has failed to render.
    if (typeof entry.data !== 'string') entry.data.catch(() => {})

    const { maxQueued } = this.#settings
    if (this.#size++ >= maxQueued) {
      this.#fail([entry], new MercureError('MERCURE_QUEUE_FULL', `${maxQueued} broadcasts are already waiting for the hub, so this one was dropped`, {
        hint: 'Check the hub; for bulk work use withoutBroadcasts(), or raise broadcasts.maxQueued'
      }))
    } else if (lane) {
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
      update = updateFor(entries)
      const id = await this.#outbox.publish(update, entries.at(-1)!.queuedAt + this.#settings.retryFor)
      this.#size -= entries.length
      for (const entry of entries) entry.resolve(id)
    } catch (error) {
      this.#fail(entries, error, update)
    }
  }

  #fail (entries: Entry[], error: unknown, update?: Update): void {
    this.#size -= entries.length
    try {
      if (typeof entries[0]!.data === 'string') update ??= updateFor(entries)
    } catch {
      // What cannot be made into an update is reported without one.
    }
    this.#onFailure(error, update)
    for (const entry of entries) entry.reject(error)
  }
}

function updateFor (entries: Entry[]): Update {
  const { topics, private: isPrivate } = entries[0]!
  return new Update(topics, entries.map(({ data }) => data as string).join(''), { private: isPrivate, id: newEventId() })
}
