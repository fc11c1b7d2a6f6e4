import { compileMatcher, isExact, type Matcher, matcherKey, type TopicTest } from '../matching/matcher.js'
import { Refusal } from './exchange.js'
import type { Subscriber } from './subscriber.js'

export interface Compiled {
  test: TopicTest
  /** How many ordinary patterns it counts as. */
  weight: number
}

const ordinaryCost = 100

// Compiling holds the event loop, and anyone may subscribe.
const maxNewWeight = 200

/** Finds the subscribers of a topic: exact ones by look-up, and each pattern tried once for all who share it. */
export class SubscriberIndex {
  readonly all = new Set<Subscriber>()
  readonly #base: URL
  readonly #exact = new Map<string, Set<Subscriber>>()
  readonly #patterns = new Map<string, Compiled & { subscribers: Set<Subscriber> }>()
  #weight = 0

  constructor (base: URL) {
    this.#base = base
  }

  /** A test for each matcher, shared with other subscribers where they have it. An invalid pattern throws. */
  compile (matchers: readonly Matcher[], limit: number): Compiled[] {
    let added = 0
    return matchers.map((matcher) => {
      const known = this.#patterns.get(matcherKey(matcher))
      if (known) return known
      let weight = 0
      const test = compileMatcher(matcher, this.#base, (cost) => {
        weight += Math.ceil(cost / ordinaryCost)
        if (added + weight > maxNewWeight) throw new Error(`a subscription can bring ${maxNewWeight} ordinary patterns, and this is past that`)
      })
      if (!isExact(matcher)) added += weight ||= 1
      if (this.#weight + added > limit) {
        throw new Refusal(429, `The hub has reached its limit (limits.patterns) of ${limit} different patterns`)
      }
      return { test, weight }
    })
  }

  add (subscriber: Subscriber, compiled: Compiled[]): void {
    this.all.add(subscriber)
    for (const [index, matcher] of subscriber.matchers.entries()) {
      const subscribers = this.#holders(matcher)
      if (subscribers) {
        subscribers.add(subscriber)
      } else if (isExact(matcher)) {
        this.#exact.set(matcher.value, new Set([subscriber]))
      } else {
        this.#patterns.set(matcherKey(matcher), { ...compiled[index]!, subscribers: new Set([subscriber]) })
        this.#weight += compiled[index]!.weight
      }
    }
  }

  remove (subscriber: Subscriber): void {
    this.all.delete(subscriber)
    for (const matcher of subscriber.matchers) {
      const subscribers = this.#holders(matcher)!
      subscribers.delete(subscriber)
      if (subscribers.size > 0) continue
      if (isExact(matcher)) {
        this.#exact.delete(matcher.value)
      } else {
        this.#weight -= this.#patterns.get(matcherKey(matcher))!.weight
        this.#patterns.delete(matcherKey(matcher))
      }
    }
  }

  /** Groups of subscribers to any of these topics. One subscriber may be in several. */
  matching (topics: readonly string[]): Array<ReadonlySet<Subscriber>> {
    const groups = []
    for (const topic of topics) {
      const exact = this.#exact.get(topic)
      if (exact) groups.push(exact)
      for (const { test, subscribers } of this.#patterns.values()) if (test(topic)) groups.push(subscribers)
    }
    return groups
  }

  #holders (matcher: Matcher): Set<Subscriber> | undefined {
    return isExact(matcher) ? this.#exact.get(matcher.value) : this.#patterns.get(matcherKey(matcher))?.subscribers
  }
}
