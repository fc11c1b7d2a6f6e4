// The one way in which the page, or a frame of it, is refreshed: after a broadcast, a reply or a loss. It waits for
// whatever the user has under way, and goes on trying until the page is right.
import { isVisiting } from '../requests/navigations.js'
import { submissionsUnderWay } from '../requests/submissions.js'
import { backoff, now, sleep } from '../timing.js'

export interface Wish {
  /** Which of the app's delays spreads it among the pages that are refreshing too. */
  spread: 'none' | 'broadcast' | 'recovery'
  /** Updates may have been lost, so the server's word counts over what the page knows. */
  followsLoss?: boolean
  /** It answers the user's own form, which may then be cleared. */
  followsOwnChange?: boolean
  /** stream.reload() has named the frame. */
  isReload?: boolean
  /** The attributes of a refresh stream. */
  method?: string | null
  scroll?: string | null
}

/**
 * `shown`. `overtaken`: the user did something meanwhile, so it is tried again. `failed`: the app gave no answer, so it
 * is tried again later. `impossible`: the answer is not this page, or cannot be shown without taking away work.
 */
export type Result = 'shown' | 'overtaken' | 'failed' | 'impossible'

/** Fetches a frame, or else the page, and shows it. */
export type Attempt = (frame: Element | undefined, wish: Wish) => Promise<Result>

/** How long refreshes may fail before the page shows that it is not live, in milliseconds. */
const patience = 10000

/** The longest waits, in milliseconds. The app's own come with each token. */
export const delays = { none: 0, broadcast: 1500, recovery: 3000 }

let attempt: Attempt
let onStandingChange: () => void

/** Rendering a refresh applies streams, which may ask for a refresh, so the two are joined here and not by imports. */
export function setUpRefreshes (given: { attempt: Attempt, onStandingChange (): void }): void {
  ({ attempt, onStandingChange } = given)
}

export const isUserBusy = (): boolean => isVisiting() || submissionsUnderWay().length > 0

const attemptStarts = new WeakMap<Node, number>()

/** Pages that have just refreshed are spread out already, so under steady change they wait half as long. */
function longestWait ({ spread }: Wish, frame: Element | undefined): number {
  const sinceLast = now() - (attemptStarts.get(frame ?? document) ?? -Infinity)
  const isSteady = spread === 'broadcast' && sinceLast < delays.broadcast
  return isSteady ? delays.broadcast / 2 : delays[spread]
}

/** The refreshes of one frame, or of the page. One runs at a time, and all that are asked for meanwhile become one. */
class Refresher {
  readonly done: Promise<void>
  readonly #frame: Element | undefined
  #next: { wish: Wish, askedAt: number, dueAt: number } | undefined
  #notBefore = 0

  constructor (frame: Element | undefined, wish: Wish) {
    this.#frame = frame
    this.add(wish)
    this.done = this.#run().finally(() => refreshers.delete(frame))
  }

  add (wish: Wish): void {
    const earlier = this.#next
    const longest = longestWait(wish, this.#frame)
    // Drawing again for each of many wishes would bring all pages to the earliest moment.
    const isDueSoon = earlier !== undefined && earlier.dueAt <= now() + longest
    this.#next = {
      wish: {
        ...wish,
        isReload: wish.isReload || earlier?.wish.isReload,
        followsLoss: wish.followsLoss || earlier?.wish.followsLoss,
        followsOwnChange: wish.followsOwnChange || earlier?.wish.followsOwnChange
      },
      askedAt: now(),
      dueAt: isDueSoon ? earlier.dueAt : now() + Math.random() * longest
    }
  }

  /** A render that was asked for after the last wish has granted it. */
  grantUpTo (time: number): void {
    if (this.#next && this.#next.askedAt < time) this.#next = undefined
  }

  async #run (): Promise<void> {
    let failures = 0
    let failingSince = Infinity
    // The wish of a stream is granted after the streams that came with it.
    await sleep(0)
    while (this.#next && this.#frame?.isConnected !== false) {
      const wait = Math.max(this.#next.dueAt, this.#notBefore) - now()
      if (wait > 0 || isUserBusy()) {
        await sleep(wait > 0 ? Math.min(wait, 50) : 50)
        continue
      }

      const tried = this.#next
      attemptStarts.set(this.#frame ?? document, now())
      this.#next = undefined
      const result = await attempt(this.#frame, tried.wish).catch(asFailure)
      if (result === 'failed' || result === 'overtaken') this.#putBack(tried)
      if (result === 'failed') {
        failingSince = Math.min(failingSince, now())
        this.#notBefore = now() + backoff(failures++)
      } else if (result === 'shown') {
        failures = 0
        failingSince = Infinity
      }
      if (result === 'impossible' || now() - failingSince > patience) markOutOfDate(this.#frame, true)
    }
  }

  #putBack (tried: { wish: Wish, askedAt: number, dueAt: number }): void {
    const later = this.#next
    this.#next = tried
    if (later) this.add(later.wish)
    else this.grantUpTo(renderStarts.get(this.#frame ?? document) ?? -Infinity)
  }
}

function asFailure (error: unknown): Result {
  console.warn('The page could not be refreshed, and will try again:', error)
  return 'failed'
}

const refreshers = new Map<Element | undefined, Refresher>()
const outOfDate = new Set<Element | undefined>()
const renderStarts = new WeakMap<Node, number>()
const lastAsked = new WeakMap<Node, number>()

/** Resolves when there is no more to do for the page, or for that frame. */
export function requestRefresh (wish: Wish, frame?: Element): Promise<void> {
  lastAsked.set(frame ?? document, now())
  const refresher = refreshers.get(frame)
  if (refresher) refresher.add(wish)
  else refreshers.set(frame, new Refresher(frame, wish))
  return refreshers.get(frame)!.done
}

/** Hears of every render of the page or of a frame, whose request began at `startedAt`. */
export function noteRender (frame: Element | undefined, startedAt: number): void {
  renderStarts.set(frame ?? document, startedAt)
  refreshers.get(frame)?.grantUpTo(startedAt)
  markOutOfDate(frame, false)
}

/** A frame that was still loading may have been passed over by the page's refresh, or overtaken by its own. */
export const wasRefreshAskedSince = (frame: Element, time: number): boolean =>
  [document, frame].some((refreshed) => (lastAsked.get(refreshed) ?? -Infinity) > time)

/** What was owed to the page that has been left is nothing to a new one, which starts from a cursor of its own. */
export function forgetRefreshes (): void {
  noteRender(undefined, now())
}

export const isRefreshOwed = (): boolean => refreshers.size > 0 || isOutOfDate()

/** Whether the page is known to be behind, with no remedy in sight. */
export const isOutOfDate = (): boolean => [...outOfDate].some((frame) => frame?.isConnected !== false)

/** The mark goes at the next render of that frame, or of the page. */
export function markOutOfDate (frame: Element | undefined, isSo: boolean): void {
  if (isSo === outOfDate.has(frame)) return
  if (isSo) outOfDate.add(frame)
  else outOfDate.delete(frame)
  onStandingChange()
}
