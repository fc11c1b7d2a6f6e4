import { unlessAborted } from '../../../hubs/http/deadline.js'
import { closed } from '../../../hubs/http/failures.js'
import type { EventFields } from '../../event.js'
import type { AppendOptions, Receiver, Transport } from '../transport.js'
import { Reader } from './reader.js'
import type { Store } from './store.js'
import { Writer } from './writer.js'

/** In milliseconds: how long reads may fail before subscribers are told, and the wait between those reads. */
const outage = { grace: 1000, retry: 250 }

/** A log in Redis or Postgres. This process's own events reach its subscribers as all others do: by being read. */
export class SharedTransport implements Transport {
  readonly isShared = true
  readonly #store: Store
  readonly #receiver: Receiver
  readonly #reader: Reader
  readonly #writer: Writer
  #state: 'new' | 'live' | 'down' | 'closed' = 'new'
  #opening: Promise<void> | undefined
  /** The read that began last, which never rejects, and the one that waits for it. */
  #latestRead: Promise<void> = Promise.resolve()
  #nextRead: Promise<void> | undefined
  #failingSince: number | undefined
  #poll: NodeJS.Timeout | undefined

  constructor (store: Store, receiver: Receiver) {
    this.#store = store
    this.#receiver = receiver
    this.#reader = new Reader(store, receiver)
    this.#writer = new Writer(store)
  }

  open (): Promise<void> {
    return this.#opening ??= this.#open()
  }

  async append (fields: EventFields, { signal }: AppendOptions): Promise<string> {
    const id = await this.#writer.append(fields, signal)
    // Nobody would notice the loss of an entry that nobody has read. Until then, the publisher must try again.
    await unlessAborted(this.catchUp(), this.#store.name, signal)
    return id
  }

  /** All who ask during one read share the next, so there is never more than one at a time. */
  catchUp (): Promise<void> {
    return this.#nextRead ??= this.#latestRead.then(() => {
      this.#nextRead = undefined
      const read = this.#read()
      this.#latestRead = read.catch(() => {})
      return read
    })
  }

  async close (): Promise<void> {
    await this.#writer.drained()
    if (this.#failingSince === undefined) await this.#nextRead?.catch(() => {})
    this.#state = 'closed'
    clearTimeout(this.#poll)
    await this.#store.close()
  }

  async #open (): Promise<void> {
    try {
      this.#store.watch?.(this.#wake)
      await this.catchUp()
    } catch (error) {
      // An app that fails to start is not closed by anyone.
      await this.close()
      throw error
    }
  }

  readonly #wake = (): void => {
    this.catchUp().catch(() => {})
  }

  async #read (): Promise<void> {
    if (this.#state === 'closed') throw closed(this.#store.name)
    const startedAt = performance.now()
    try {
      await this.#reader.readToEnd()
      this.#noteSuccess()
    } catch (error) {
      this.#noteFailure(error as Error, startedAt)
      throw error
    } finally {
      this.#pollLater()
    }
  }

  #pollLater (): void {
    clearTimeout(this.#poll)
    if (this.#state === 'closed') return
    const wait = this.#failingSince === undefined ? this.#store.pollInterval : outage.retry
    this.#poll = setTimeout(this.#wake, wait).unref()
  }

  #noteSuccess (): void {
    this.#failingSince = undefined
    if (this.#state === 'down') this.#receiver.warn(`The log in ${this.#store.name} can be read again.`)
    if (this.#state !== 'closed') this.#state = 'live'
  }

  #noteFailure (error: Error, startedAt: number): void {
    this.#failingSince ??= startedAt
    if (this.#state !== 'live' || performance.now() - this.#failingSince < outage.grace) return
    this.#state = 'down'
    this.#receiver.interrupt()
    this.#receiver.warn(`The embedded hub cannot read its log, and pages are not live until it can. ${error.message}`)
  }
}
