// Asks for a refresh when the hub cannot put the page right, but never in a loop.
import { markOutOfDate, requestRefresh } from '../refresh/schedule.js'
import { now, sleep } from '../timing.js'

/** How long the page waits when refreshing has not helped, in milliseconds. */
const rest = 60000

/** So many losses in a row, each as the page connects after the last one's refresh, are a loop. */
const loop = 3

export class Losses {
  readonly #staleAt = new Map<string, number>()
  #inARow = 0
  #followsRefresh = false

  /** Updates may have been missed. `isShared`: by every page of the app at once, as after a restart. */
  async lost (isShared: boolean): Promise<void> {
    if (this.#followsRefresh) this.#inARow++
    this.#followsRefresh = false
    if (this.#inARow >= loop) {
      markOutOfDate(undefined, true)
      await sleep(rest)
    }
    await requestRefresh({ spread: isShared ? 'recovery' : 'broadcast', followsLoss: isShared })
  }

  /** The page has been refreshed, and needs a new feed. Only a loss that follows this can be part of a loop. */
  startedAnew (): void {
    this.#followsRefresh = true
  }

  recovered (): void {
    this.#inARow = 0
    this.#followsRefresh = false
  }

  /** The app no longer takes the `stale` lists, and only a fresh page has new ones. */
  async reviewed (stale: string[], others: string[]): Promise<void> {
    for (const key of others) this.#staleAt.delete(key)
    const untried = stale.filter((key) => now() - (this.#staleAt.get(key) ?? -Infinity) > rest)
    if (untried.length === 0) return
    for (const key of stale) this.#staleAt.set(key, now())
    await requestRefresh({ spread: 'recovery', followsLoss: true })
  }
}
