import { MercureError } from '../../mercure/errors.js'
import type { HubLike } from '../../mercure/hubs/hub-interface.js'
import { Update } from '../../mercure/updates/update.js'
import { renderAttributes } from '../html/attributes.js'

/** Who gets an update. */
export interface Audience {
  topic: string
  private: boolean
}

export interface Log {
  warn (details: object, message: string): void
  error (details: object, message: string): void
}

/** How much memory the refreshes that are owed to one hub's pages may take, in bytes. */
const maxOwedBytes = 16 * 1024 * 1024

/** A refresh is kept as the JSON of this, which is far smaller than its update. */
type Owed = [topic: string, isPrivate: boolean, ifPresent: string | null]

const sizeOf = (key: string): number => Buffer.byteLength(key) + 80

function updateFor (key: string): Update {
  const [topic, isPrivate, ifPresent] = JSON.parse(key) as Owed
  const attributes = renderAttributes({ action: 'refresh', 'live-recovery': true, 'live-if-present': ifPresent ?? undefined })
  return new Update(topic, `<turbo-stream${attributes}></turbo-stream>`, { private: isPrivate })
}

/** In milliseconds: the wait before each round of tries, and the longest that one try and closing may take. */
const pause = 500
const patience = { publish: 10000, closing: 1000 }

/** A hub that refuses a topic will do so again. Any other failure may pass. */
const refusals = ['MERCURE_TOPIC_NOT_GRANTED', 'MERCURE_INVALID_TOPIC', 'MERCURE_REJECTED', 'MERCURE_TOO_LARGE']

/** Tells pages that may be wrong to refresh, as soon as the hub takes updates, however long that is. */
export class OwedRefreshes {
  readonly #hub: HubLike
  readonly #log: Log
  readonly #owed = new Set<string>()
  #bytes = 0
  #timer: NodeJS.Timeout | undefined
  #isClosed = false

  constructor (hub: HubLike, log: Log) {
    this.#hub = hub
    this.#log = log
  }

  /** With `ifPresent`, only the pages that hold the element of that id refresh. */
  owe (audience: Audience, ifPresent?: string): void {
    const key = JSON.stringify([audience.topic, audience.private, ifPresent ?? null] satisfies Owed)
    if (this.#isClosed || this.#owed.has(key)) return
    if (this.#bytes + sizeOf(key) > maxOwedBytes) {
      return this.#log.error({ topic: audience.topic }, `${this.#owed.size} topics already wait for a refresh, so this one's pages will not be told to`)
    }
    this.#keep(key)
    this.#schedule()
  }

  /** Tries once more, and reports what is still owed. */
  async close (): Promise<void> {
    this.#isClosed = true
    clearTimeout(this.#timer)
    // The timer of AbortSignal.timeout() would let the process end with the app still closing.
    const giveUp = new AbortController()
    const timer = setTimeout(() => giveUp.abort(), patience.closing)
    await this.#pay(giveUp.signal)
    clearTimeout(timer)
    if (this.#owed.size === 0) return
    this.#log.error({ count: this.#owed.size }, 'The app closed before the hub took the refreshes that make up for dropped broadcasts')
  }

  #keep (key: string): void {
    if (!this.#owed.has(key)) this.#bytes += sizeOf(key)
    this.#owed.add(key)
  }

  #schedule (): void {
    if (this.#timer || this.#isClosed) return
    this.#timer = setTimeout(async () => {
      await this.#pay()
      this.#timer = undefined
      if (this.#owed.size > 0) this.#schedule()
    }, pause).unref()
  }

  /** Publishes one refresh after another, and stops at the first that fails. */
  async #pay (until?: AbortSignal): Promise<void> {
    for (const key of [...this.#owed]) {
      if (this.#isClosed && until === undefined) return
      // Taken out first, so that a broadcast which is dropped meanwhile is owed a refresh of its own.
      if (!this.#owed.delete(key)) continue
      this.#bytes -= sizeOf(key)
      try {
        await this.#publish(updateFor(key), until ?? AbortSignal.timeout(patience.publish))
      } catch (error) {
        if (error instanceof MercureError && refusals.includes(error.code)) continue
        this.#keep(key)
        return
      }
    }
  }

  /** A hub of the app's own may ignore the signal. */
  #publish (update: Update, signal: AbortSignal): Promise<unknown> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted()
      const giveUp = (): void => reject(signal.reason as Error)
      signal.addEventListener('abort', giveUp)
      Promise.resolve(this.#hub.publish(update, { signal }))
        .then(resolve, reject)
        .finally(() => signal.removeEventListener('abort', giveUp))
    })
  }
}
