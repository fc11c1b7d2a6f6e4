// Follows the page's sources for one hub: it decides when they need a new feed, and passes the feed's events on.
import { isFetchOwed } from '../refresh/fetches.js'
import { isOutOfDate, isRefreshOwed } from '../refresh/schedule.js'
import { longAgo } from '../requests/navigations.js'
import { now } from '../timing.js'
import { Cursor } from './cursor.js'
import type { Feed } from './feed.js'
import { handOver, type Interests } from './handover.js'
import { Keeper } from './keeper.js'
import { Losses } from './losses.js'
import { Progress } from './progress.js'
import { showConnected, type Source, writeBookmark } from './source.js'
import { bearsWitness } from './witness.js'

/** A render of the whole page. */
export interface PageRender {
  /** When its request began. */
  startedAt: number
  isRefresh: boolean
}

/** How the page's sources differ from those before. */
interface Changes {
  /** Those that have just been rendered. */
  fresh: Source[]
  /** Those of the fresh whose lists the feed does not bring. */
  newcomers: Source[]
  /** Whether any of the fresh has a list that was there before. */
  repeatsLists: boolean
  /** Whether the page wants other lists than it did. */
  hasChanged: boolean
}

/** Anything but streams, such as an API's JSON on the same topic, is not for the page. */
const streamMarkup = /^\s*(<!--[^]*?-->\s*)?<turbo-stream/i

export class Connection {
  readonly #interests: Interests
  readonly #keeper: Keeper
  readonly #readSources: () => void
  #sources: Source[] = []
  #progress = this.#newProgress(undefined)
  #clockOffset = 0

