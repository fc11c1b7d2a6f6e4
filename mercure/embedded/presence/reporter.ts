import { randomBytes } from 'node:crypto'
import type { Report } from './report.js'
import type { Seats } from './seats.js'

/** In milliseconds: the least time that a report is given to itself, and the wait after one that failed. */
const pace = { gap: 200, retry: 1000 }

/** About how much text one report holds. */
const partSize = 256 * 1024

/** What the next report must do beside telling of changes. */
interface Duties {
  listsAll?: boolean
  asks?: boolean
  answers?: boolean
}

export interface ReporterOptions {
  seats: Seats
  /** In milliseconds. There is none where no other process could outlive this one. */
  lease: number | undefined
  wants (): string[]
  send (report: Report): Promise<unknown>
}

type Part = Pick<Report, 'here' | 'gone'>

/** Writes this process's reports: one at a time, a few a second at most, and often enough to keep its lease. */
export class Reporter {
  readonly node = randomBytes(9).toString('base64url')
  readonly #options: ReporterOptions
  #state: 'reporting' | 'renewing only' | 'closed' = 'reporting'
  #duties: Duties = { listsAll: true }
  #number = 0
  /** The round that began last, and the one that waits for it and for its turn. Neither rejects. */
  #latestRound: Promise<void> = Promise.resolve()
  #nextRound: Promise<void> | undefined
  #quietUntil = 0
  #renewal: NodeJS.Timeout | undefined
  #isFailing = false

  constructor (options: ReporterOptions) {
    this.#options = options
  }

  /** Reports soon, and resolves when that has been tried. */
  report (duties: Duties = {}): Promise<void> {
    Object.assign(this.#duties, duties)
    return this.#nextRound ??= this.#latestRound.then(() => this.#turn()).then(() => {
      this.#nextRound = undefined
      this.#latestRound = this.#round()
      return this.#latestRound
    })
  }

  /** Resolves when the report that is under way, if any, has been tried. */
  reported (): Promise<void> {
    return this.#latestRound
  }

  /** Holds the seats as they have been reported, while the process closes and its pages move to others. */
  freeze (): void {
    if (this.#state === 'reporting') this.#state = 'renewing only'
  }

  /** Shortens the lease to `linger` milliseconds, and reports no more. */
  async close (linger: number): Promise<void> {
    const owesFarewell = this.#state !== 'closed' && this.#number > 0 && !this.#isFailing
    this.#state = 'closed'
    clearTimeout(this.#renewal)
    // If it fails, the lease ends in its own time.
    if (owesFarewell) await this.#send({ here: [], gone: [], lease: linger }).catch(() => {})
  }

  #turn (): Promise<void> {
    return new Promise((resolve) => setTimeout(resolve, Math.max(0, this.#quietUntil - performance.now())).unref())
  }

  async #round (): Promise<void> {
    if (this.#state === 'closed') return
    clearTimeout(this.#renewal)
    const duties = this.#state === 'reporting' ? this.#duties : undefined
    this.#duties = {}
    try {
      const count = await this.#sendParts(duties)
      this.#isFailing = false
      this.#quietUntil = performance.now() + count * pace.gap
      this.#renewLater()
    } catch {
      // The transport reports the outage. What did arrive is unknown, so the next round starts afresh.
      this.#isFailing = true
      this.#quietUntil = performance.now() + pace.retry
      void this.report({ ...duties, listsAll: true })
    }
  }

  /** With no duties it only renews the lease. It gives the number of reports that it took. */
  async #sendParts (duties: Duties | undefined): Promise<number> {
    const { seats } = this.#options
    const { listsAll, asks, answers } = duties ?? {}
    const parts = duties ? split(listsAll ? seats.takeAll() : seats.takeChanges()) : [{ here: [], gone: [] }]
    for (const [index, part] of parts.entries()) {
      if (this.#state === 'closed') break
      const begins = listsAll && index === 0
      const ends = listsAll && index === parts.length - 1
      await this.#send({ ...part, begins, ends, answers, asks: asks && index === 0 })
    }
    return parts.length
  }

  #renewLater (): void {
    const { lease, seats, wants } = this.#options
    const isIdle = seats.isEmpty && wants().length === 0
    if (lease === undefined || isIdle || this.#state === 'closed') return
    this.#renewal = setTimeout(() => void this.report(), lease / 3).unref()
  }

  async #send (content: Part & Partial<Report>): Promise<void> {
    const { lease = 0, wants, send } = this.#options
    await send({ node: this.node, number: ++this.#number, lease, wants: wants(), ...content })
  }
}

/** It gives at least one part. */
function split ({ here, gone }: Part): Part[] {
  const parts: Part[] = [{ here: [], gone: [] }]
  let size = 0
  function partFor (item: object): Part {
    if (size > partSize) {
      parts.push({ here: [], gone: [] })
      size = 0
    }
    size += JSON.stringify(item).length
    return parts.at(-1)!
  }

  for (const seat of here) partFor(seat).here.push(seat)
  for (const name of gone) partFor(name).gone.push(name)
  return parts
}
