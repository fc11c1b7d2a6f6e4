import { peekClaims } from './jwt.js'

/** Keeps a token until most of its life is over, and fetches the next one once, however many callers wait. */
export class TokenCache {
  readonly #fetch: () => Promise<string>
  readonly #lifetime: number
  readonly #patience: number
  #token: string | undefined
  #renewAt = 0
  #expiresAt = 0
  #renewal: { token: Promise<string>, startedAt: number } | undefined

  /** `lifetime` stands in for a missing `exp`. A fetch that takes longer than `patience` is started again. */
  constructor (fetch: () => Promise<string>, { lifetime, patience }: { lifetime: number, patience: number }) {
    this.#fetch = fetch
    this.#lifetime = lifetime * 1000
    this.#patience = patience
  }

  get (): string | Promise<string> {
    const now = Date.now()
    if (now < this.#renewAt) return this.#token!
    if (this.#renewal === undefined || now - this.#renewal.startedAt >= this.#patience) {
      const token = this.#renew().finally(() => {
        if (this.#renewal?.token === token) this.#renewal = undefined
      })
      this.#renewal = { token, startedAt: now }
    }
    return this.#renewal.token
  }

  /** Drops a token that the hub has refused, unless a newer one has already taken its place. */
  forget (token: string): void {
    if (token === this.#token) this.#renewAt = this.#expiresAt = 0
  }

  async #renew (): Promise<string> {
    try {
      const token = await this.#fetch()
      const now = Date.now()
      const { exp } = peekClaims(token)
      this.#expiresAt = typeof exp === 'number' ? exp * 1000 : now + this.#lifetime
      this.#renewAt = now + (this.#expiresAt - now) * 0.8
      return this.#token = token
    } catch (error) {
      // Renewing early leaves time to ride out a failing provider.
      const now = Date.now()
      if (now >= this.#expiresAt) throw error
      this.#renewAt = Math.min(now + 1000, this.#expiresAt)
      return this.#token!
    }
  }
}
