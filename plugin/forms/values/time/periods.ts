// Months and weeks, written as their pickers send them: `2026-03` and `2026-W09`.
import { remember } from '../remember.js'
import { toAscii } from '../text.js'
import { isYearOf, otherCalendarOf } from './calendars.js'
import { dayLength, twoDigits } from './dates.js'

const year = /(?<!\d)\d{4}(?!\d)/

/** What is left to tell the month by, once the year and the punctuation are gone. */
const withoutYear = (text: string): string =>
  toAscii(text).replace(year, '').toLowerCase().normalize().replace(/[\s.,/-]+/g, ' ').trim()

/** The ways in which a locale prints each month, alone and with a year. */
const monthNames = remember((locale) => {
  const names = new Map<string, number>()
  for (const month of ['long', 'short', 'numeric'] as const) {
    for (const year of ['numeric', undefined] as const) {
      const format = new Intl.DateTimeFormat(locale, { calendar: 'gregory', timeZone: 'UTC', year, month })
      for (let index = 0; index < 12; index++) names.set(withoutYear(format.format(Date.UTC(2026, index))), index + 1)
    }
  }
  return names
})

/** Gives `YYYY-MM` for a year of four digits and a month's number or name, in either order. */
export function parseMonth (text: string, locale: string | undefined): string | undefined {
  const written = text.length > 100 ? undefined : year.exec(text)?.[0]
  if (written === undefined || written === '0000') return undefined
  const calendar = locale && !/^\d{4}-\d\d$/.test(text) && otherCalendarOf(locale)
  if (calendar && isYearOf(calendar, Number(written))) return undefined

  const rest = withoutYear(text)
  const month = /^\d\d?$/.test(rest) ? Number(rest) : monthNames(locale ?? 'en').get(rest) ?? monthNames('en').get(rest)
  return month && month <= 12 ? `${written}-${twoDigits(month)}` : undefined
}

const weekLength = 7 * dayLength
const mondayBefore = (midnight: number): number => midnight - (new Date(midnight).getUTCDay() + 6) % 7 * dayLength
const dayAt = (midnight: number): string => new Date(midnight).toISOString().split('T')[0]!

// The first week of a year is the one that holds 4 January.
const firstMonday = (year: string): number => mondayBefore(Date.parse(`${year}-01-04`))

/** The day on which a week starts. */
export function mondayOf (week: string): string {
  const [year, number] = week.split('-W') as [string, string]
  return dayAt(firstMonday(year) + (Number(number) - 1) * weekLength)
}

/** The week that holds a day. It belongs to the year of its Thursday. */
export function weekOf (day: string): string {
  const monday = mondayBefore(Date.parse(day))
  if (Number.isNaN(monday)) return day
  const year = dayAt(monday + 3 * dayLength).slice(0, -6)
  return `${year}-W${twoDigits((monday - firstMonday(year)) / weekLength + 1)}`
}

// The word for "week", or its abbreviation, in the languages of the countries that count weeks most.
const weekWord = /(?<!\p{L})(?:c?w|wk|week|kw|woche|s|sem|semaine|semana|settimana|v|vecka|vko|viikko|uke|uge)(?!\p{L})/u

/** Gives `YYYY-Www` for a year of four digits and a week's number, in either order. The year may lack that week. */
export function parseWeek (text: string): string | undefined {
  const written = text.length > 100 ? undefined : year.exec(text)?.[0]
  if (written === undefined || written === '0000') return undefined
  const number = withoutYear(text).replace(weekWord, '').trim()
  return /^\d\d?$/.test(number) ? `${written}-W${twoDigits(number)}` : undefined
}
