const blockSize = { least: 256, most: 64 * 1024 }

/**
 * Gathers chunks in about the memory that their bytes take. Kept as they come, each would cost some 200 bytes however
 * short it is, and would hold on to the buffer that it was cut from.
 */
export class Collector {
  size = 0
  readonly #full: Buffer[] = []
  #block = Buffer.alloc(0)
  #used = 0

  add (chunk: Buffer): void {
    for (let offset = 0; offset < chunk.length;) {
      if (this.#used === this.#block.length) this.#grow(chunk.length - offset)
      const copied = chunk.copy(this.#block, this.#used, offset)
      offset += copied
      this.#used += copied
      this.size += copied
    }
  }

  get blocks (): Buffer[] {
    return [...this.#full, this.#block.subarray(0, this.#used)]
  }

  #grow (wanted: number): void {
    if (this.#used > 0) this.#full.push(this.#block)
    const size = Math.min(Math.max(wanted, this.size, blockSize.least), blockSize.most)
    this.#block = Buffer.allocUnsafeSlow(size)
    this.#used = 0
  }
}
