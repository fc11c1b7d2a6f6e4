import { Refusal } from '../http/exchange.js'
import type { Limits } from '../options.js'
import type { Subscriber } from '../subscriber.js'
import { addUsage, noUsage, totals, type Usage } from './usage.js'

interface Client {
  usage: Usage
  /** Oldest first. */
  subscribers: Set<Subscriber>
}

const units = { subscribers: 'subscribers', patterns: 'different patterns', topicBytes: 'bytes for topics' }

/** Past a client's share, subscriptions over this size may fill only this part of `topicBytes`, to leave pages room. */
const large = { size: 64 * 1024, part: 3 / 4 }

/**
 * Who holds how much of the hub's totals. A client's share binds only when a total is reached, so visitors who come
 * through one address, a proxy's or an office's, can still fill the whole hub.
 */
export class Room {
  readonly #limits: Limits
  readonly #cutOff: (subscriber: Subscriber, reason: string) => void
  readonly #used = noUsage()
  readonly #clients = new Map<string, Client>()

  /** `cutOff` must have the subscriber leave before it returns. */
  constructor (limits: Limits, cutOff: (subscriber: Subscriber, reason: string) => void) {
    this.#limits = limits
    this.#cutOff = cutOff
  }

  /**
   * Makes room for a newcomer, at the cost of clients who are past their share, or refuses it. What it needs can grow
   * as others leave and take shared patterns with them.
   */
  make (client: string, needs: () => Usage): void {
    for (;;) {
      const need = needs()
      const held = this.#clients.get(client)?.usage ?? noUsage()
      const isPastShare = (total: keyof Usage): boolean => held[total] + need[total] > this.#share(total)
      const short = totals.filter((total) => !this.#hasRoom(total, need[total], isPastShare(total)))
      if (short.length === 0) return

      const pastShare = short.find(isPastShare)
      const total = pastShare ?? short[0]!
      const victim = pastShare ? undefined : this.#newestOfGreediest(total)
      if (victim === undefined) {
        throw new Refusal(429, `The hub has reached its limit (limits.${total}) of ${this.#limits[total]} ${units[total]}`)
      }
      this.#cutOff(victim, `the hub is full (limits.${total}), and its client has more than its share (limits.clientShare)`)
    }
  }

  charge (subscriber: Subscriber, usage: Usage): void {
    const client = this.#clients.get(subscriber.client) ?? { usage: noUsage(), subscribers: new Set() }
    this.#clients.set(subscriber.client, client)
    client.subscribers.add(subscriber)
    for (const sum of [this.#used, client.usage, subscriber.usage]) addUsage(sum, usage)
  }

  release (subscriber: Subscriber): void {
    const client = this.#clients.get(subscriber.client)!
    for (const sum of [this.#used, client.usage]) addUsage(sum, subscriber.usage, -1)
    client.subscribers.delete(subscriber)
    if (client.subscribers.size === 0) this.#clients.delete(subscriber.client)
  }

  #hasRoom (total: keyof Usage, need: number, isPastShare: boolean): boolean {
    const isLarge = total === 'topicBytes' && need > large.size
    const ceiling = this.#limits[total] * (isLarge && isPastShare ? large.part : 1)
    return need === 0 || this.#used[total] + need <= ceiling
  }

  #share (total: keyof Usage): number {
    return Math.ceil(this.#limits[total] * this.#limits.clientShare / 100)
  }

  #newestOfGreediest (total: keyof Usage): Subscriber | undefined {
    let greediest: Client | undefined
    for (const client of this.#clients.values()) {
      if (client.usage[total] > (greediest?.usage[total] ?? this.#share(total))) greediest = client
    }
    return [...greediest?.subscribers ?? []].findLast(({ usage }) => usage[total] > 0)
  }
}
