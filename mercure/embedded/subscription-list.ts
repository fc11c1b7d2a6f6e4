import { randomUUID } from 'node:crypto'
import type { Matcher } from '../matching/matcher.js'
import type { Access, Protocol, Subscription } from '../protocol/protocol.js'
import { percentEncode } from '../updates/topics.js'
import type { EventFields } from './event.js'
import type { Subscriber } from './subscriber.js'
import { TopicSet } from './topic-set.js'

export interface Entry {
  subscription: Subscription
  matcher: Matcher
}

/** Tracks who subscribes to what, and says so in subscription events. */
export class SubscriptionList {
  /** The path of the collection of all subscriptions. */
  readonly path: string
  readonly #protocol: Protocol
  readonly #base: URL
  readonly #dispatch: (event: EventFields) => void
  readonly #entries = new Map<Subscriber, Entry[]>()

  constructor (protocol: Protocol, base: URL, dispatch: (event: EventFields) => void) {
    this.path = `${base.pathname}/subscriptions`
    this.#protocol = protocol
    this.#base = base
    this.#dispatch = dispatch
  }

  joined (subscriber: Subscriber, access: Access | undefined): void {
    const name = `urn:uuid:${randomUUID()}`
    const sets = new Map(access?.subscribe.map(({ matchers }) => [matchers, new TopicSet(matchers, this.#base)]))
    const entries = subscriber.matchers.map((matcher) => {
      const id = `${this.pathOf(matcher)}/${percentEncode(name)}`
      const covers = (group: readonly Matcher[]): boolean => sets.get(group)!.has(matcher.value)
      const payload = access && this.#protocol.payload(access, covers)
      const topic = this.#protocol.selectorText(matcher)
      return { matcher, subscription: { id, subscriber: name, topic, active: true, payload } }
    })
    this.#entries.set(subscriber, entries)
    for (const entry of entries) this.#announce(entry)
  }

  left (subscriber: Subscriber): void {
    const entries = this.#entries.get(subscriber) ?? []
    this.#entries.delete(subscriber)
    for (const { subscription, matcher } of entries) {
      this.#announce({ matcher, subscription: { ...subscription, active: false } })
    }
  }

  pathOf (matcher: Matcher): string {
    return this.path + this.#protocol.subscriptionsPath(matcher)
  }

  /** The subscriptions whose id is this path or lies below it. */
  under (path: string): Entry[] {
    return [...this.#entries.values()].flat().filter(({ subscription: { id } }) => id === path || id.startsWith(`${path}/`))
  }

  document ({ subscription, matcher }: Entry): object {
    return this.#protocol.subscriptionDocument(subscription, matcher)
  }

  #announce (entry: Entry): void {
    const data = JSON.stringify(this.document(entry))
    this.#dispatch({ topics: [entry.subscription.id], data, private: true, type: this.#protocol.subscriptionEventType })
  }
}
