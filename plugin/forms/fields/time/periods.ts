import { type Refusal, refuse } from '../../messages.js'
import { isoDate } from '../../values/time/dates.js'
import { mondayOf, parseMonth, parseWeek, weekOf } from '../../values/time/periods.js'
import { dayLike, dayOf, storedDay } from '../../values/time/stored.js'
import type { FieldFactory } from '../field.js'
import { type DateOptions, pickerField } from './picker.js'

/** A run of days that has a name. */
interface Period {
  example: string
  /** What a browser's picker sends. */
  spelling: RegExp
  /** Shown by a browser that has no picker. */
  placeholder: string
  parse (text: string, locale: string | undefined): string | Refusal | undefined
  holding (day: string): string
  firstDay (period: string): string
}

/** The day of a stored value. Databases have no type for a month or a week, so apps often keep a day of it. */
function dayIn (stored: unknown, timeZone: string): string | undefined {
  return typeof stored === 'string' && isoDate.test(stored) ? stored : storedDay(stored, timeZone)
}

function periodField<Own extends DateOptions> (type: 'month' | 'week', more: string[], period: Period): FieldFactory<string, Own> {
  const { example, spelling, placeholder, holding, firstDay } = period
  return pickerField<string, Own>(type, more, {
    input: type,
    spelling,
    placeholder,
    parse: (text, { locale }) => period.parse(text, locale) ?? refuse(type, { example }),
    format: (value) => value,
    fromDate: (date, timeZone) => holding(dayOf(date, timeZone)),
    fromStored (stored, timeZone) {
      const day = dayIn(stored, timeZone)
      return day && holding(day)
    },
    store (value, before, { timeZone }) {
      const day = dayIn(before, timeZone)
      if (day === undefined) return undefined
      return holding(day) === value ? before : dayLike(before, firstDay(value), timeZone)
    },
    order: (value) => Date.parse(firstDay(value)),
    shortYear: (value) => value < '1000' ? refuse('fullYear', { example }, type) : undefined
  })
}

export const month = periodField<DateOptions>('month', ['locale'], {
  example: '2026-12',
  spelling: /^\d{4}-\d\d$/,
  placeholder: 'YYYY-MM',
  parse: parseMonth,
  holding: (day) => day.slice(0, 7),
  firstDay: (month) => `${month}-01`
})

export const week = periodField<Omit<DateOptions, 'locale'>>('week', [], {
  example: '2026-W09',
  spelling: /^\d{4}-W\d\d$/,
  placeholder: 'YYYY-Www',
  parse (text) {
    const week = parseWeek(text)
    return week === undefined || weekOf(mondayOf(week)) === week ? week : refuse('noSuchWeek', { example: '2026-W09' }, 'week')
  },
  holding: weekOf,
  firstDay: mondayOf
})
