// Thailand, Iran and some other places count years, or months and days too, in a calendar of their own.
import { remember } from '../remember.js'
import { dayLength, spellDate } from './dates.js'

const reference = new Date('2000-01-01')

const formatOf = remember((calendar) =>
  new Intl.DateTimeFormat('en', { calendar, timeZone: 'UTC', year: 'numeric', month: 'numeric', day: 'numeric' }))

function partsIn (calendar: string, instant: Date | number): [year: number, month: number, day: number] {
  const parts = formatOf(calendar).formatToParts(instant)
  const part = (wanted: string): number => Number(parts.find(({ type }) => type === wanted)?.value)
  return [part('year'), part('month'), part('day')]
}

export const monthIn = (calendar: string, instant: Date): number =>
  calendar === 'gregory' ? instant.getUTCMonth() + 1 : partsIn(calendar, instant)[1]

const ordinal = ([year, month, day]: readonly [number, number, number]): number => year * 10_000 + month * 100 + day

/** The calendar of a locale, if that is not the Gregorian one. */
export const otherCalendarOf = remember((locale) => {
  const { calendar } = new Intl.DateTimeFormat(locale).resolvedOptions()
  return calendar === 'gregory' || calendar === 'iso8601' ? undefined : calendar
})

/** Calendars lie centuries apart, so a year says which one it is counted in. */
export function isYearOf (calendar: string, year: number): boolean {
  return Math.abs(year - partsIn(calendar, reference)[0]) < Math.abs(year - reference.getUTCFullYear())
}

/** Gives `YYYY-MM-DD` for a day of a calendar. Intl converts only the other way, so the day is searched for. */
export function fromCalendar (calendar: string, year: number, month: number, day: number): string | undefined {
  if (calendar === 'gregory') return spellDate(year, month, day)
  if (!isYearOf(calendar, year)) return undefined
  const wanted = ordinal([year, month, day])
  let first = Date.parse('1000-01-01') / dayLength
  let last = Date.parse('9999-12-31') / dayLength
  while (first < last) {
    const middle = Math.floor((first + last) / 2)
    if (ordinal(partsIn(calendar, middle * dayLength)) < wanted) first = middle + 1
    else last = middle
  }
  const found = new Date(first * dayLength)
  return ordinal(partsIn(calendar, found)) === wanted ? found.toISOString().slice(0, 10) : undefined
}
