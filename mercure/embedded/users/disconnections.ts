import { type Holder, type Moment, tagOf } from './holder.js'

/** The body of a `disconnect` notice. */
export interface Disconnection {
  tag: string
  /** By the clock of the process that asked for it, in milliseconds since 1970. */
  time: number
}

export const disconnectionOf = (id: string): Disconnection => ({ tag: tagOf(id), time: Date.now() })

/** How many users are remembered. */
const memory = 20000

/**
 * Who was disconnected, and where in the log. A page's token that is older than what is known here is refused too,
 * which costs the page one request. So nothing depends on a clock, or on what the log still holds.
 */
export class Disconnections {
  readonly #latest = new Map<string, { sequence: number, time: number }>()
  /** Every disconnection after this is known. */
  #knownFrom: Moment

  constructor (start: Moment) {
    this.#knownFrom = start
  }

  add ({ tag, time }: Disconnection, sequence: number): void {
    const before = this.#latest.get(tag)?.time ?? 0
    this.#latest.delete(tag)
    this.#latest.set(tag, { sequence, time: Math.max(time, before) })
    if (this.#latest.size <= memory) return

    const [oldestTag, oldest] = this.#latest.entries().next().value!
    this.#latest.delete(oldestTag)
    this.#knownFrom = { epoch: this.#knownFrom.epoch, sequence: Math.max(this.#knownFrom.sequence, oldest.sequence) }
  }

  /** Notes that what the log held up to this moment may not have been read. */
  restartAt (moment: Moment): void {
    this.#knownFrom = moment
    // Their numbers may be those of another epoch.
    for (const disconnection of this.#latest.values()) disconnection.sequence = 0
  }

  /** Says why a holder's token is good no longer, if that is so. */
  objectionTo ({ tag, issuedAt }: Holder): string | undefined {
    const latest = this.#latest.get(tag)
    const revoked = 'it was issued before its user was disconnected'
    if (typeof issuedAt === 'number') return latest && issuedAt <= latest.time ? revoked : undefined

    const { epoch, sequence } = this.#knownFrom
    if (issuedAt.epoch !== epoch || issuedAt.sequence < sequence) return 'it is older than what this hub knows of its log'
    return latest && issuedAt.sequence < latest.sequence ? revoked : undefined
  }
}
