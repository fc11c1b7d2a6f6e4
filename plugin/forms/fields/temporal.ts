import { Refusal, refuse } from '../messages.js'
import { isInCalendar, parseDate, parseTime } from '../values/dates.js'
import { assertRegion, type Region } from '../values/region.js'
import { toAscii } from '../values/text.js'
import { instantsAt, offsetName, wallClock } from '../values/time-zones.js'
import { submittedText } from './custom.js'
import { type Context, type Control, type FieldFactory, inputField } from './field.js'

export interface TimeOptions {
  min?: string
  max?: string
}

export interface DateOptions extends Pick<Region, 'locale'> {
  min?: string | Date
  max?: string | Date
}

export interface DatetimeOptions extends DateOptions, Region {}

type Told = Context<DatetimeOptions>

interface Temporal<Value> {
  input: string
  parse (text: string, context: Told): Value | Refusal
  /** Gives the text of the browser's own picker. */
  format (value: Value, context: Told): string
  /** Gives a `Date` from the app as text that `parse` takes. */
  fromDate (date: Date): string
  order (value: Value): number
}

// No offset, and no more than milliseconds.
const pickerText = /^(?:\d{4}-\d\d-\d\d)?(?:T?\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?)?$/

function temporalField<Value, Own extends DatetimeOptions> (
  type: string,
  more: string[],
  temporal: Temporal<Value>
): FieldFactory<Value, Own> {
  function read (submitted: unknown, context: Told): Value | Refusal | null {
    const isDate = submitted instanceof Date && !Number.isNaN(submitted.getTime())
    const text = submittedText(isDate ? temporal.fromDate(submitted) : submitted)
    return typeof text === 'string' ? temporal.parse(toAscii(text), context) : text
  }
  function show (value: unknown, context: Told): string {
    const parsed = read(value, context)
    return parsed === null || parsed instanceof Refusal ? String(value) : temporal.format(parsed, context)
  }

  const control: Control<DatetimeOptions> = {
    read,
    show: (value, context) => [show(value, context)],
    check (value, context) {
      const { min, max } = context.options
      const after = (limit: unknown): number => temporal.order(value) - temporal.order(read(limit, context) as Value)
      if (min !== undefined && after(min) < 0) return refuse('earliest', { min: show(min, context).replace('T', ' ') })
      if (max !== undefined && after(max) > 0) return refuse('latest', { max: show(max, context).replace('T', ' ') })
    },
    look ([text = ''], context) {
      const parsed = read(text, context)
      // A picker blanks text that it cannot read, and the visitor could not see what to correct.
      const pickable = parsed === null || (parsed instanceof Refusal ? parsed.message === 'skippedTime' : pickerText.test(text) && text.startsWith(temporal.format(parsed, context)))
      if (!pickable) return { element: 'input', attributes: { type: 'text' } }
      const [min, max] = [context.options.min, context.options.max].map((limit) => limit && show(limit, context))
      // Browsers count whole minutes from `min` or the value, and refuse what lies between.
      const step = /:\d\d:/.test(`${text} ${min}`) && 'any'
      return { element: 'input', attributes: { type: temporal.input, min, max, step } }
    }
  }

  return (given) => {
    const options: DatetimeOptions = given ?? {}
    const made = inputField<never>(type, options, ['min', 'max', ...more], control)
    assertRegion(options)
    for (const limit of [options.min, options.max]) {
      const parsed = read(limit, { timeZone: options.timeZone ?? 'UTC' } as Told)
      if (limit !== undefined && (parsed === null || parsed instanceof Refusal)) {
        throw new TypeError(`The min and max of field.${type}() are written like "${temporal.fromDate(new Date(1780000200000))}", not ${JSON.stringify(limit)}`)
      }
    }
    return made
  }
}

export const date = temporalField<string, DateOptions>('date', ['locale'], {
  input: 'date',
  parse (text, { locale }) {
    const date = parseDate(text.replace(/T00:00:00(?:\.000)?Z$/, ''), locale)
    if (date === undefined) return refuse('date', { example: '2026-12-31' })
    return isInCalendar(date) ? date : refuse('noSuchDate')
  },
  format: (date) => date,
  fromDate: (date) => date.toISOString().slice(0, 10),
  order: Date.parse
})

export const time = temporalField<string, TimeOptions>('time', [], {
  input: 'time',
  parse: (text) => parseTime(text) ?? refuse('time', { example: '14:30' }),
  format: (time) => time,
  fromDate: (date) => date.toISOString().slice(11, 16),
  order: (time) => Date.parse(`1970-01-01T${time}Z`)
})

export const datetime = temporalField<Date, DatetimeOptions>('datetime', ['locale', 'timeZone'], {
  input: 'datetime-local',
  parse (text, { locale, timeZone, initial }) {
    const [, day = '', hour = '', offset] = /^(.{8,14}?)(?:T|,? +)(\d\d?:.{2,20}?) ?(Z|[+-](?:[01]\d|2[0-3]):[0-5]\d)?$/i.exec(text) ?? []
    const date = parseDate(day, locale)
    const time = parseTime(hour)
    if (date === undefined || time === undefined) return refuse('datetime', { example: '2026-12-31 14:30' })
    if (!isInCalendar(date)) return refuse('noSuchDate')
    if (offset) return new Date(`${date}T${time}${offset.toUpperCase()}`)

    const [first, second] = instantsAt(`${date}T${time}`, timeZone)
    if (first === undefined) return refuse('skippedTime', { timeZone })
    if (second === undefined) return first
    // A time that was shown and left alone still means what it meant.
    const before = initial instanceof Date || typeof initial === 'string' ? new Date(initial).getTime() : undefined
    return [first, second].find((instant) => instant.getTime() === before) ??
      refuse('repeatedTime', { timeZone, example: `${date} ${time}${offsetName(first.getTime(), timeZone)}` })
  },
  format: (instant, { timeZone }) => wallClock(instant, timeZone),
  fromDate: (date) => date.toISOString(),
  order: Number
})
