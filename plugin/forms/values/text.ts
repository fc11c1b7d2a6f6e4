import { remember } from './remember.js'

// White space, and the invisible marks that come along when text is copied.
const blank = /[\s\u200b\u200e\u200f\u061c\u2060\u202a-\u202e\u2066-\u2069]/

/** A loop, because a pattern anchored at the end takes quadratic time on a long run of spaces. */
export function trim (text: string): string {
  let start = 0
  let end = text.length
  while (start < end && blank.test(text[start]!)) start++
  while (end > start && blank.test(text[end - 1]!)) end--
  return text.slice(start, end)
}

/** Spells each line break as LF. Browsers send CRLF, whatever the page held. */
export const withLineFeeds = (text: string): string => text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text

/** What is left of a text once it has been written into a page and sent back. */
export const afterRoundTrip = (text: string): string => withLineFeeds(text.toWellFormed()).replaceAll('\0', '\ufffd')

export const hasLineBreak = (value: unknown): boolean => typeof value === 'string' && /[\r\n]/.test(value)

/** Counts as JSON Schema and databases do, so an emoji is one character. So is a CRLF. */
export function countCharacters (text: string): number {
  return text.length - (text.match(/[\ud800-\udbff]|\r\n/g)?.length ?? 0)
}

/** Gives the number, bigint or boolean that is spelt exactly so, or else the text: `'007'` is not 7. */
export function asType (text: string, type: string): unknown {
  if (type === 'number' && Number.isFinite(Number(text)) && String(Number(text)) === text) return Number(text)
  if (type === 'bigint' && /^(?:0|-?[1-9]\d{0,99})$/.test(text)) return BigInt(text)
  if (type === 'boolean' && (text === 'true' || text === 'false')) return text === 'true'
  return text
}

/** Gives the ordinary form of the wide letters and signs that East Asian keyboards type. */
export const narrow = (text: string): string => text.replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize('NFKC'))

const digit = /\p{Nd}/u

// Unicode keeps the digits of each script together, in runs of ten that start at zero.
function digitValue (character: string): string {
  const code = character.codePointAt(0)!
  let zero = code
  while (digit.test(String.fromCodePoint(zero - 1))) zero--
  return String((code - zero) % 10)
}

/** Spells digits, signs and spaces the ASCII way, whatever keyboard or document they came from. */
export function toAscii (text: string): string {
  if (/^[ -~]*$/.test(text)) return text
  return narrow(text)
    .replace(/[\u200b\u200e\u200f\u061c\u2060\ufeff\u202a-\u202e\u2066-\u2069]/g, '')
    .replace(/(?![0-9])\p{Nd}/gu, digitValue)
    .replace(/[\u2010-\u2013\u2212]/g, '-')
    .replace(/[\u2019\u02bc]/g, "'")
    .replace(/\s/g, ' ')
}

/** Gives "Postal address" for `postalAddress` or `postal_address`. */
export const humanize = remember((name: string): string => {
  const words = name
    .replace(/(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})|(?<=\p{Ll})(?=\d)|[_-]+/gu, ' ')
    .trim()
    .replace(/\p{Lu}(?=\p{Ll})/gu, (capital) => capital.toLowerCase())
  return words.charAt(0).toUpperCase() + words.slice(1)
})
