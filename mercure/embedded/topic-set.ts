import { sizeOfExpression, type Spend } from '../matching/linear-regexp.js'
import { compileMatcher, isExact, type Matcher, type TopicTest } from '../matching/matcher.js'
import type { Protocol } from '../protocol/protocol.js'
import type { Limits } from './options.js'

/** Refuses matchers past the limits, or with characters that the protocol forbids. */
export function checkMatchers (matchers: readonly Matcher[], limits: Limits, protocol: Protocol): void {
  if (matchers.length > limits.matchers) {
    throw new Error(`There are ${matchers.length} topics, and the limit (limits.matchers) is ${limits.matchers}`)
  }
  for (const { value } of matchers) {
    const size = Buffer.byteLength(value)
    if (size > limits.patternLength) {
      throw new Error(`A topic is ${size} bytes long, and the limit (limits.patternLength) is ${limits.patternLength}`)
    }
    protocol.checkMatcher(value)
  }
}

/** Bytes that a grant takes beside its text and any expression of its own. */
const overhead = { exact: 80, pattern: 2000 }

/** The topics that a token's matchers select. */
export class TopicSet {
  static readonly empty = new TopicSet([], new URL('https://hub.invalid'))
  /** About how many bytes it holds. */
  readonly size: number
  readonly #exact: ReadonlySet<string>
  readonly #tests: TopicTest[]

  constructor (matchers: readonly Matcher[], base: URL) {
    let size = 0
    const spend: Spend = (cost, isNew) => { size += isNew ? sizeOfExpression(cost) : 0 }
    for (const matcher of matchers) size += 2 * matcher.value.length + overhead[isExact(matcher) ? 'exact' : 'pattern']
    this.#exact = new Set(matchers.filter(isExact).map(({ value }) => value))
    this.#tests = matchers.filter((matcher) => !isExact(matcher)).map((matcher) => compileMatcher(matcher, base, spend))
    this.size = size
  }

  has (topic: string): boolean {
    return this.#exact.has(topic) || this.#tests.some((test) => test(topic))
  }

  hasAny (topics: readonly string[]): boolean {
    for (const topic of topics) if (this.has(topic)) return true
    return false
  }
}
