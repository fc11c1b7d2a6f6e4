import { MercureError } from '../errors.js'

/** Where a hub lives unless its URL says otherwise. */
export const wellKnownPath = '/.well-known/mercure'

/** A URL Pattern, for a hub on protocol 1.0. Make one with {@link urlPattern}. */
export interface UrlPattern {
  readonly urlPattern: string
}

/** An exact topic, `*`, a URI Template such as `/books/{id}`, or a {@link UrlPattern}. */
export type Selector = string | UrlPattern

/** One selector or several. */
export type Selectors = Selector | readonly Selector[]

/**
 * Marks text as a URL Pattern, which goes to the hub as it is. Protocol 1.0 only.
 *
 * @example
 * reply.setMercureCookie({ subscribe: urlPattern('/books/:id(\\d+)') })
 */
export function urlPattern (pattern: string): UrlPattern {
  assertTopicText(pattern, forbiddenCharacter)
  return Object.freeze({ urlPattern: pattern })
}

/**
 * Builds a topic or URI Template in which each value stays one piece of plain text: it cannot become a wildcard, a
 * template or another path segment. Use it for both the grant and the update.
 *
 * @example
 * topic`/users/${name}/inbox`   // '/users/%7Bx%7D/inbox' for the name '{x}'
 */
export function topic (strings: TemplateStringsArray, ...values: Array<string | number | bigint>): string {
  if (!Array.isArray(strings)) throw new TypeError('topic is a template tag: write topic`/users/${name}`')
  return values.reduce<string>((text, value, index) => text + encodeTopicPart(value) + strings[index + 1]!, strings[0]!)
}

export function encodeTopicPart (part: unknown): string {
  if (typeof part !== 'string' && typeof part !== 'bigint' && !Number.isFinite(part)) {
    const found = typeof part === 'object' && part !== null ? 'an object' : String(part)
    throw new MercureError('MERCURE_INVALID_TOPIC', `A part of a topic is ${found}`, {
      hint: 'Give a string or a number, such as the id of the record'
    })
  }
  const text = String(part)
  // URL Patterns resolve `.` and `..`, even when percent-encoded.
  return text === '.' || text === '..' ? `${'%2E'.repeat(text.length)}~` : percentEncode(text)
}

/** Encodes all but the unreserved characters, as RFC 6570 does. */
export function percentEncode (text: string): string {
  return encodeURIComponent(text.toWellFormed())
    .replace(/[!'()*]/g, (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`)
}

/** Names the first character that no protocol admits in topics, ids and types. */
export const controlCharacter = (text: string): string | undefined => firstOf(/\p{Cc}/u, text)

/** Names the first character that protocol 1.0 forbids there. It adds format characters, such as an emoji's joiner. */
export const forbiddenCharacter = (text: string): string | undefined => firstOf(/[\p{Cc}\p{Cf}]/u, text)

function firstOf (characters: RegExp, text: string): string | undefined {
  const found = characters.exec(text)?.[0]
  if (found === undefined) return undefined
  if (found === '\n' || found === '\r') return 'a line break'
  return `the invisible character U+${found.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0')}`
}

/** Shows a value in a message, at a length that suits a log. */
export function quote (value: unknown): string {
  if (typeof value !== 'string') return typeof value === 'object' && value !== null ? 'an object' : String(value)
  return JSON.stringify(value.length > 120 ? `${value.slice(0, 120)}…` : value)
}

export function assertTopicText (text: unknown, findForbidden = controlCharacter): asserts text is string {
  if (typeof text !== 'string' || text === '') {
    throw new MercureError('MERCURE_INVALID_TOPIC', `A topic must be a string that is not empty; found ${quote(text)}`)
  }
  const forbidden = findForbidden(text)
  if (forbidden) {
    throw new MercureError('MERCURE_INVALID_TOPIC', `Topic ${quote(text)} has ${forbidden}; topics cannot hold control characters`, {
      hint: "Put a user's text in a topic with the topic`...` tag"
    })
  }
}

/** Whether a topic is one that only the hub may publish to, on 1.0 if not on 0.x too. */
export function isReservedTopic (text: string, hubPath = wellKnownPath): boolean {
  if (hubPath === wellKnownPath && !/mercure|%|^[ ?#]|:$|:[?#]/.test(text)) return false
  if (text.includes(wellKnownPath)) return true
  const base = `https://hub.invalid${hubPath}`
  if (!URL.canParse(text, base)) return false
  const path = new URL(text, base).pathname.replace(/%[\da-f]{2}/gi, (escape) => {
    const character = String.fromCharCode(parseInt(escape.slice(1), 16))
    return /[\w.~-]/.test(character) ? character : escape
  })
  return path === hubPath || path.startsWith(`${hubPath}/`)
}

export function listSelectors (selectors: Selectors | null | undefined): readonly Selector[] {
  const list: readonly Selector[] = selectors == null ? [] : Array.isArray(selectors) ? selectors : [selectors]
  for (const selector of list) assertTopicText((selector as UrlPattern | undefined)?.urlPattern ?? selector)
  return list
}
