import { type Decimal, decimal } from './decimal.js'
import { remember } from './remember.js'
import { toAscii } from './text.js'

/** One way to write numbers. */
export interface Notation {
  point: string
  group: string
  pattern: RegExp
}

// A separator must stand between thousands, or between lakhs, so that "1,5" is never read as 15.
function notation (point: string, group: string): Notation {
  const between = `[ '\u066c${group}]`
  const grouped = `[1-9]\\d{0,2}(?:${between}\\d{3})+|[1-9]\\d?(?:${between}\\d{2})+${between}\\d{3}`
  const fraction = `(?:[\u066b${point}](\\d*))?`
  return { point, group, pattern: new RegExp(`^([+-]?) ?(${grouped}|\\d*)${fraction}(?:[eE]([+-]?\\d{1,3}))?$`) }
}

const plain = notation('.', '')
const withPoint = notation('.', ',')
const withComma = notation(',', '.')

/** The notation in which a format prints. */
export function notationOfFormat (format: Intl.NumberFormat): Notation {
  const parts = format.formatToParts(123456789.5)
  const sign = (wanted: string): string => toAscii(parts.find(({ type }) => type === wanted)?.value ?? '')
  return notation(sign('decimal'), sign('group'))
}

/** A locale's notation with Latin digits, and then with its own. */
const notationsOf = remember((locale) => [
  notationOfFormat(new Intl.NumberFormat(locale, { numberingSystem: 'latn' })),
  notationOfFormat(new Intl.NumberFormat(locale))
] as const)

function readIn (text: string, { pattern }: Notation): Decimal | undefined {
  const [, sign, whole = '', fraction = '', exponent = '0'] = pattern.exec(text) ?? []
  const written = whole.replace(/\D/g, '') + fraction
  return written === '' ? undefined : decimal(sign === '-', written, Number(exponent) - fraction.length)
}

export interface Expected {
  locale: string | undefined
  /** Where the locale writes money in another way than numbers. */
  notation?: Notation
  /** The most decimal places that the value can have, which money is usually written with too. */
  places?: number
  /** Whether a person surely wrote the text. A program means a point as a decimal point. */
  isTyped?: boolean
}

/** Whether the one point or comma in a number might separate thousands, perhaps with a digit left out. */
function isAmbiguous (text: string, own: Notation, places: number | undefined): boolean {
  const [, sign, after] = /^[+-]? ?[1-9]\d{0,2}([.,])(\d+)$/.exec(text) ?? []
  if (after === undefined) return false
  if (after.length === 3) return true
  return sign === (own.group || ',') && after.length !== places
}

/** Whether zeros fill three places that the value cannot have, as in 10.000. With no locale that may be thousands. */
const hasIdleZeros = (text: string, { locale, places = Infinity, isTyped = false }: Expected): boolean =>
  !locale && isTyped && places < 3 && /^[+-]? ?[1-9]\d{0,2}\.\d\d0$/.test(text)

/** Reads a number as a person types it: in the locale's notation, or in another if that has only one meaning. */
export function parseNumber (typed: string, expected: Expected): Decimal | 'ambiguous' | undefined {
  if (typed.length > 400) return undefined
  const text = toAscii(typed).trim()
  if (hasIdleZeros(text, expected)) return 'ambiguous'
  const notations = expected.locale ? notationsOf(expected.locale) : [plain] as const
  for (const local of expected.notation ? [...notations, expected.notation] : notations) {
    const value = readIn(text, local)
    if (value) return value
  }
  if (isAmbiguous(text, notations[0], expected.places)) return 'ambiguous'
  return readIn(text, withPoint) ?? readIn(text, withComma)
}

export function localize (text: string, locale: string | undefined): string {
  return locale ? text.replace('.', notationsOf(locale)[0].point) : text
}
