// Reads what Intl prints, in any locale, by learning from samples how each of its formats is laid out.
import { remember } from '../remember.js'
import { toAscii } from '../text.js'
import { fromCalendar, monthIn } from './calendars.js'
import { twoDigits } from './dates.js'

/** What a text says. `date` may be a day that no month has. */
export interface Printed {
  date?: string
  time?: string
}

type Kind = 'date' | 'time' | 'datetime'

/** One order of parts, with what each name in it has been seen to stand for. */
interface Layout {
  pattern: RegExp
  calendar: string
  meanings: Map<string, Set<number>>
}

/** Keeps letters and digits, and a space between two numbers. People are not exact about the rest. */
function squeeze (text: string): string {
  return toAscii(text).toLowerCase().normalize()
    .replace(/[^\p{L}\p{M}\d]+/gu, ' ')
    .replace(/(?<!\d) | (?!\d)/g, '')
}

const dateStyles = ['short', 'medium', 'long', 'full'] as const
const spelt = (['numeric', 'short', 'long'] as const).map((month) => ({ year: 'numeric', month, day: 'numeric' }) as const)
const clocks: Intl.DateTimeFormatOptions[] = [
  { hour: 'numeric', minute: 'numeric' },
  { hour: 'numeric', minute: 'numeric', second: 'numeric' },
  { hour: 'numeric', minute: 'numeric', hour12: true }
]
const timeStyles = dateStyles.map((timeStyle) => ({ timeStyle }))

const formats: Record<Kind, Intl.DateTimeFormatOptions[]> = {
  date: [...spelt, ...dateStyles.map((dateStyle) => ({ dateStyle }))],
  time: [...clocks, ...timeStyles.slice(0, 2), { hour: 'numeric', hour12: true }],
  datetime: [
    ...spelt.flatMap((date) => clocks.map((clock) => ({ ...date, ...clock }))),
    ...dateStyles.flatMap((dateStyle) => timeStyles.map((clock) => ({ dateStyle, ...clock })))
  ]
}

// Between them they have every hour, weekday and month, in lunar calendars too.
const samples = Array.from({ length: 24 }, (_, index) => new Date(Date.UTC(2026, 0, 1 + index * 16, index, 5, 5)))

/** Nothing says which century a short year is in. Minutes and seconds need their zero where the format prints one. */
function digitsOf (type: string, printed: string): string {
  if (type === 'year') return '\\d{4}'
  return type === 'minute' || type === 'second' ? `\\d{${printed.length},2}` : '\\d{1,2}'
}

function meaningOf (type: string, sample: Date, calendar: string): number | undefined {
  if (type === 'month') return monthIn(calendar, sample)
  if (type === 'weekday') return sample.getUTCDay()
  return type === 'dayPeriod' ? sample.getUTCHours() : undefined
}

function learn (format: Intl.DateTimeFormat): Layout[] {
  const { calendar } = format.resolvedOptions()
  const meanings = new Map<string, Set<number>>()

  function partPattern ({ type, value }: Intl.DateTimeFormatPart, sample: Date): string {
    const text = squeeze(value)
    if (type === 'timeZoneName') return ''
    if (/^\d+$/.test(text) && type !== 'weekday') return `(?<!\\d)(?<${type}>${digitsOf(type, text)})(?!\\d)`
    const meaning = meaningOf(type, sample, calendar)
    if (meaning === undefined) return text && `(?:${text})?`
    const key = `${type} ${text}`
    meanings.set(key, (meanings.get(key) ?? new Set<number>()).add(meaning))
    return `(?<${type}>{${type}})`
  }

  const sources = new Set(samples.map((sample) =>
    format.formatToParts(sample).map((part) => partPattern(part, sample)).filter(Boolean).join(' ?')))
  const namesOf = (type: string): string => [...meanings.keys()]
    .filter((key) => key.startsWith(`${type} `))
    .map((key) => key.slice(type.length + 1))
    .join('|')
  return [...sources]
    .map((source) => source.replace(/\{([a-z]+)\}/gi, (_, type: string) => namesOf(type)))
    .map((source) => ({ pattern: new RegExp(`^${source}$`), calendar, meanings }))
}

const layoutsOf = remember((key) => {
  const [kind, locale] = key.split(' ') as [Kind, string]
  const own = new Intl.DateTimeFormat(locale).resolvedOptions().calendar
  return [...new Set([own, 'gregory'])].flatMap((calendar) => formats[kind].flatMap((options) =>
    learn(new Intl.DateTimeFormat(locale, { ...options, calendar, timeZone: 'UTC' }))))
})

type Parts = Partial<Record<string, string>>

function dateFrom ({ year, month, day, weekday }: Parts, { calendar, meanings }: Layout): string | undefined {
  const [number, other] = meanings.get(`month ${month}`) ?? [Number(month)]
  const date = other === undefined ? fromCalendar(calendar, Number(year), number!, Number(day)) : undefined
  if (date === undefined || weekday === undefined) return date
  return meanings.get(`weekday ${weekday}`)!.has(new Date(date).getUTCDay()) ? date : undefined
}

function timeFrom ({ hour, minute = '00', second, dayPeriod }: Parts, { meanings }: Layout): string | undefined {
  const hours = meanings.get(`dayPeriod ${dayPeriod}`)
  const written = Number(hour)
  if (written > (hours ? 12 : 23) || Number(minute) > 59 || Number(second) > 59) return undefined
  const meant = hours ? [written % 12, written % 12 + 12].find((candidate) => hours.has(candidate)) : written
  return meant === undefined ? undefined : [meant, minute, second ?? []].flat().map(twoDigits).join(':')
}

/**
 * Reads a date, a time or both as the locale prints them, less any zone.
 * With no locale it reads English, if the month is spelt out.
 */
export function parsePrinted (kind: Kind, typed: string, locale: string | undefined): Printed | undefined {
  if (typed.length > 200) return undefined
  const text = squeeze(typed)
  const layouts = (locale ? [locale] : ['en-US', 'en-GB']).flatMap((tag) => layoutsOf(`${kind} ${tag}`))
  for (const layout of layouts) {
    const parts: Parts | undefined = layout.pattern.exec(text)?.groups
    if (!parts || (!locale && /^\d+$/.test(parts.month ?? ''))) continue
    const date = kind === 'time' ? undefined : dateFrom(parts, layout)
    const time = kind === 'date' ? undefined : timeFrom(parts, layout)
    if ((date || kind === 'time') && (time || kind === 'date')) return { date, time }
  }
}
