import type { Position, Receiver } from '../transport.js'
import { readRecord } from './record.js'
import type { Entry, Page, Store } from './store.js'

/** How many of the epochs that have ended are remembered. */
const memory = 100

/** Hands a shared log's entries to the receiver, each once and in order, and notices when the log has a break. */
export class Reader {
  readonly #store: Store
  readonly #receiver: Receiver
  #epoch: string | undefined
  #endedEpochs: string[] = []
  /** The last entry that was handed on. There is none until the start of an epoch's history is known. */
  #position: Position | undefined

  constructor (store: Store, receiver: Receiver) {
    this.#store = store
    this.#receiver = receiver
  }

  /** Reads at least as far as the log went when this began. */
  async readToEnd (): Promise<void> {
    let end: number | undefined
    while (end === undefined || this.#position!.sequence < end) {
      const page = await this.#store.read(this.#position?.sequence ?? 0)
      if (this.#isRolledBack(page)) {
        await this.#abandon(page.epoch)
        end = undefined
      } else if (page.epoch !== this.#epoch && this.#position) {
        this.#leaveEpoch('was emptied or replaced')
        end = undefined
      } else {
        this.#take(page)
        end = Math.min(end ?? Infinity, page.newest.sequence)
      }
    }
  }

  #isRolledBack (page: Page): boolean {
    if (this.#endedEpochs.includes(page.epoch)) return true
    if (page.epoch !== this.#epoch || this.#position === undefined) return false
    const start = startOf(page)
    const { sequence, stamp } = this.#position
    return start.sequence < sequence || (start.sequence === sequence && start.stamp !== stamp)
  }

  /** A cursor from before the lost entries would still resume, and miss them. So every process must start again. */
  async #abandon (epoch: string): Promise<void> {
    this.#leaveEpoch('was rolled back')
    await this.#store.restart(epoch)
  }

  #leaveEpoch (what: string): void {
    if (this.#position === undefined) return
    this.#endedEpochs = [...this.#endedEpochs.slice(-memory), this.#epoch!]
    this.#position = undefined
    this.#receiver.interrupt()
    this.#warn(what)
  }

  #take (page: Page): void {
    this.#epoch = page.epoch
    const start = startOf(page)
    if (start.sequence !== this.#position?.sequence) this.#skipTo(start, 'was trimmed before this process had read it')
    for (const entry of page.entries) this.#deliver(entry)
  }

  #deliver ({ sequence, stamp, record }: Entry): void {
    const fields = readRecord(record)
    const position = { sequence, stamp }
    if (sequence !== this.#position!.sequence + 1) return this.#skipTo(position, 'has lost an entry')
    if (fields === undefined) return this.#skipTo(position, 'holds an entry that this release cannot read')
    this.#position = position
    this.#receiver.deliver(fields, undefined, stamp)
  }

  #skipTo (position: Position, why: string): void {
    if (this.#position) this.#warn(why)
    this.#position = position
    this.#receiver.restartAt(position, this.#epoch!)
  }

  #warn (what: string): void {
    this.#receiver.warn(`The log in ${this.#store.name} ${what}. Subscribers may have missed updates, so live pages refresh.`)
  }
}

/** The position that a page's entries follow. */
function startOf ({ entries: [first], newest }: Page): Position {
  return first ? { sequence: first.sequence - 1, stamp: first.follows } : newest
}
