// Databases give days and instants in many forms. These read each form, and write a new value in the form of the old.
import { dayLength, spellDate } from './dates.js'
import { parseTimestamp } from './parse.js'
import { instantsAt, wallClock } from './time-zones.js'

export const isValidDate = (value: unknown): value is Date => value instanceof Date && !Number.isNaN(value.getTime())

const isUtcMidnight = (date: Date): boolean => date.getTime() % dayLength === 0

// Where the clocks go forward at midnight, the day starts at 01:00.
const isLocalMidnight = (date: Date): boolean => new Date(date).setHours(0, 0, 0, 0) === date.getTime()

/**
 * The day that a `Date` stands for. Prisma and Drizzle give a DATE as midnight in UTC, and pg and mysql2 as midnight
 * where the process runs. Any other is an instant, whose day depends on the form's zone.
 */
export function dayOf (date: Date, timeZone: string): string {
  if (isUtcMidnight(date)) return date.toISOString().split('T')[0]!
  if (!isLocalMidnight(date)) return wallClock(date, timeZone).split('T')[0]!
  return spellDate(date.getFullYear(), date.getMonth() + 1, date.getDate())
}

/** Moves a `Date` to another day. It stays the same kind of midnight, or keeps its time of day. */
export function onDay (date: Date, day: string, timeZone: string): Date {
  if (dayOf(date, timeZone) === day) return date
  if (isUtcMidnight(date)) return new Date(day)
  if (isLocalMidnight(date)) return new Date(`${day}T00:00`)
  const time = wallClock(date, timeZone).split('T')[1]!
  const moved = instantsAt(`${day}T${time}`, timeZone)[0] ?? instantsAt(`${day}T12:00`, timeZone)[0] ?? new Date(day)
  // On the new day that time may be one of the two midnights, and would be read as the DATE of another day.
  return dayOf(moved, timeZone) === day ? moved : new Date(moved.getTime() + 1000)
}

const isoTimestamp = /^\d{4}-\d\d-\d\d([T ])\d\d:\d\d/

/** The instant of a stored timestamp that has an offset. */
export function instantOf (stored: string): Date | undefined {
  const { date, time, offset } = (isoTimestamp.test(stored) && parseTimestamp(stored, undefined)) || {}
  const instant = offset === undefined ? undefined : new Date(Date.parse(`${date}T${time}Z`) - offset)
  return isValidDate(instant) ? instant : undefined
}

/** The day of a stored value, if that is a `Date` or a timestamp. */
export function storedDay (stored: unknown, timeZone: string): string | undefined {
  if (isValidDate(stored)) return dayOf(stored, timeZone)
  if (typeof stored !== 'string' || !isoTimestamp.test(stored)) return undefined
  // A midnight is the day that it spells, whichever offset the database printed it with.
  const instant = /^.{11}00:00(?::00(?:\.0+)?)?(?![:.\d])/.test(stored) ? undefined : instantOf(stored)
  return instant ? dayOf(instant, timeZone) : stored.slice(0, 10)
}

/** Writes a day as `before` was stored. */
export function dayLike (before: unknown, day: string, timeZone: string): Date | string | undefined {
  if (isValidDate(before)) return onDay(before, day, timeZone)
  if (typeof before !== 'string') return undefined
  if (!isoTimestamp.test(before)) return day
  const isAsSpelt = storedDay(before, timeZone) === before.slice(0, 10)
  const respelt = day + before.slice(10)
  if (isAsSpelt && storedDay(respelt, timeZone) === day) return respelt
  return instantLike(before, onDay(instantOf(before)!, day, timeZone), timeZone)
}

/** Writes an instant in UTC with `precision` digits after its seconds, or with -1 no seconds. It drops only zeros. */
export function timestamp (date: Date, precision: number | undefined): string {
  if (precision === undefined) return date.toISOString()
  const [whole, milliseconds] = date.toISOString().slice(0, -1).split('.') as [string, string]
  const fraction = milliseconds.replace(/0+$/, '').padEnd(precision, '0')
  if (fraction !== '') return `${whole}.${fraction}Z`
  return `${precision < 0 ? whole.replace(/:00$/, '') : whole}Z`
}

function precisionOf (stored: string): number {
  const [, seconds, fraction = ''] = /^.{16}(:\d\d)?(?:\.(\d+))?/.exec(stored)!
  return seconds === undefined ? -1 : fraction.length
}

/** Writes an instant as the text `before` was: in UTC if that had an offset, and else in the form's zone. */
export function instantLike (before: string, instant: Date, timeZone: string): string {
  const separator = isoTimestamp.exec(before)?.[1]
  if (separator === undefined) return instant.toISOString()
  if (instantOf(before)) {
    const utc = before.endsWith('Z') ? timestamp(instant, precisionOf(before)) : instant.toISOString().replace('Z', '+00:00')
    return utc.replace('T', separator)
  }
  const [day, time] = wallClock(instant, timeZone).split('T') as [string, string]
  return day + separator + (before.length > 16 ? time.padEnd(8, ':00') : time)
}
