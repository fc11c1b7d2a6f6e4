import { now } from '../timing.js'
import { deliver, type Lists } from '../updates/inbox.js'
import type { Feed } from './feed.js'

/** How far a hub's events have got with the page that is on screen. A page that starts anew gets a new one. */
export class Progress {
  /** The last event that has been applied. */
  position: string | undefined
  /** Since when every update has come. There is no such time before the first feed. */
  completeSince: number | undefined
  /** Old feeds that have yet to show that they covered a gap. */
  readonly witnesses = new Set<Feed>()
  isAbandoned = false
  #unapplied = 0
  #lastUpdateAt: number | undefined
  readonly #onSettled: () => void

  /** `onSettled` hears whenever all that has come has been applied. */
  constructor (position: string | undefined, onSettled: () => void) {
    this.position = position
    this.#onSettled = onSettled
  }

  get isSettled (): boolean {
    return this.#unapplied === 0
  }

  isCompleteSince (time: number): boolean {
    return this.completeSince !== undefined && this.completeSince < time
  }

  hasUpdatedSince (time: number): boolean {
    return this.#lastUpdateAt !== undefined && this.#lastUpdateAt > time
  }

  /** Passes an event on to the page. One with no markup only moves the position, in its turn. */
  pass (position: string | undefined, markup?: string, lists?: Lists): void {
    if (markup !== undefined) this.#unapplied++
    deliver({
      markup,
      lists,
      isWanted: () => !this.isAbandoned,
      onApplied: () => {
        this.position = position
        if (markup !== undefined) {
          this.#unapplied--
          this.#lastUpdateAt = now()
        }
        if (this.isSettled) this.#onSettled()
      }
    })
  }

  /** Drops what has come and has not been applied. */
  abandon (): void {
    this.isAbandoned = true
    for (const witness of this.witnesses) witness.close()
  }
}
