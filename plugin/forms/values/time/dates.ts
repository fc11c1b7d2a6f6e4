import { remember } from '../remember.js'

type Part = 'year' | 'month' | 'day'

const orderOf = remember((locale) => new Intl.DateTimeFormat(locale, { calendar: 'gregory' })
  .formatToParts(0)
  .map(({ type }) => type)
  .filter((type): type is Part => type === 'year' || type === 'month' || type === 'day'))

const threeNumbers = /^(\d{1,4})(?:[-/ ]|\. ?)(\d{1,2})(?:[-/ ]|\. ?)(\d{1,4})\.?$/

export const dayLength = 86_400_000

export const twoDigits = (number: number | string): string => String(number).padStart(2, '0')

export const spellDate = (year: number, month: number, day: number): string =>
  `${String(year).padStart(4, '0')}-${twoDigits(month)}-${twoDigits(day)}`

export const isoDate = /^\d{4}-\d\d-\d\d$/

/** Gives `YYYY-MM-DD` for three numbers, even if no month has that day. Only a locale says what 03/04/2026 means. */
export function parseNumericDate (text: string, locale: string | undefined): string | undefined {
  const numbers = threeNumbers.exec(text)?.slice(1)
  const order = numbers?.[0]!.length === 4 ? ['year', 'month', 'day'] : locale && orderOf(locale)
  if (!numbers || !order) return undefined
  const part = (name: Part): string => twoDigits(numbers[order.indexOf(name)]!)
  const date = `${part('year')}-${part('month')}-${part('day')}`
  return isoDate.test(date) ? date : undefined
}

/** Why three numbers at the start of a text are no date: nothing says their century, or their order. */
export function doubtAbout (text: string, locale: string | undefined): 'century' | 'order' | undefined {
  const numbers = threeNumbers.exec(text.split(/,|T| (?=\d\d?:)/)[0]!)?.slice(1)
  if (numbers?.every((number) => number.length <= 2)) return 'century'
  return locale === undefined && numbers?.[2]!.length === 4 ? 'order' : undefined
}

export function isInCalendar (date: string): boolean {
  const midnight = new Date(`${date}T00:00Z`)
  return !date.startsWith('0000') && !Number.isNaN(midnight.getTime()) && midnight.toISOString().startsWith(date)
}

const clock = /^(\d{1,2})(?:(?:[:.]| ?h ?)([0-5]\d)(?:[:.]([0-5]\d)(?:[.,](\d{1,9}))?)?)? ?(h|[ap]\.? ?m\.?)?$/i

/** Gives `HH:MM`, with seconds and milliseconds where they were written. */
export function parseClock (text: string): string | undefined {
  const [, written, minute, second, fraction, suffix] = clock.exec(text) ?? []
  // A bare number could be an hour, or anything else.
  if (written === undefined || (minute === undefined && suffix === undefined)) return undefined
  const half = /^[ap]/i.exec(suffix ?? '')?.[0].toLowerCase()
  let hour = Number(written)
  if (half ? hour < 1 || hour > 12 : hour > 23) return undefined
  if (half) hour = hour % 12 + (half === 'p' ? 12 : 0)
  const time = [twoDigits(hour), minute ?? '00', second].filter(Boolean).join(':')
  return fraction === undefined ? time : `${time}.${fraction.slice(0, 3)}`
}
