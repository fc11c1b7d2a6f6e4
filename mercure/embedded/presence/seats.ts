import { keyOf, type Seat, type SeatName } from './report.js'

interface OwnSeat {
  seat: Seat
  /** The open streams that hold it. */
  streams: number
  leaving: NodeJS.Timeout | undefined
}

export interface SeatsOptions {
  /** How long a seat outlasts its last stream, in milliseconds. */
  linger: number
  maxBytes: number
  onChange (): void
  onFull (): void
}

/** Bytes that a seat takes beside its text, here and in the roster. */
const overhead = 500

const sizeOf = ({ topic, id, payload }: Seat): number => overhead + topic.length + id.length + payload.length

/** The users of this process, one seat for each on each topic, however many streams they have. */
export class Seats {
  readonly #options: SeatsOptions
  readonly #seats = new Map<string, OwnSeat>()
  /** Those that have changed since they were last reported. */
  readonly #changed = new Map<string, SeatName>()
  #bytes = 0

  constructor (options: SeatsOptions) {
    this.#options = options
  }

  get isEmpty (): boolean {
    return this.#seats.size === 0
  }

  /** Notes a stream, and says whether there was room for its seat. */
  take (name: SeatName, payload: string): boolean {
    const key = keyOf(name)
    const own = this.#seats.get(key)
    const seat = { ...name, payload, time: Math.max(Date.now(), (own?.seat.time ?? 0) + 1) }
    const growth = sizeOf(seat) - (own ? sizeOf(own.seat) : 0)
    const fits = this.#bytes + growth <= this.#options.maxBytes
    if (!fits) this.#options.onFull()

    if (own) {
      own.streams++
      clearTimeout(own.leaving)
      if (own.seat.payload === payload || !fits) return true
      own.seat = seat
    } else {
      if (!fits) return false
      this.#seats.set(key, { seat, streams: 1, leaving: undefined })
    }
    this.#bytes += growth
    this.#noteChange(name)
    return true
  }

  /** Notes the end of a stream. Its page may be on its way to a new one, so the seat is kept for a while. */
  release (name: SeatName): void {
    const key = keyOf(name)
    const own = this.#seats.get(key)!
    if (--own.streams > 0) return
    own.leaving = setTimeout(() => {
      this.#seats.delete(key)
      this.#bytes -= sizeOf(own.seat)
      this.#noteChange(name)
    }, this.#options.linger).unref()
  }

  /** Gives what has changed since the last call of this or of `takeAll`. */
  takeChanges (): { here: Seat[], gone: SeatName[] } {
    const changed = [...this.#changed]
    this.#changed.clear()
    return {
      here: changed.flatMap(([key]) => this.#seats.get(key)?.seat ?? []),
      gone: changed.flatMap(([key, name]) => this.#seats.has(key) ? [] : name)
    }
  }

  takeAll (): { here: Seat[], gone: SeatName[] } {
    this.#changed.clear()
    return { here: [...this.#seats.values()].map(({ seat }) => seat), gone: [] }
  }

  #noteChange (name: SeatName): void {
    this.#changed.set(keyOf(name), name)
    this.#options.onChange()
  }
}
