import { MercureError } from '../../errors.js'
import type { Deadline } from './deadline.js'

/** How long to wait before another try, in milliseconds. The jitter keeps many waiters from returning at once. */
export function backoff (tries: number, longest = 1000): number {
  return Math.min(100 * 2 ** tries, longest) * (0.5 + Math.random() / 2)
}

/** In milliseconds. One mistaken header must not silence an app for a day. */
const longestPause = 5 * 60 * 1000

/** The wait that a busy hub has asked for. It holds for every request, not just the one that met it. */
export class Pause {
  readonly #url: string
  #endsAt = 0
  #status: number | undefined

  constructor (url: string) {
    this.#url = url
  }

  /** In milliseconds. */
  get left (): number {
    return Math.max(0, this.#endsAt - performance.now())
  }

  /** Hears of each answer. */
  note (status: number, headers: Record<string, unknown>): void {
    if (status !== 429 && status !== 503) return
    const value = String(headers['retry-after']).trim()
    const wait = (/^\d+(\.\d+)?$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now()) || 0
    this.#endsAt = Math.max(this.#endsAt, performance.now() + Math.min(wait, longestPause))
    this.#status = status
  }

  /** Fails at once if the pause outlasts the deadline. */
  async waitOut (deadline: Deadline): Promise<void> {
    while (this.left > 0) {
      if (this.left >= deadline.left) throw this.failure()
      await deadline.sleep(this.left)
    }
  }

  failure (): MercureError {
    const seconds = Math.ceil(this.left / 1000)
    return new MercureError('MERCURE_HUB_BUSY', `The hub at ${this.#url} is busy (${this.#status}), and has asked for no request in the next ${seconds} s`, {
      url: this.#url,
      status: this.#status,
      hint: 'This one was not sent; try again later'
    })
  }
}
