/**
 * What a subscriber is about to be sent. Subscribers who get the same events in the same turn of the event loop
 * hold the same batch, so its bytes are joined once for them all.
 */
export class Batch {
  readonly #earlier: Batch | undefined
  readonly #last: Buffer
  #next: Batch | undefined
  #bytes: Buffer | undefined
  #chunk: Buffer | undefined

  constructor (last: Buffer, earlier?: Batch) {
    this.#last = last
    this.#earlier = earlier
  }

  /**
   * This batch and one more event. Each event goes to all of its subscribers before the next, so one memo is enough.
   */
  with (bytes: Buffer): Batch {
    if (this.#next === undefined || this.#next.#last !== bytes) this.#next = new Batch(bytes, this)
    return this.#next
  }

  get bytes (): Buffer {
    return this.#bytes ??= this.#earlier ? joined(this.#pieces()) : this.#last
  }

  /** The bytes as one chunk of an HTTP/1.1 body. */
  get chunk (): Buffer {
    if (this.#chunk) return this.#chunk
    const pieces = this.#pieces()
    return this.#chunk = joined([Buffer.from(`${sizeOf(pieces).toString(16)}\r\n`), ...pieces, lineEnd])
  }

  #pieces (): Buffer[] {
    const pieces = [this.#last]
    for (let batch = this.#earlier; batch; batch = batch.#earlier) pieces.push(batch.#last)
    return pieces.reverse()
  }
}

const lineEnd = Buffer.from('\r\n')

const sizeOf = (pieces: Buffer[]): number => pieces.reduce((sum, piece) => sum + piece.length, 0)

/** Buffer.concat() cuts a short result from Node's shared pool, and a slow subscriber would keep the whole slab. */
export function joined (pieces: Buffer[]): Buffer {
  const whole = Buffer.allocUnsafeSlow(sizeOf(pieces))
  let offset = 0
  for (const piece of pieces) offset += piece.copy(whole, offset)
  return whole
}
