import { remember } from './remember.js'

type Part = 'year' | 'month' | 'day'

const orderOf = remember((locale) => new Intl.DateTimeFormat(locale, { calendar: 'gregory' })
  .formatToParts(0)
  .map(({ type }) => type)
  .filter((type): type is Part => type === 'year' || type === 'month' || type === 'day'))

/**
 * Gives `YYYY-MM-DD`, which may still be a day that no month has. Only a locale says what 03/04/2026 means, and
 * nothing says which century a two-digit year is in.
 */
export function parseDate (text: string, locale: string | undefined): string | undefined {
  const numbers = /^(\d{1,4})(?:[-/]|\. ?)(\d{1,2})(?:[-/]|\. ?)(\d{1,4})\.?$/.exec(text)?.slice(1)
  const order = numbers?.[0]!.length === 4 ? ['year', 'month', 'day'] : locale && orderOf(locale)
  if (!numbers || !order) return undefined
  const part = (name: Part): string => numbers[order.indexOf(name)]!.padStart(2, '0')
  const date = `${part('year')}-${part('month')}-${part('day')}`
  return /^\d{4}-\d\d-\d\d$/.test(date) ? date : undefined
}

export function isInCalendar (date: string): boolean {
  const midnight = new Date(`${date}T00:00Z`)
  return !date.startsWith('0000') && !Number.isNaN(midnight.getTime()) && midnight.toISOString().startsWith(date)
}

/** Gives `HH:MM`, with seconds and milliseconds where they were written. */
export function parseTime (text: string): string | undefined {
  const match = /^(\d{1,2})(:[0-5]\d(?::[0-5]\d(?:\.\d{1,3})?)?)(?:(?<=\.\d{3})\d{1,6})?(?: ?([ap])\.?m\.?)?$/i.exec(text)
  if (!match) return undefined
  const [, written, rest, half] = match
  let hour = Number(written)
  if (half ? hour < 1 || hour > 12 : hour > 23) return undefined
  if (half) hour = hour % 12 + (half.toLowerCase() === 'p' ? 12 : 0)
  return String(hour).padStart(2, '0') + rest!
}
