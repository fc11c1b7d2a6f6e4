import { setMaxListeners } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Dispatcher } from 'undici'
import { detached } from '../../memory/detached.js'
import type { Protocol } from '../../protocol/protocol.js'
import { fromHeaderText } from '../../updates/discovery.js'
import { subscribeQuery } from '../../updates/subscribe-url.js'
import { Update } from '../../updates/update.js'
import type { SubscriberTokenOptions } from '../hub-interface.js'
import { type HubLog, type LogListener, readerPayload } from '../hub-log.js'
import type { HubPool } from './pool.js'
import { backoff } from './retry.js'

/** What reading a hub's log needs of its client. */
export interface LogAccess {
  url: string
  protocol: Protocol
  /** Not the publishers' pool, in which a reader would hold up a publish. */
  pool: HubPool
  timeout: number
  token (options: SubscriberTokenOptions): Promise<string>
  publish (update: Update, signal: AbortSignal): Promise<string>
  onWarning (message: string): void
}

interface Subscribed extends Pick<Dispatcher.ResponseData, 'body'> {
  /** Whether the hub has found the cursor. */
  isResumed: boolean
}

/** The topic of the updates that give a position to a hub which has told of none. */
const markerTopic = 'urn:fastify-turbo:position'

/** In milliseconds: how long the stream may be silent, how long a marker counts as recent, and the longest retry. */
const limits = { silence: 120000, marker: 1000, retry: 2000 }

/** How many ids are remembered, to tell whether the answer to a publish is behind the log. */
const memory = 1000

/**
 * An external hub's log. The protocol has no cursor for "now", so this subscribes to every topic and notes the last id.
 * The position is never ahead of the hub: one that is behind makes a page apply an update twice, but never lose one.
 */
export class RemoteLog implements HubLog {
  /** The latest id that is known to be in the hub. */
  position: string | undefined
  readonly #access: LogAccess
  readonly #listeners: LogListener[] = []
  readonly #recentIds = new Set<string>()
  readonly #closing = new AbortController()
  /** Where reading goes on after a break. The position may have moved on by this process's own publishing. */
  #lastRead: string | undefined
  #isFollowing = false
  #markedAt = -Infinity
  #hasWarned = false

  constructor (access: LogAccess) {
    this.#access = access
    setMaxListeners(0, this.#closing.signal)
  }

  notePublished (id: string): void {
    if (!this.#recentIds.has(id)) this.position = id
  }

  listen (listener: LogListener): void {
    this.#listeners.push(listener)
  }

  follow (): void {
    if (this.#isFollowing) return
    this.#isFollowing = true
    void this.#keepReading()
  }

  mark (): void {
    if (this.#isFollowing || performance.now() - this.#markedAt < limits.marker) return
    this.#markedAt = performance.now()
    void this.#publishMarker()
  }

  async has (cursor: string): Promise<boolean> {
    const { body, isResumed } = await this.#subscribe(markerTopic, cursor)
    body.destroy()
    return isResumed
  }

  async close (): Promise<void> {
    this.#closing.abort()
    await this.#access.pool.close()
  }

  async #keepReading (): Promise<void> {
    const { signal } = this.#closing
    for (let failures = 0, isFirst = true; !signal.aborted; failures++, isFirst = false) {
      const startedAt = performance.now()
      await this.#read(isFirst).catch((error: unknown) => {
        // A restart of the hub is no news. Several failures in a row are.
        if (failures >= 3) this.#warn('read the updates of', error)
      })
      if (performance.now() - startedAt > limits.retry) failures = 0
      const wait = Math.max(backoff(failures, limits.retry), this.#access.pool.pause.left)
      await sleep(wait, undefined, { signal, ref: false }).catch(() => {})
    }
  }

  async #read (isFirst: boolean): Promise<void> {
    const { createParser } = await import('eventsource-parser')
    const { body, isResumed } = await this.#subscribe('*', this.#lastRead ?? this.position)
    if (!isResumed) void this.#publishMarker()
    if (!isResumed && !isFirst) for (const listener of this.#listeners) listener.onGap()

    const parser = createParser({ onEvent: ({ id, data }) => this.#take(id && detached(id), data) })
    const decoder = new TextDecoder()
    for await (const chunk of body) parser.feed(decoder.decode(chunk as Buffer, { stream: true }))
  }

  #take (id: string | undefined, data: string): void {
    if (id) {
      this.position = this.#lastRead = id
      this.#recentIds.add(id)
      if (this.#recentIds.size > memory) this.#recentIds.delete(this.#recentIds.values().next().value!)
    }
    for (const listener of this.#listeners) listener.onUpdate(data)
  }

  async #subscribe (topic: string, cursor: string | undefined): Promise<Subscribed> {
    const { url, protocol, pool, timeout } = this.#access
    this.#closing.signal.throwIfAborted()
    const token = await this.#access.token({ subscribe: topic, payload: readerPayload, lifetime: 3600 })
    const dispatcher = await pool.open()
    const { origin, pathname } = new URL(url)

    const { statusCode, headers, body } = await dispatcher.request({
      origin,
      path: pathname + subscribeQuery(protocol, topic, cursor),
      method: 'GET',
      headers: { authorization: `Bearer ${token}`, accept: 'text/event-stream' },
      headersTimeout: timeout,
      bodyTimeout: limits.silence,
      signal: this.#closing.signal
    })
    body.on('error', () => {})
    if (statusCode !== 200) {
      pool.pause.note(statusCode, headers)
      body.destroy()
      throw new Error(`it answered ${statusCode}`)
    }
    const resumedAt = fromHeaderText(String(headers[protocol.cursorHeader.toLowerCase()]))
    return { body, isResumed: resumedAt === cursor }
  }

  async #publishMarker (): Promise<void> {
    try {
      const marker = new Update(markerTopic, 'position', { private: true })
      this.notePublished(await this.#access.publish(marker, this.#closing.signal))
    } catch (error) {
      this.#warn(`publish to ${markerTopic} at`, error)
    }
  }

  #warn (action: string, error: unknown): void {
    if (this.#hasWarned || this.#closing.signal.aborted) return
    this.#hasWarned = true
    this.#access.onWarning(`This process cannot ${action} the hub at ${this.#access.url} (${(error as Error).message}). Until it can, it does not know where the hub stands, and a live page may refresh once after it connects.`)
  }
}
