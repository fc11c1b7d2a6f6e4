import type { EventFields } from '../event.js'
import type { AppendOptions, Receiver, Transport } from './transport.js'

/** The log of a single process. The receiver's history is all that there is of it. */
export class MemoryTransport implements Transport {
  readonly isShared = false
  readonly #receiver: Receiver

  constructor (receiver: Receiver) {
    this.#receiver = receiver
  }

  async open (): Promise<void> {}

  append (fields: EventFields, { report }: AppendOptions): string {
    return this.#receiver.deliver(fields, report)
  }

  catchUp (): undefined {}

  async close (): Promise<void> {}
}
