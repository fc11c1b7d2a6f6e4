import { AssertionError } from 'node:assert'
import { inspect, types } from 'node:util'
import { assertKnownOptions } from '../../known-options.js'
import type { StreamElement } from '../read-markup.js'

/** Describes a stream. What is left out may be anything. */
export interface StreamExpectation {
  action?: string | RegExp
  target?: string | RegExp
  targets?: string | RegExp
  method?: string | RegExp
  /** Any other attributes, by name. */
  attributes?: Readonly<Record<string, string | RegExp>>
  /** Part of its markup. */
  html?: string | RegExp
  /** Part of its text, without tags and unescaped. A run of white space counts as one space. */
  text?: string | RegExp
  /** How many streams fit. Default: one or more. */
  count?: number
}

const names = ['action', 'target', 'targets', 'method', 'attributes', 'html', 'text', 'count']
const shown = { streams: 20, characters: 500 }

const squeeze = (text: string): string => text.replace(/\s+/g, ' ').trim()

export function checkExpectation (owner: string, expected: StreamExpectation, without?: 'count'): void {
  assertKnownOptions(owner, expected, names.filter((name) => name !== without))
  const { count, attributes, ...rest } = expected
  if (count !== undefined && !(Number.isInteger(count) && count >= 0)) {
    throw new TypeError(`The count of ${owner} must be a whole number; found ${inspect(count)}`)
  }
  // A variable that is undefined by mistake would otherwise fit every stream.
  for (const [name, value] of [...Object.entries(rest), ...Object.entries(attributes ?? {})]) {
    if (typeof value !== 'string' && !types.isRegExp(value)) {
      throw new TypeError(`The ${name} of ${owner} must be a string or a RegExp; found ${inspect(value)}`)
    }
  }
}

export function fitting (streams: readonly StreamElement[], expected: StreamExpectation): StreamElement[] {
  const { count: _count, html = '', text = '', attributes, ...named } = expected
  const holds = (found: string, part: string | RegExp): boolean =>
    typeof part === 'string' ? found.includes(part) : found.search(part) >= 0
  const wanted = Object.entries({ ...attributes, ...named })
  return streams.filter((stream) =>
    holds(stream.html, html) &&
    holds(squeeze(stream.text), typeof text === 'string' ? squeeze(text) : text) &&
    wanted.every(([name, value]) => {
      const found = stream.attributes[name.toLowerCase()]
      return found !== undefined && (typeof value === 'string' ? found === value : holds(found, value))
    }))
}

/** Says how a number of fitting streams falls short of what was expected, if it does. */
export function shortfall (found: number, { count, ...rest }: StreamExpectation, where = ''): string | undefined {
  if (count === undefined ? found > 0 : found === count) return undefined
  const number = count === undefined ? 'a stream' : count === 0 ? 'no stream' : count === 1 ? '1 stream' : `${count} streams`
  const kind = Object.keys(rest).length > 0 ? ` like ${inspect(rest, { breakLength: Infinity })}` : ''
  return `Expected ${number}${kind}${where}, and found ${found || 'none'}.`
}

export function excerpt (text: string): string {
  const line = squeeze(text)
  return line.length > shown.characters ? `${line.slice(0, shown.characters).toWellFormed()}…` : line
}

export function listed (streams: readonly StreamElement[]): string[] {
  const lines = streams.slice(0, shown.streams).map(({ attributes, html }) => {
    const pairs = Object.entries(attributes).map(([name, value]) => ` ${name}=${JSON.stringify(value)}`)
    return `  <turbo-stream${pairs.join('')}> ${excerpt(html)}`.trimEnd()
  })
  return streams.length > lines.length ? [...lines, `  and ${streams.length - lines.length} more`] : lines
}

/** Every test runner reports Node's own AssertionError as a failed test. Its stack starts in the test. */
export function failure (assertion: (...args: never[]) => unknown, lines: readonly string[]): AssertionError {
  return new AssertionError({ message: lines.join('\n'), operator: 'fail', stackStartFn: assertion })
}
