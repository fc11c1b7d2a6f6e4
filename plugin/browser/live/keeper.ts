// Keeps a feed open: it renews one before its token ends, and tries again after a failure.
import { backoff, now } from '../timing.js'
import type { Feed } from './feed.js'

export interface Keeping {
  /** Opens the next feed and puts it in charge. `previous` is still open, and is the opener's to close. */
  open (previous: Feed | undefined, signal: AbortSignal): Promise<Feed>
  onOpen (): void
  onEnd (): void
}

/** A feed can be open in the last three: one that is being renewed stays so until its successor has taken over. */
type State =
  | { name: 'closed' }
  | { name: 'paused' }
  | { name: 'opening', attempt: AbortController }
  | { name: 'open', renewal: number }
  | { name: 'retrying', retry: number }

/** A feed that has lasted this many milliseconds was no failure, however it ended. */
const healthyAge = 5000

/** How long to wait before connecting again, in milliseconds. A crowded hub has asked for a wider `spread`. */
export const retryDelay = (failures: number, spread: number): number =>
  Math.max(backoff(failures), Math.random() * spread)

export class Keeper {
  readonly #keeping: Keeping
  #state: State = { name: 'closed' }
  #feed: Feed | undefined
  #failures = 0
  #lastError: string | undefined

  constructor (keeping: Keeping) {
    this.#keeping = keeping
  }

  get feed (): Feed | undefined {
    return this.#feed?.isOpen ? this.#feed : undefined
  }

  /** Opens a new feed now, as when the page wants other topics. */
  connect (): void {
    if (this.#state.name === 'paused') return
    const attempt = new AbortController()
    this.#enter({ name: 'opening', attempt })
    const previous = this.feed
    this.#keeping.open(previous, attempt.signal).then(
      (feed) => attempt.signal.aborted ? feed.close() : this.#opened(feed, previous),
      (error: Error) => attempt.signal.aborted || this.#failed(error)
    )
  }

  close (): void {
    this.#failures = 0
    this.#stop(this.#state.name === 'paused' ? 'paused' : 'closed')
  }

  pause (): void {
    this.#stop('paused')
  }

  /** Ends a pause. It says whether it was paused or between tries, and so could connect now. */
  wake (): boolean {
    const { name } = this.#state
    if (name === 'paused') this.#enter({ name: 'closed' })
    return name === 'paused' || name === 'retrying'
  }

  #opened (feed: Feed, previous: Feed | undefined): void {
    const openedAt = now()
    if (previous) this.#failures = 0
    this.#feed = feed
    // The attempt has succeeded, so it is left without being aborted.
    this.#state = { name: 'open', renewal: setTimeout(() => this.connect(), renewalIn(feed.expiresAt - Date.now())) }
    this.#keeping.onOpen()

    void feed.ending.then((ending) => {
      const isHandingOver = ending === 'closed' && this.#state.name === 'opening'
      if (feed !== this.#feed || isHandingOver) return
      if (now() - openedAt > healthyAge) this.#failures = 0
      if (this.#state.name === 'open') this.#retry()
      this.#keeping.onEnd()
    })
  }

  #failed (error: Error): void {
    if (this.#failures === 0 || error.message !== this.#lastError) console.warn('Live updates are interrupted:', error.message)
    this.#lastError = error.message
    this.#retry()
    this.#keeping.onEnd()
  }

  #retry (): void {
    const delay = retryDelay(this.#failures++, this.#feed?.retrySpread ?? 0)
    this.#enter({ name: 'retrying', retry: setTimeout(() => this.connect(), delay) })
  }

  #stop (name: 'closed' | 'paused'): void {
    this.#enter({ name })
    this.#feed?.close()
    this.#feed = undefined
    this.#keeping.onEnd()
  }

  #enter (next: State): void {
    const state = this.#state
    if (state.name === 'opening') state.attempt.abort()
    else if (state.name === 'open') clearTimeout(state.renewal)
    else if (state.name === 'retrying') clearTimeout(state.retry)
    this.#state = next
  }
}

/**
 * The next feed must be open before this one ends. The official hub ends one as early as five seconds short of 80% of
 * its token's life, or of ten minutes.
 */
function renewalIn (lifetime: number): number {
  const life = Math.min(lifetime, 600000) * 0.8
  return Math.max(200, (life > 6000 ? life - 5000 : life) * 0.7)
}
