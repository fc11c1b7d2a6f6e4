import type { FastifyRequest } from 'fastify'
import { type Body, Intake } from '../../../mercure/memory/intake.js'
import { TurboError } from '../../errors.js'
import { defaultLimits, type Limits } from '../limits.js'

/** How many bodies of `uploadSize` may be in memory at once. */
const bodiesAtOnce = 5

const intakes = new WeakMap<object, Intake>()

/** What one request holds in memory while its files arrive. It counts against the server's total. */
export class MemoryShare implements Body {
  readonly #intake: Intake
  readonly #total: number
  readonly #refuse: (error: TurboError) => void
  #isReleased = false

  constructor ({ server: { server } }: FastifyRequest, limits: Limits, refuse: (error: TurboError) => void) {
    this.#intake = intakes.get(server) ?? new Intake()
    intakes.set(server, this.#intake)
    this.#total = bodiesAtOnce * Math.max(limits.uploadSize, defaultLimits.uploadSize)
    this.#refuse = refuse
  }

  /** Counts more bytes that are held on its behalf, or fewer. */
  count (bytes: number): void {
    if (!this.#isReleased) this.#intake.grow(this, bytes, this.#total)
  }

  /** What still comes after this, such as text that follows the last part, is not held. */
  release (): void {
    this.#isReleased = true
    this.#intake.release(this)
  }

  shed (): void {
    this.release()
    const message = `The uploads that are arriving have more than ${this.#total} bytes together, and this was the slowest; send it again, or raise forms.limits.uploadSize`
    this.#refuse(new TurboError('TURBO_UPLOADS_BUSY', message, { statusCode: 503 }))
  }
}
