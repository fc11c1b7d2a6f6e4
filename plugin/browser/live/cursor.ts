// Where a page stands in its hub's sequence of events. It knows nothing of the browser.
//
// An event's id says nothing of its order to anyone but the hub. So when a list of topics joins the page with a
// position of its own, as in a frame, the two cannot be compared. The lists that were there first are brought up to
// the present, and then all go on from the newcomer's position, passing over the events that they have had.
import { remember } from '../bounded.js'

/** A signed list of topics, as it stands in a page. */
export interface ListStart {
  /** The same for every list of the same topics for the same user. */
  key: string
  /** The last event that the markup round it is sure to include. */
  position: string | undefined
}

/** What to ask the hub for. */
export interface FeedRequest {
  keys: string[]
  from: string | undefined
  /** Whether it brings in lists whose position is not that of the others. */
  joins: boolean
}

/** The places of the topics in a list that the app has denied, or `all`. */
export type Denial = readonly number[] | 'all'

/** How many ids are remembered, to apply no event twice. */
const memory = 10000

export class Cursor {
  /** The last event that has been received. */
  #position: string | undefined
  /** The lists that have had every event up to the position, but for the topics that were denied. */
  readonly #followed = new Map<string, Denial>()
  /** Lists that have yet to join, with their own positions. */
  readonly #joining = new Map<string, string | undefined>()
  readonly #seen = new Map<string, true>()

  get position (): string | undefined {
    return this.#position
  }

  get isJoining (): boolean {
    return this.#joining.size > 0
  }

  has (key: string): boolean {
    return this.#followed.has(key) || this.#joining.has(key)
  }

  isFollowing (key: string): boolean {
    return this.#followed.has(key)
  }

  /** Whether all of a list's topics are up to the position. */
  covers (key: string): boolean {
    return this.#followed.get(key)?.length === 0
  }

  /** Whether any of a list's topics is. */
  reaches (key: string): boolean {
    return (this.#followed.get(key) ?? 'all') !== 'all'
  }

  /** Starts a list from its own position, whatever it has had so far. */
  add ({ key, position }: ListStart): void {
    this.#followed.delete(key)
    this.#joining.set(key, position)
  }

  /** Drops the other lists, and says whether there were any. */
  keepOnly (keys: ReadonlySet<string>): boolean {
    const gone = [...this.#followed.keys(), ...this.#joining.keys()].filter((key) => !keys.has(key))
    for (const key of gone) {
      this.#followed.delete(key)
      this.#joining.delete(key)
    }
    return gone.length > 0
  }

  /** Goes back, so that the events after `position` are applied again. */
  rewind (position: string | undefined): void {
    this.#position = position
    this.#seen.clear()
  }

  /** `isUpToDate`: the lists that are being followed have had all that came before the newcomers' markup was made. */
  next (isUpToDate: boolean): FeedRequest {
    const followed = [...this.#followed.keys()]
    const [first] = this.#joining
    const mustCatchUp = followed.length > 0 && !isUpToDate && first?.[1] !== this.#position
    if (first === undefined || mustCatchUp) return { keys: followed, from: this.#position, joins: false }

    const [, from] = first
    const newcomers = [...this.#joining].filter(([, position]) => position === from).map(([key]) => key)
    return { keys: [...followed, ...newcomers], from, joins: true }
  }

  /**
   * Notes that the hub is now sending what was asked for. It says whether a topic is back that had been denied while
   * the position moved on, so that its events in between are lost.
   */
  start ({ keys, from, joins }: FeedRequest, denials: readonly Denial[]): { hasRegained: boolean } {
    let hasRegained = false
    for (const [index, key] of keys.entries()) {
      const [before = [], current] = [this.#followed.get(key), denials[index]!]
      hasRegained ||= current !== 'all' && (before === 'all' || before.some((place) => !current.includes(place)))
      this.#joining.delete(key)
      this.#followed.set(key, current)
    }
    if (joins) this.#position = from
    return { hasRegained }
  }

  /** Lets other newcomers go before these, which the app has denied. */
  postpone (keys: readonly string[]): void {
    for (const [key, position] of [...this.#joining].filter(([key]) => keys.includes(key))) {
      this.#joining.delete(key)
      this.#joining.set(key, position)
    }
  }

  /** Takes a position that the hub knows, in place of one that it has lost. */
  skipTo (position: string | undefined): void {
    this.#position = position ?? this.#position
  }

  /** Moves on to an event, and says whether it is new. One with no id always is. */
  receive (id: string | undefined, hasData: boolean): boolean {
    if (!id) return true
    this.#position = id
    if (!hasData) return true
    if (this.#seen.has(id)) return false
    remember(this.#seen, id, true, memory)
    return true
  }

  hasReceived (id: string): boolean {
    return this.#seen.has(id)
  }
}
