import { type Refusal, refuse } from '../../messages.js'
import { doubtAbout, isInCalendar } from '../../values/time/dates.js'
import { parseDate, parseTime, parseTimestamp, parseZonedTimestamp } from '../../values/time/parse.js'
import { dayLike, dayOf, instantLike, instantOf, isValidDate, storedDay } from '../../values/time/stored.js'
import { instantsAt, offsetName, wallClock, zoneNames } from '../../values/time/time-zones.js'
import { type DateOptions, type DatetimeOptions, pickerField, type TimeOptions, type Told } from './picker.js'

/** Says why a text is no date, where that is known. */
function unreadable (type: 'date' | 'datetime', text: string, locale: string | undefined): Refusal {
  const example = type === 'date' ? '2026-12-31' : '2026-12-31 14:30'
  const doubt = doubtAbout(text, locale)
  if (doubt === undefined) return refuse(type, { example })
  return refuse(doubt === 'century' ? 'fullYear' : 'ambiguousDate', { example }, type)
}

/** Databases print a day as its midnight. Any other time would be lost. */
function dayOfMidnight (text: string, locale: string | undefined): string | undefined {
  const timestamp = text.includes('00:00') ? parseTimestamp(text, locale) : undefined
  return timestamp && !/[1-9]/.test(timestamp.time) ? timestamp.date : undefined
}

export const date = pickerField<string, DateOptions>('date', ['locale'], {
  input: 'date',
  parse (text, { locale }) {
    const day = parseDate(text, locale) ?? dayOfMidnight(text, locale)
    if (day === undefined) return unreadable('date', text, locale)
    return isInCalendar(day) ? day : refuse('noSuchDate')
  },
  format: (day) => day,
  fromDate: dayOf,
  fromStored: storedDay,
  store: (day, before, { timeZone }) => dayLike(before, day, timeZone),
  // Version 0.1.0 showed the day that it was in UTC.
  restore: (submitted, { initial, timeZone }) =>
    isValidDate(initial) && submitted === initial.toISOString().slice(0, 10) ? dayOf(initial, timeZone) : submitted,
  order: Date.parse,
  shortYear: (day) => day < '1000' ? refuse('fullYear', { example: '2026-12-31' }, 'date') : undefined
})

export const time = pickerField<string, TimeOptions>('time', [], {
  input: 'time',
  parse: (text, { locale }) => parseTime(text, locale) ?? refuse('time', { example: '14:30' }),
  format: (time) => time,
  fromDate: (date) => wallClock(date, 'UTC').split('T')[1]!,
  // Prisma gives a TIME as a Date in UTC.
  store: (time, before) => isValidDate(before) ? new Date(`${before.toISOString().split('T')[0]}T${time}Z`) : undefined,
  order: (time) => Date.parse(`1970-01-01T${time}Z`),
  wraps: true
})

function parseInstant (text: string, { locale, timeZone, initial }: Told): Date | Refusal {
  const timestamp = parseTimestamp(text, locale) ?? parseZonedTimestamp(text, locale, timeZone)
  if (timestamp === undefined) return unreadable('datetime', text, locale)
  const { date, time, offset, zone } = timestamp
  if (!isInCalendar(date)) return refuse('noSuchDate')
  if (offset !== undefined) return new Date(Date.parse(`${date}T${time}Z`) - offset)

  const instants = instantsAt(`${date}T${time}`, timeZone)
  if (instants.length === 0) return refuse('skippedTime', { timeZone })
  const fitsZone = (instant: Date): boolean => zone === undefined || zoneNames(instant, timeZone, locale).includes(zone)
  const [first, second] = instants.filter(fitsZone)
  if (first === undefined) return unreadable('datetime', text, locale)
  if (second === undefined) return first
  // A time that was shown and left alone still means what it meant.
  const before = typeof initial === 'string' ? instantOf(initial) : initial
  return [first, second].find((instant) => isValidDate(before) && instant.getTime() === before.getTime()) ??
    refuse('repeatedTime', { timeZone, example: `${date} ${time}${offsetName(first.getTime(), timeZone)}` })
}

export const datetime = pickerField<Date, DatetimeOptions>('datetime', ['locale', 'timeZone'], {
  input: 'datetime-local',
  parse: parseInstant,
  format: (instant, { timeZone }) => wallClock(instant, timeZone),
  fromDate: (date) => date.toISOString(),
  store: (instant, before, { timeZone }) =>
    typeof before === 'string' ? instantLike(before, instant, timeZone) : undefined,
  order: Number,
  shortYear: (instant) =>
    instant.getUTCFullYear() < 1000 ? refuse('fullYear', { example: '2026-12-31 14:30' }, 'datetime') : undefined
})
