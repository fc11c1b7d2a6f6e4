import { blockSize, updateNumbered } from './numbered-updates.js'

/**
 * Holds what one subscriber gets against what it is due, and calls `fault(kind, number)` for each difference. Each
 * publisher's updates must come in their own order; those of several may mingle.
 */
export class Ledger {
  /** The numbers that came, in the order of their coming. */
  arrivals = []
  #subscriber
  #fault
  /** For each publisher, its first number that is not accounted for. */
  #next

  constructor (subscriber, fault, publishers = 1) {
    this.#subscriber = subscriber
    this.#fault = fault
    this.#next = Array.from({ length: publishers }, (_, publisher) => publisher * blockSize)
  }

  /** Every update below this number is accounted for. */
  get reached () {
    return Math.min(...this.#next)
  }

  record (data) {
    const number = parseInt(data)
    const update = updateNumbered(number)
    if (data !== update.data) return this.#fault('damaged', number)
    if (!this.#subscriber.mayRead(update)) return this.#fault('delivered without a grant', number)
    if (!this.#subscriber.wants(update)) return this.#fault('not asked for', number)

    const publisher = Math.floor(number / blockSize) % this.#next.length
    if (number < this.#next[publisher]) return this.#fault('repeated or out of order', number)
    for (let passed = this.#next[publisher]; passed < number; passed = this.#following(passed)) {
      const skipped = updateNumbered(passed)
      if (this.#subscriber.wants(skipped) && this.#subscriber.mayRead(skipped)) this.#fault('lost', passed)
    }
    this.#next[publisher] = this.#following(number)
    this.arrivals.push(number)
  }

  /** The next number of the same publisher. */
  #following (number) {
    const endsBlock = (number + 1) % blockSize === 0
    const blocksOfOthers = endsBlock ? this.#next.length - 1 : 0
    return number + 1 + blocksOfOthers * blockSize
  }
}
