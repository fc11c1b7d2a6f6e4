import { Refusal, refuse } from '../../messages.js'
import { assertRegion, type Region } from '../../values/region.js'
import { toAscii } from '../../values/text.js'
import { isValidDate } from '../../values/time/stored.js'
import { submittedText } from '../custom.js'
import { type Context, type Control, type FieldFactory, inputField } from '../field.js'

export interface TimeOptions {
  min?: string
  max?: string
}

export interface DateOptions extends Pick<Region, 'locale'> {
  min?: string | Date
  max?: string | Date
}

export interface DatetimeOptions extends DateOptions, Region {}

export type Told = Context<DatetimeOptions>

/** A kind of value that browsers have a picker for. */
interface Picked<Value> {
  input: string
  /** What the picker can hold, where that is not a date or a time. */
  spelling?: RegExp
  placeholder?: string
  parse (text: string, context: Told): Value | Refusal
  /** Gives the text of the browser's own picker. */
  format (value: Value, context: Told): string
  /** Gives a `Date` from the app as text that `parse` takes. */
  fromDate (date: Date, timeZone: string): string
  /** The same for a stored value that would not be accepted if it were typed. */
  fromStored? (stored: unknown, timeZone: string): string | undefined
  store (value: Value, before: unknown, context: Told): unknown
  restore?: Control<DatetimeOptions>['restore']
  order (value: Value): number
  /** Refuses a year of under four digits. A picker makes the year 26 of "26". */
  shortYear? (value: Value): Refusal | undefined
  /** Whether a `min` above `max` means the range that runs through midnight. */
  wraps?: boolean
}

// No offset, and no more than milliseconds.
const pickerText = /^(?:\d{4}-\d\d-\d\d)?(?:T?\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?)?$/

function pickerControl<Value> (picked: Picked<Value>): Control<DatetimeOptions> {
  function parse (given: unknown, context: Told): Value | Refusal | null {
    const text = submittedText(isValidDate(given) ? picked.fromDate(given, context.timeZone) : given)
    return typeof text === 'string' ? picked.parse(toAscii(text), context) : text
  }
  const isValue = (parsed: Value | Refusal | null): parsed is Value => parsed !== null && !(parsed instanceof Refusal)
  const parseStored = (stored: unknown, context: Told): Value | Refusal | null =>
    parse(picked.fromStored?.(stored, context.timeZone) ?? stored, context)

  function show (stored: unknown, context: Told): string {
    const parsed = parseStored(stored, context)
    return isValue(parsed) ? picked.format(parsed, context) : String(stored)
  }

  function read (submitted: unknown, context: Told): Value | Refusal | null {
    const { initial } = context
    // JSON gives a stored value back whole, even where only its month, its day or its time is edited.
    const isInitial = submitted === (isValidDate(initial) ? initial.toISOString() : initial)
    const parsed = isInitial ? parseStored(initial, context) : parse(submitted, context)
    // With a `min`, the app has said how early a date can be.
    const shortYear = isValue(parsed) && context.options.min === undefined && picked.shortYear?.(parsed)
    return shortYear && picked.format(parsed, context) !== show(initial, context) ? shortYear : parsed
  }

  function check (value: Value, context: Told): Refusal | undefined {
    const { min, max } = context.options
    const orderOf = (limit: unknown): number => picked.order(parseStored(limit, context) as Value)
    const isEarly = min !== undefined && picked.order(value) < orderOf(min)
    const isLate = max !== undefined && picked.order(value) > orderOf(max)
    if (!isEarly && !isLate) return undefined
    const inWords = (limit: unknown): string => show(limit, context).replace('T', ' ')
    if (picked.wraps && min !== undefined && max !== undefined && orderOf(min) > orderOf(max)) {
      return isEarly && isLate ? refuse('between', { min: inWords(min), max: inWords(max) }, 'earliest') : undefined
    }
    return isEarly ? refuse('earliest', { min: inWords(min) }) : refuse('latest', { max: inWords(max) })
  }

  /** A picker blanks text that it cannot read, and the visitor could not see what to correct. */
  function isPickable (text: string, context: Told): boolean {
    const parsed = parse(text, context)
    if (parsed === null) return true
    if (!(picked.spelling ?? pickerText).test(text)) return false
    return parsed instanceof Refusal ? parsed.message === 'skippedTime' : text.startsWith(picked.format(parsed, context))
  }

  return {
    read,
    show: (value, context) => [show(value, context)],
    store: picked.store,
    restore: picked.restore,
    check,
    look ([text = ''], context) {
      const { placeholder } = picked
      if (!isPickable(text, context)) return { element: 'input', attributes: { type: 'text', placeholder } }
      const [min, max] = [context.options.min, context.options.max].map((limit) => limit && show(limit, context))
      // Browsers count whole minutes from `min` or the value, and refuse what lies between.
      const step = /:\d\d:/.test(`${text} ${min}`) && 'any'
      return { element: 'input', attributes: { type: picked.input, min, max, step, placeholder } }
    }
  }
}

export function pickerField<Value, Own extends DatetimeOptions> (
  type: string,
  more: string[],
  picked: Picked<Value>
): FieldFactory<Value, Own> {
  const control = pickerControl(picked)
  return (given) => {
    const options: DatetimeOptions = given ?? {}
    const made = inputField<never>(type, options, ['min', 'max', ...more], control)
    assertRegion(options)
    for (const limit of [options.min, options.max].filter((limit) => limit !== undefined)) {
      const parsed = control.read(limit, { options: { min: limit }, timeZone: options.timeZone ?? 'UTC' } as Told)
      if (parsed === null || parsed instanceof Refusal) {
        const example = picked.fromDate(new Date('2026-05-28T20:30Z'), 'UTC')
        throw new TypeError(`The min and max of field.${type}() are written like "${example}", not ${JSON.stringify(limit)}`)
      }
    }
    return made
  }
}
