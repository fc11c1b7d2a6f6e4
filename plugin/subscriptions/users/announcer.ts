import type { PresentUser } from '../../../mercure/embedded/presence/roster.js'

export interface Announcing {
  whoIsOn (topic: string): Promise<PresentUser[]>
  /** Resolves once this process has read its broadcast back from the log, and so all that came before it. */
  announce (topic: string, users: PresentUser[]): Promise<void>
  onError (error: unknown, topic: string): void
}

/**
 * Tells a topic's pages who is on it. Another process may be doing so too, for a change of its own, and the two
 * broadcasts can land in either order. So each looks again afterwards, and the last one is always right.
 */
export class Announcer {
  readonly #announcing: Announcing
  readonly #running = new Map<string, Promise<void>>()
  /** The topics that have changed since they were last looked at. */
  readonly #changed = new Set<string>()

  constructor (announcing: Announcing) {
    this.#announcing = announcing
  }

  noteChange (topic: string): void {
    this.#changed.add(topic)
    if (!this.#running.has(topic)) this.#running.set(topic, this.#run(topic))
  }

  async finished (): Promise<void> {
    await Promise.all(this.#running.values())
  }

  async #run (topic: string): Promise<void> {
    const { whoIsOn, announce, onError } = this.#announcing
    let told: string | undefined
    while (true) {
      const users = await whoIsOn(topic)
      const current = JSON.stringify(users)
      // A change is told even if it leads back to the same list, since another process may have told of one between.
      const hasChanged = this.#changed.delete(topic)
      if (!hasChanged && current === told) break
      told = current
      await announce(topic, users).catch((error: unknown) => onError(error, topic))
    }
    this.#running.delete(topic)
  }
}