  /** `readSources` takes in the changes to the page's sources that have not been yet. */
  constructor (src: string, readSources: () => void) {
    this.#interests = { src, cursor: new Cursor(), losses: new Losses(), lists: new Map(), joinedAt: 0 }
    this.#readSources = readSources
    this.#keeper = new Keeper({
      open: (previous, signal) => this.#open(previous, signal),
      onOpen: () => {
        this.show()
        if (this.#interests.cursor.isJoining) this.#keeper.connect()
      },
      onEnd: () => this.show()
    })
  }

  /** Takes the page's sources. It says whether the page must apply again the updates that came while it was loading. */
  follow (sources: Source[], render?: PageRender): boolean {
    const { fresh, newcomers, hasChanged, repeatsLists } = this.#takeIn(sources)
    const isNewPage = render !== undefined && fresh.length > 0
    const startsAnew = isNewPage && (hasChanged || !this.#feedCovers(render, fresh))
    if (render?.isRefresh && startsAnew) this.#interests.losses.startedAnew()
    else if (render) this.#interests.losses.recovered()

    if (sources.length === 0) {
      this.#dropFeed(true)
    } else if (startsAnew) {
      this.#dropFeed(repeatsLists || fresh.length === sources.length)
      this.#connectWith(fresh)
    } else if (hasChanged) {
      this.#connectWith(newcomers)
    }
    this.show()

    // A new feed replays what the render lacks, and a visit keeps its feed only if there is nothing.
    const keepsFeed = render !== undefined && sources.length > 0 && !startsAnew
    return keepsFeed && (render.isRefresh || !isNewPage)
  }

  bookmark (): void {
    const { cursor } = this.#interests
    const { position, witnesses } = this.#progress
    const isSure = !isRefreshOwed() && !isFetchOwed() && witnesses.size === 0
    for (const source of this.#sources) {
      // A preview has taken its page's place, and gets the updates. Turbo may be yet to copy that page for its cache.
      if (!source.element.isConnected) continue
      // One that has yet to join keeps its own position.
      const reached = cursor.isFollowing(source.key) ? position : source.position
      const isWhole = cursor.covers(source.key) || !cursor.isFollowing(source.key)
      writeBookmark(source, isSure && isWhole ? reached : undefined)
    }
  }

  show (): void {
    const isLive = this.#keeper.feed !== undefined && !isOutOfDate()
    for (const source of this.#sources) showConnected(source, isLive && this.#interests.cursor.reaches(source.key))
  }

  pause (): void {
    this.#keeper.pause()
    for (const witness of this.#progress.witnesses) witness.close()
  }

  resume (): void {
    const wasWaiting = this.#keeper.wake()
    if (wasWaiting && this.#sources.length > 0) this.#keeper.connect()
  }

  #takeIn (sources: Source[]): Changes {
    const { cursor, lists } = this.#interests
    // A source that was out of the page for a while starts again from its bookmark.
    const fresh = sources.filter(({ isFresh, key }) => isFresh || !lists.has(key))
    // A list that the app did not take may be good now that it has been rendered again.
    const wasRefused = (key: string): boolean => (lists.get(key)?.verdict ?? 'granted') !== 'granted'
    const newcomers = fresh.filter(({ key }) => !cursor.has(key) || wasRefused(key))
    const repeatsLists = fresh.some(({ key }) => cursor.has(key))

    const keys = new Set(sources.map(({ key }) => key))
    const hasShrunk = cursor.keepOnly(keys)
    for (const key of lists.keys()) if (!keys.has(key)) lists.delete(key)
    for (const { key, signed } of fresh) lists.set(key, { ...lists.get(key), signed })
    this.#sources = sources
    return { fresh, newcomers, repeatsLists, hasChanged: hasShrunk || newcomers.length > 0 }
  }

  /** Whether the open feed has been, and will go on, bringing all that a new render of the page may lack. */
  #feedCovers ({ startedAt, isRefresh }: PageRender, fresh: Source[]): boolean {
    const progress = this.#progress
    if (this.#keeper.feed === undefined) return false
    if (isRefresh) return progress.isCompleteSince(startedAt)
    if (!progress.isSettled || this.#interests.cursor.isJoining) return false
    if (progress.position !== undefined && fresh.every(({ position }) => position === progress.position)) return true

    // A cache may have answered with a page that is older than its request. A wrong clock costs only a new feed.
    const madeAt = Math.min(startedAt, ...fresh.map(({ since }) => since ? since + this.#clockOffset : longAgo))
    return progress.isCompleteSince(madeAt) && !progress.hasUpdatedSince(madeAt)
  }

  /** The sources that stay go on from the last event that was applied. With `repeatsEvents`, old ones count again. */
  #dropFeed (repeatsEvents: boolean): void {
    const { position, isSettled } = this.#progress
    this.#progress.abandon()
    this.#progress = this.#newProgress(position)
    if (repeatsEvents || !isSettled) this.#interests.cursor.rewind(position)
    this.#keeper.close()
  }

  #connectWith (newcomers: Source[]): void {
    for (const source of newcomers) this.#interests.cursor.add(source)
    if (newcomers.length > 0) this.#interests.joinedAt = now()
    this.#keeper.connect()
  }

  #newProgress (position: string | undefined): Progress {
    return new Progress(position, () => {
      this.#readSources()
      this.bookmark()
    })
  }

  async #open (previous: Feed | undefined, signal: AbortSignal): Promise<Feed> {
    const { cursor, losses } = this.#interests
    const since = now()
    const { feed, request, gap, clockOffset } = await handOver(this.#interests, previous, signal)
    const lists = { keys: request.keys, since }
    const progress = this.#progress
    const isFirst = progress.completeSince === undefined
    this.#clockOffset = clockOffset

    if (gap === 'doubtful') void this.#hearWitness(previous!)
    else previous?.close()
    if (gap === 'certain') void losses.lost(!isFirst && !request.joins)
    else losses.recovered()
    if (isFirst || request.joins || gap === 'certain') progress.completeSince = now()

    progress.pass(cursor.position)
    feed.listen((id, data) => {
      this.#readSources()
      if (progress.isAbandoned) return
      const isNew = cursor.receive(id, data !== undefined)
      const isForPage = isNew && data !== undefined && streamMarkup.test(data)
      progress.pass(cursor.position, isForPage ? data : undefined, lists)
    })
    return feed
  }

  async #hearWitness (old: Feed): Promise<void> {
    const progress = this.#progress
    progress.witnesses.add(old)
    const isWhole = await bearsWitness(old, this.#interests.cursor)
    progress.witnesses.delete(old)
    if (isWhole || progress.isAbandoned) return
    progress.completeSince = now()
    void this.#interests.losses.lost(true)
  }
}
