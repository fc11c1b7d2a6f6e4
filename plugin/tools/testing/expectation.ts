import { AssertionError } from 'node:assert'
import { inspect, types } from 'node:util'
import { idFor, type Identified } from '../../html/dom-id.js'
import { assertKnownOptions } from '../../known-options.js'
import type { FoundElement } from '../read-markup.js'

export interface ElementExpectation {
  /** Any other attributes, by name. */
  attributes?: Readonly<Record<string, string | RegExp>>
  /** Part of its markup. */
  html?: string | RegExp
  /** Part of its text, without tags and unescaped. A run of white space counts as one space. */
  text?: string | RegExp
  /** How many fit. Default: one or more. */
  count?: number
}

/** Describes a stream. What is left out may be anything. */
export interface StreamExpectation extends ElementExpectation {
  action?: string | RegExp
  target?: string | RegExp | Identified
  targets?: string | RegExp
  method?: string | RegExp
}

/** An expectation in which records have become ids. Its other keys are attributes. */
type Checked = ElementExpectation & Partial<Record<'id' | 'target', string | RegExp>>

const streamAttributes = ['action', 'target', 'targets', 'method']
const shown = { elements: 20, characters: 500 }

const squeeze = (text: string): string => text.replace(/\s+/g, ' ').trim()

export function checkExpectation (
  owner: string,
  given: ElementExpectation,
  { attributeKeys = streamAttributes, without }: { attributeKeys?: string[], without?: 'count' } = {}
): Checked {
  const keys = [...attributeKeys, 'attributes', 'html', 'text', 'count']
  assertKnownOptions(owner, given, keys.filter((key) => key !== without))
  const expected: Checked = { ...given }
  for (const key of ['id', 'target'] as const) {
    if (key in expected) expected[key] = idFor(expected[key]) ?? expected[key]
  }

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
  return expected
}

export function fitting (elements: readonly FoundElement[], expected: Checked): FoundElement[] {
  const { count: _count, html = '', text = '', attributes, ...named } = expected
  const holds = (found: string, part: string | RegExp): boolean =>
    typeof part === 'string' ? found.includes(part) : found.search(part) >= 0
  const wanted = Object.entries({ ...attributes, ...named })
  return elements.filter((element) =>
    holds(element.html, html) &&
    holds(squeeze(element.text), typeof text === 'string' ? squeeze(text) : text) &&
    wanted.every(([name, value]) => {
      const found = element.attributes[name.toLowerCase()]
      return found !== undefined && (typeof value === 'string' ? found === value : holds(found, value))
    }))
}

/** Says how a number of fitting elements falls short of what was expected, if it does. */
export function shortfall (found: number, { count, ...rest }: Checked, where = '', noun = 'stream'): string | undefined {
  if (count === undefined ? found > 0 : found === count) return undefined
  const number = count === undefined ? `a ${noun}` : `${count || 'no'} ${noun}${count > 1 ? 's' : ''}`
  const kind = Object.keys(rest).length > 0 ? ` like ${inspect(rest, { breakLength: Infinity })}` : ''
  return `Expected ${number}${kind}${where}, and found ${found || 'none'}.`
}

export function excerpt (text: string): string {
  const line = squeeze(text)
  return line.length > shown.characters ? `${line.slice(0, shown.characters).toWellFormed()}…` : line
}

export function listed (elements: readonly FoundElement[], tagName = 'turbo-stream'): string[] {
  const lines = elements.slice(0, shown.elements).map(({ attributes, html }) => {
    const pairs = Object.entries(attributes).map(([name, value]) => ` ${name}=${JSON.stringify(value)}`)
    return `  <${tagName}${pairs.join('')}> ${excerpt(html)}`.trimEnd()
  })
  return elements.length > lines.length ? [...lines, `  and ${elements.length - lines.length} more`] : lines
}

/** Every test runner reports Node's own AssertionError as a failed test. Its stack starts in the test. */
export function failure (assertion: (...args: never[]) => unknown, lines: readonly string[]): AssertionError {
  return new AssertionError({ message: lines.join('\n'), operator: 'fail', stackStartFn: assertion })
}
