import { MercureError } from '../errors.js'
import { quote } from '../updates/topics.js'
import { linearRegExp, startingWith, type Spend } from './linear-regexp.js'
import { parseTemplate, templateSource } from './uri-template.js'
import { compileUrlPattern } from './url-pattern.js'

/** A selector as it travels in a query or a token. */
export interface Matcher {
  readonly type: 'exact' | 'template' | 'urlpattern'
  readonly value: string
}

export type TopicTest = (topic: string) => boolean

/** Whether a matcher selects just the topic that it spells. */
export const isExact = ({ type, value }: Matcher): boolean => type === 'exact' && value !== '*'

export const matcherKey = ({ type, value }: Matcher): string => `${type} ${value}`

/** Compiles a matcher into a test that takes linear time. Relative URL Patterns and topics resolve against `base`. */
export function compileMatcher ({ type, value }: Matcher, base: URL, spend?: Spend): TopicTest {
  if (value === '*') return () => true
  if (type === 'exact') return (topic) => topic === value
  try {
    return type === 'template' ? templateTest(value, spend) : urlPatternTest(value, base, spend)
  } catch (cause) {
    const kind = type === 'template' ? 'URI Template' : 'URL Pattern'
    throw new MercureError('MERCURE_INVALID_TOPIC', `The ${kind} ${quote(value)} cannot be used: ${(cause as Error).message.slice(0, 200)}`, { cause })
  }
}

function templateTest (value: string, spend?: Spend): TopicTest {
  const prefix = value.slice(0, value.indexOf('{'))
  const source = templateSource(parseTemplate(value.slice(prefix.length))!)
  const test = startingWith(prefix, linearRegExp(source, spend))
  return (topic) => topic === value || test(topic)
}

// One topic meets many patterns in a row, and is parsed once for them all.
let last: { topic: string, base: URL, url: URL | undefined } | undefined

function urlPatternTest (value: string, base: URL, spend?: Spend): TopicTest {
  const test = compileUrlPattern(value, base, spend)
  return (topic) => {
    if (last?.topic !== topic || last.base !== base) {
      last = { topic, base, url: URL.canParse(topic, base.href) ? new URL(topic, base) : undefined }
    }
    return last.url !== undefined && test(last.url)
  }
}
