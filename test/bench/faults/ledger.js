import { updateNumbered } from './numbered-updates.js'

/** Holds what one subscriber gets against what it is due, and calls `fault(kind, number)` for each difference. */
export class Ledger {
  /** Every update below this number is accounted for. */
  reached = 0
  #subscriber
  #fault

  constructor (subscriber, fault) {
    this.#subscriber = subscriber
    this.#fault = fault
  }

  record (data) {
    const number = parseInt(data)
    const update = updateNumbered(number)
    if (data !== update.data) return this.#fault('damaged', number)
    if (!this.#subscriber.mayRead(update)) return this.#fault('delivered without a grant', number)
    if (!this.#subscriber.wants(update)) return this.#fault('not asked for', number)
    if (number < this.reached) return this.#fault('repeated or out of order', number)
    for (; this.reached < number; this.reached++) {
      const skipped = updateNumbered(this.reached)
      if (this.#subscriber.wants(skipped) && this.#subscriber.mayRead(skipped)) this.#fault('lost', this.reached)
    }
    this.reached++
  }
}
