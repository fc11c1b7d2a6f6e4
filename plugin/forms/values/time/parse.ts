import { isYearOf, otherCalendarOf } from './calendars.js'
import { isoDate, parseClock, parseNumericDate } from './dates.js'
import { parsePrinted } from './printed.js'
import { zoneNames } from './time-zones.js'

/** A date and a time as they were written. */
export interface Timestamp {
  date: string
  time: string
  /** Milliseconds ahead of UTC, where the text says. */
  offset?: number
  /** The name of a zone, where the text has one in place of an offset. */
  zone?: string
}

function gregorianNumbers (text: string, locale: string | undefined): string | undefined {
  if (isoDate.test(text)) return text
  const date = parseNumericDate(text, locale)
  const calendar = date && locale && otherCalendarOf(locale)
  return calendar && isYearOf(calendar, Number(date.slice(0, 4))) ? undefined : date
}

/** Gives `YYYY-MM-DD`, which may still be a day that no month has. */
export function parseDate (text: string, locale: string | undefined): string | undefined {
  return gregorianNumbers(text, locale) ?? parsePrinted('date', text.replace(/(?<=\d)(?:st|nd|rd|th)\b/i, ''), locale)?.date
}

/** Gives `HH:MM`, with seconds and milliseconds where they were written. */
export function parseTime (text: string, locale: string | undefined): string | undefined {
  // These signs make a range, an offset or a date, and the reading of printed times would pass over them.
  return parseClock(text) ?? (/\d ?[-+/] ?\d/.test(text) ? undefined : parsePrinted('time', text, locale)?.time)
}

// Z, UTC, +02, +0530 and GMT+1, perhaps with the zone's name after it, as Go and JavaScript print it.
const offsetAtEnd = /^(.*\d[:.]\d\d.*?) ?(?:Z|UTC|GMT|(?:UTC|GMT)?([+-])([01]?\d|2[0-3])(?::?([0-5]\d)(?::([0-5]\d))?)?(?: [A-Z]{2,5}| \(.*\))?)$/i

function splitOffset (text: string): [rest: string, offset: number | undefined] {
  const [, rest, sign, hours = 0, minutes = 0, seconds = 0] = offsetAtEnd.exec(text) ?? []
  // A name such as MEZ only ends as an offset does.
  if (rest === undefined || (/\p{L}$/u.test(rest) && /\p{L}z$/iu.test(text))) return [text, undefined]
  const length = (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) * 1000
  return [rest, sign === '-' ? -length : length]
}

function dateThenTime (text: string, locale: string | undefined): Timestamp | undefined {
  const [, day, clock] = /^(.{8,60}?)(?:T|,? +(?:at +)?)(\d\d?(?:[:.h].{0,24}| ?[ap]\.?m\.?))$/i.exec(text) ?? []
  const time = clock === undefined ? undefined : parseClock(clock)
  // JavaScript and HTTP put an English weekday first, whatever the locale.
  const date = time && (parseDate(day!, locale) ?? parseDate(day!.replace(/^(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),? /, ''), undefined))
  return date ? { date, time } : undefined
}

/** Reads a date and a time as a picker, a database or a locale writes them. */
export function parseTimestamp (text: string, locale: string | undefined): Timestamp | undefined {
  if (text.length > 200) return undefined
  const [rest, offset] = splitOffset(text)
  const written = dateThenTime(rest, locale) ?? parsePrinted('datetime', rest, locale) as Timestamp | undefined
  return written && { ...written, offset }
}

/** The same with the name of a zone. Many zones share a name such as CST, so only those of the given one are read. */
export function parseZonedTimestamp (
  text: string,
  locale: string | undefined,
  timeZone: string
): Timestamp | undefined {
  const year = /\d{4}/.exec(text)?.[0]
  if (year === undefined || text.length > 200) return undefined
  const seasons = [`${year}-01-15`, `${year}-07-15`, '2026-01-15', '2026-07-15'].map((day) => new Date(day))
  for (const zone of new Set(seasons.flatMap((season) => zoneNames(season, timeZone, locale)))) {
    const timestamp = text.includes(zone) && parseTimestamp(text.replace(zone, ' ').trim(), locale)
    if (timestamp && timestamp.offset === undefined) return { ...timestamp, zone }
  }
}
