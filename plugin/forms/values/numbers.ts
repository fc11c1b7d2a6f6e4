import { remember } from './remember.js'
import { toAscii } from './text.js'

interface Notation {
  decimal: string
  pattern: RegExp
}

// A separator must stand where the locale puts one, so that "1,5" is never read as 15.
function notation (decimal: string, group: string, groupSize: string): Notation {
  const grouped = `[1-9]\\d{0,2}(?:[ \u066c${group}]\\d{${groupSize}})*[ \u066c${group}]\\d{3}`
  return { decimal, pattern: new RegExp(`^([+-]?) ?(${grouped}|\\d*)(?:[\u066b${decimal}](\\d*))?(?:[eE]([+-]?\\d{1,3}))?$`) }
}

const plain = notation('.', '', '3')

const notationOf = remember((locale) => {
  const parts = new Intl.NumberFormat(locale, { numberingSystem: 'latn' }).formatToParts(123456789.5)
  const all = (type: string): string[] => parts.filter((part) => part.type === type).map(({ value }) => toAscii(value))
  return notation(all('decimal')[0]!, all('group')[0] ?? '', all('integer')[1]?.length === 2 ? '2,3' : '3')
})

/** A number as written: `digits` times ten to the power of `exponent`, with no trailing zeros in `digits`. */
export interface Decimal {
  digits: string
  exponent: number
}

export function parseDecimal (text: string, locale: string | undefined): Decimal | undefined {
  const match = text.length <= 400 && (locale ? notationOf(locale) : plain).pattern.exec(toAscii(text).trim())
  if (!match) return undefined
  const [, sign, whole = '', fraction = '', exponent = '0'] = match
  const written = whole.replace(/\D/g, '') + fraction
  if (written === '') return undefined
  const digits = written.replace(/0+$/, '')
  if (digits === '') return { digits: '0', exponent: 0 }
  return { digits: sign + digits, exponent: Number(exponent) - fraction.length + written.length - digits.length }
}

/** Moves the point in the text, since multiplying would turn 19.99 into 1998.9999999999998. */
export function toNumber ({ digits, exponent }: Decimal, shift = 0): number {
  return Number(`${digits}e${exponent + shift}`)
}

export function localize (text: string, locale: string | undefined): string {
  return locale ? text.replace('.', notationOf(locale).decimal) : text
}
