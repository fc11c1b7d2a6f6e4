import { setMaxListeners } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { MercureError } from '../../mercure/errors.js'
import { poolSize } from '../../mercure/hubs/http/pool.js'
import { backoff } from '../../mercure/hubs/http/retry.js'
import type { HubLike } from '../../mercure/hubs/hub-interface.js'
import type { Update } from '../../mercure/updates/update.js'

const passingCodes = ['MERCURE_UNREACHABLE', 'MERCURE_HUB_BUSY', 'MERCURE_TIMEOUT', 'MERCURE_CONNECTION_LOST', 'MERCURE_QUEUE_FULL']

// Some of these leave it open whether the hub took the update. It keeps its id, so a page applies it once.
const mayPass = (error: unknown): boolean =>
  error instanceof MercureError && (passingCodes.includes(error.code) || error.status === 502 || error.status === 504)

/** Publishes to one hub, a few updates at a time, and tries again through a short outage. */
export class Outbox {
  readonly #hub: HubLike
  readonly #stop = new AbortController()
  readonly #waiting: Array<() => void> = []
  #free = poolSize
  #outage: unknown

  constructor (hub: HubLike) {
    this.#hub = hub
    setMaxListeners(0, this.#stop.signal)
  }

  /** `giveUpAt` is a time of `performance.now()`. */
  async publish (update: Update, giveUpAt: number): Promise<string> {
    const { signal } = this.#stop
    for (let tries = 0; ; tries++) {
      try {
        return await this.#try(update, giveUpAt)
      } catch (error) {
        signal.throwIfAborted()
        const wait = Math.min(backoff(tries), giveUpAt - performance.now())
        if (!mayPass(error) || wait <= 0) throw error
        await sleep(wait, undefined, { signal }).catch(() => {})
      }
    }
  }

  /** Fails all that is under way or still to come. */
  stop (): void {
    this.#stop.abort(new MercureError('MERCURE_CLOSED', 'The app closed before the hub took this broadcast', { cause: this.#outage }))
  }

  async #try (update: Update, giveUpAt: number): Promise<string> {
    const { signal } = this.#stop
    const earlierOutage = this.#outage
    if (this.#free-- <= 0) await new Promise<void>((resolve) => this.#waiting.push(resolve))
    let onStop!: () => void
    try {
      signal.throwIfAborted()
      // A long queue is no reason to drop an update, but a long queue for a hub that is down is. Only a
      // failure during this wait says so: an older one would keep every update from finding that the hub is back.
      if (this.#outage && this.#outage !== earlierOutage && performance.now() >= giveUpAt) throw this.#outage
      const id = await new Promise<string>((resolve, reject) => {
        signal.addEventListener('abort', onStop = () => reject(signal.reason as Error))
        Promise.resolve(this.#hub.publish(update, { signal })).then(resolve, reject)
      })
      this.#outage = undefined
      return id
    } catch (error) {
      if (mayPass(error)) this.#outage = error
      throw error
    } finally {
      if (onStop) signal.removeEventListener('abort', onStop)
      this.#free++
      this.#waiting.shift()?.()
    }
  }
}
