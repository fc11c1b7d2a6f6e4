import { compileMatcher, isExact, type Matcher, type TopicTest } from '../matching/matcher.js'
import { assertTopicText } from '../topics.js'
import type { Limits } from './options.js'

/** Refuses matchers past the limits, or with characters that the protocol forbids. */
export function checkMatchers (matchers: readonly Matcher[], limits: Limits): void {
  if (matchers.length > limits.matchers) {
    throw new Error(`There are ${matchers.length} topics, and the limit (limits.matchers) is ${limits.matchers}`)
  }
  for (const { value } of matchers) {
    const size = Buffer.byteLength(value)
    if (size > limits.patternLength) {
      throw new Error(`A topic is ${size} bytes long, and the limit (limits.patternLength) is ${limits.patternLength}`)
    }
    assertTopicText(value)
  }
}

/** The topics that a token's matchers select. */
export class TopicSet {
  static readonly empty = new TopicSet([], new URL('https://hub.invalid'))
  readonly #exact: ReadonlySet<string>
  readonly #tests: TopicTest[]

  constructor (matchers: readonly Matcher[], base: URL) {
    this.#exact = new Set(matchers.filter(isExact).map(({ value }) => value))
    this.#tests = matchers.filter((matcher) => !isExact(matcher)).map((matcher) => compileMatcher(matcher, base))
  }

  has (topic: string): boolean {
    return this.#exact.has(topic) || this.#tests.some((test) => test(topic))
  }

  hasAny (topics: readonly string[]): boolean {
    for (const topic of topics) if (this.has(topic)) return true
    return false
  }
}
