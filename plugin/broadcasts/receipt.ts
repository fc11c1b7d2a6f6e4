import { channel } from 'node:diagnostics_channel'
import type { FastifyRequest } from 'fastify'

/** A message of the diagnostics channel `fastify-turbo:broadcast`, sent when a broadcast's fate is known. */
export interface BroadcastMessage {
  outcome: 'published' | 'failed' | 'withheld' | 'suppressed'
  /** The hub's name. This and the next two are absent for a broadcast that was malformed or suppressed. */
  hub?: string
  topics?: readonly string[]
  private?: boolean
  /** The id of the update that carried it. */
  id?: string
  error?: unknown
  /** Why it was withheld. */
  reason?: string
  /** The request whose reply it waited for. */
  request?: FastifyRequest
  /** From the call, in milliseconds. */
  duration: number
}

type Address = Pick<BroadcastMessage, 'hub' | 'topics' | 'private'>
type Fate = Pick<BroadcastMessage, 'outcome' | 'id' | 'error' | 'reason'>

const announcements = channel('fastify-turbo:broadcast')

/** Tells what became of one broadcast: to its caller as a promise, and to the diagnostics channel. */
export class Receipt {
  /** It rejects if the broadcast fails, and is safe not to await. */
  readonly settled: Promise<void>
  /** Known once the broadcast has been checked. */
  address: Address | undefined
  readonly #request: FastifyRequest | undefined
  readonly #start = performance.now()
  #resolve!: () => void
  #reject!: (error: unknown) => void

  constructor (request: FastifyRequest | undefined) {
    // A request holds its body and its uploads, which should not wait out an outage for nobody's sake.
    this.#request = announcements.hasSubscribers ? request : undefined
    this.settled = new Promise((resolve, reject) => {
      this.#resolve = resolve
      this.#reject = reject
    })
    this.settled.catch(() => {})
  }

  /** A broadcast of no streams has no fate, and is not announced. */
  settle (fate?: Fate): void {
    if (fate && announcements.hasSubscribers) {
      const duration = performance.now() - this.#start
      announcements.publish({ ...this.address, request: this.#request, duration, ...fate } satisfies BroadcastMessage)
    }
    if (fate?.outcome === 'failed') this.#reject(fate.error)
    else this.#resolve()
  }
}
