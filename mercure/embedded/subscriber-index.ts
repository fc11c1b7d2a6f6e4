import { compileMatcher, isExact, type Matcher, matcherKey, type TopicTest } from '../matching/matcher.js'
import type { Subscriber } from './subscriber.js'

/** Finds the subscribers of a topic: exact ones by look-up, and each pattern tried once for all who share it. */
export class SubscriberIndex {
  readonly all = new Set<Subscriber>()
  readonly #base: URL
  readonly #exact = new Map<string, Set<Subscriber>>()
  readonly #patterns = new Map<string, { test: TopicTest, subscribers: Set<Subscriber> }>()

  constructor (base: URL) {
    this.#base = base
  }

  /** How many patterns there would be with these matchers too. */
  patternCountWith (matchers: readonly Matcher[]): number {
    const added = matchers.filter((matcher) => !isExact(matcher) && !this.#patterns.has(matcherKey(matcher)))
    return this.#patterns.size + added.length
  }

  /** A test for each matcher, shared with other subscribers where they have it. An invalid pattern throws. */
  compile (matchers: readonly Matcher[]): TopicTest[] {
    return matchers.map((matcher) =>
      this.#patterns.get(matcherKey(matcher))?.test ?? compileMatcher(matcher, this.#base))
  }

  add (subscriber: Subscriber, tests: TopicTest[]): void {
    this.all.add(subscriber)
    for (const [index, matcher] of subscriber.matchers.entries()) {
      const subscribers = this.#holders(matcher)
      if (subscribers) subscribers.add(subscriber)
      else if (isExact(matcher)) this.#exact.set(matcher.value, new Set([subscriber]))
      else this.#patterns.set(matcherKey(matcher), { test: tests[index]!, subscribers: new Set([subscriber]) })
    }
  }

  remove (subscriber: Subscriber): void {
    this.all.delete(subscriber)
    for (const matcher of subscriber.matchers) {
      const subscribers = this.#holders(matcher)!
      subscribers.delete(subscriber)
      if (subscribers.size > 0) continue
      if (isExact(matcher)) this.#exact.delete(matcher.value)
      else this.#patterns.delete(matcherKey(matcher))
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
