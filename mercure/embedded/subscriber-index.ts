import { sizeOfExpression } from '../matching/linear-regexp.js'
import { compileMatcher, isExact, type Matcher, matcherKey, type TopicTest } from '../matching/matcher.js'
import { detached } from '../memory/detached.js'
import { addUsage, noUsage, type Usage } from './capacity/usage.js'
import type { Subscriber } from './subscriber.js'

export interface Compiled {
  test: TopicTest
  /** What a pattern takes, however many subscribers share it. */
  usage: Usage
}

/** The oldest subscriber of a pattern pays for it, and hands that on when it leaves. */
export type Charge = (subscriber: Subscriber, usage: Usage) => void

const ordinaryCost = 100

// Compiling holds the event loop, and anyone may subscribe.
const maxNewWeight = 200

/** Finds the subscribers of a topic: exact ones by look-up, and each pattern tried once for all who share it. */
export class SubscriberIndex {
  readonly all = new Set<Subscriber>()
  readonly #base: URL
  readonly #charge: Charge
  // Most topics have one subscriber, and a set would take more memory than all else that the topic needs.
  readonly #exact = new Map<string, Subscriber | Set<Subscriber>>()
  readonly #patterns = new Map<string, Compiled & { subscribers: Set<Subscriber> }>()

  constructor (base: URL, charge: Charge) {
    this.#base = base
    this.#charge = charge
  }

  /** A test for each matcher, shared with other subscribers where they have it. An invalid pattern throws. */
  compile (matchers: readonly Matcher[]): Compiled[] {
    let added = 0
    return matchers.map((matcher) => {
      const usage = noUsage()
      if (isExact(matcher)) return { test: compileMatcher(matcher, this.#base), usage }
      const known = this.#patterns.get(matcherKey(matcher))
      if (known) return known

      const test = compileMatcher({ ...matcher, value: detached(matcher.value) }, this.#base, (cost) => {
        usage.patterns += Math.ceil(cost / ordinaryCost)
        usage.topicBytes += sizeOfExpression(cost)
        if (added + usage.patterns > maxNewWeight) throw new Error(`a subscription can bring ${maxNewWeight} ordinary patterns, and this is past that`)
      })
      usage.patterns ||= 1
      usage.topicBytes ||= sizeOfExpression(0)
      added += usage.patterns
      return { test, usage }
    })
  }

  /** What those of these matchers take that no subscriber has yet. */
  usageOfNew (matchers: readonly Matcher[], compiled: Compiled[]): Usage {
    const sum = noUsage()
    for (const [index, matcher] of matchers.entries()) {
      if (!isExact(matcher) && !this.#patterns.has(matcherKey(matcher))) addUsage(sum, compiled[index]!.usage)
    }
    return sum
  }

  add (subscriber: Subscriber, compiled: Compiled[]): void {
    this.all.add(subscriber)
    for (const [index, matcher] of subscriber.matchers.entries()) {
      if (isExact(matcher)) this.#addExact(subscriber, matcher.value)
      else this.#addPattern(subscriber, matcherKey(matcher), compiled[index]!)
    }
  }

  remove (subscriber: Subscriber): void {
    this.all.delete(subscriber)
    for (const matcher of subscriber.matchers) {
      if (isExact(matcher)) this.#removeExact(subscriber, matcher.value)
      else this.#removePattern(subscriber, matcherKey(matcher))
    }
  }

  /** Groups of subscribers to any of these topics. One subscriber may be in several. */
  matching (topics: readonly string[]): Array<Iterable<Subscriber>> {
    const groups = []
    for (const topic of topics) {
      const exact = this.#exact.get(topic)
      if (exact) groups.push(exact instanceof Set ? exact : [exact])
      for (const { test, subscribers } of this.#patterns.values()) if (test(topic)) groups.push(subscribers)
    }
    return groups
  }

  #addExact (subscriber: Subscriber, topic: string): void {
    const others = this.#exact.get(topic)
    // The key may outlast this subscriber, and must not keep its URL.
    if (others === undefined) this.#exact.set(detached(topic), subscriber)
    else if (others instanceof Set) others.add(subscriber)
    else this.#exact.set(topic, new Set([others, subscriber]))
  }

  #removeExact (subscriber: Subscriber, topic: string): void {
    const holders = this.#exact.get(topic)
    if (holders instanceof Set && holders.size > 1) holders.delete(subscriber)
    else this.#exact.delete(topic)
  }

  #addPattern (subscriber: Subscriber, key: string, { test, usage }: Compiled): void {
    const known = this.#patterns.get(key)
    if (known) return void known.subscribers.add(subscriber)
    this.#patterns.set(detached(key), { test, usage, subscribers: new Set([subscriber]) })
    this.#charge(subscriber, usage)
  }

  #removePattern (subscriber: Subscriber, key: string): void {
    const { subscribers, usage } = this.#patterns.get(key)!
    const [payer, heir] = subscribers
    subscribers.delete(subscriber)
    if (heir === undefined) this.#patterns.delete(key)
    else if (payer === subscriber) this.#charge(heir, usage)
  }
}
