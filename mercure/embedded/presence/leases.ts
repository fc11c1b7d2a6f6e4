import type { Report } from './report.js'

/** How long to wait before saying again that a lease has ended, in milliseconds. */
const retry = 1000

/** Times the other processes' leases, each from when this process read its last report. So no clocks need agree. */
export class Leases {
  readonly #timers = new Map<string, NodeJS.Timeout>()
  readonly #onExpiry: (node: string, number: number) => Promise<unknown>

  /** `onExpiry` is called again, for as long as it rejects and the lease is neither renewed nor forgotten. */
  constructor (onExpiry: (node: string, number: number) => Promise<unknown>) {
    this.#onExpiry = onExpiry
  }

  renew ({ node, number, lease }: Pick<Report, 'node' | 'number' | 'lease'>): void {
    this.forget(node)
    const timer = setTimeout(() => {
      this.#onExpiry(node, number).catch(() => {
        if (this.#timers.get(node) === timer) this.renew({ node, number, lease: retry })
      })
    }, lease)
    this.#timers.set(node, timer.unref())
  }

  forget (node: string): void {
    clearTimeout(this.#timers.get(node))
    this.#timers.delete(node)
  }

  clear (): void {
    for (const node of [...this.#timers.keys()]) this.forget(node)
  }
}
