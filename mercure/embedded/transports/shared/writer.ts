import { MercureError } from '../../../errors.js'
import { unlessAborted } from '../../../hubs/http/deadline.js'
import { newEventId } from '../../../updates/event-id.js'
import type { EventFields } from '../../event.js'
import { itemFor } from './record.js'
import { batch, type Item, type Store } from './store.js'

/** How many bytes of records may wait for the engine. */
const maxWaitingBytes = 32 * 1024 * 1024

/** What a waiting item takes beside its record. */
const overhead = 500

interface Waiting extends Item {
  bytes: number
  signal: AbortSignal | undefined
  resolve (): void
  reject (error: unknown): void
}

/** Appends to a shared log in the order of its calls. What comes during one write goes together in the next. */
export class Writer {
  readonly #store: Store
  readonly #waiting: Waiting[] = []
  #bytes = 0
  #working: Promise<void> | undefined

  constructor (store: Store) {
    this.#store = store
  }

  /** Resolves to the event's id once the engine has it. */
  async append (fields: EventFields, signal: AbortSignal | undefined): Promise<string> {
    const id = fields.id ?? newEventId()
    const item = itemFor(fields, id)
    const bytes = Buffer.byteLength(item.record) + overhead
    if (this.#bytes > 0 && this.#bytes + bytes > maxWaitingBytes) {
      throw new MercureError('MERCURE_QUEUE_FULL', `${this.#bytes} bytes of updates are already waiting for ${this.#store.name}`, {
        hint: 'Check the server, and await each publish or each batch of them'
      })
    }

    this.#bytes += bytes
    const written = new Promise<void>((resolve, reject) => {
      this.#waiting.push({ ...item, bytes, signal, resolve, reject })
      this.#working ??= Promise.resolve().then(() => this.#work())
    })
    await unlessAborted(written, this.#store.name, signal)
    return id
  }

  /** Resolves when nothing waits any more. */
  async drained (): Promise<void> {
    await this.#working
  }

  async #work (): Promise<void> {
    while (this.#waiting.length > 0) {
      const items = this.#take(this.#batchLength())
      try {
        const wanted = items.filter(({ signal }) => !signal?.aborted)
        if (wanted.length > 0) await this.#store.append(wanted)
        for (const item of items) item.resolve()
      } catch (error) {
        // Those behind would overtake these, or each wait out the same outage in turn.
        for (const item of [...items, ...this.#take(this.#waiting.length)]) item.reject(error)
      }
    }
    this.#working = undefined
  }

  #batchLength (): number {
    const most = Math.min(this.#waiting.length, batch.count)
    let length = 0
    for (let bytes = 0; length < most && bytes < batch.bytes; length++) bytes += this.#waiting[length]!.bytes
    return length
  }

  #take (count: number): Waiting[] {
    const items = this.#waiting.splice(0, count)
    for (const { bytes } of items) this.#bytes -= bytes
    return items
  }
}
