/** A request's body, as far as it is held in memory. */
export interface Body {
  /** Frees what it holds and refuses its request. */
  shed (): void
}

interface Holding {
  bytes: number
  /** When it last grew, as a count of arrivals. */
  heardAt: number
}

/**
 * A total for the bodies that are arriving at one time. Past it, the one that has been silent for longest is dropped,
 * so that senders who stall cannot keep the others out.
 */
export class Intake {
  readonly #holdings = new Map<Body, Holding>()
  #bytes = 0
  #arrivals = 0

  /** Counts more bytes of a body, or fewer. That may drop any body, this one last. */
  grow (body: Body, bytes: number, limit: number): void {
    const holding = this.#holdings.get(body) ?? { bytes: 0, heardAt: 0 }
    this.#holdings.set(body, holding)
    holding.bytes += bytes
    holding.heardAt = ++this.#arrivals
    this.#bytes += bytes
    while (this.#bytes > limit && this.#holdings.has(body)) {
      const slowest = this.#slowest(body)
      this.release(slowest)
      slowest.shed()
    }
  }

  release (body: Body): void {
    this.#bytes -= this.#holdings.get(body)?.bytes ?? 0
    this.#holdings.delete(body)
  }

  #slowest (latest: Body): Body {
    let slowest = latest
    let since = this.#arrivals
    for (const [body, { bytes, heardAt }] of this.#holdings) {
      if (bytes > 0 && heardAt < since) [slowest, since] = [body, heardAt]
    }
    return slowest
  }
}
