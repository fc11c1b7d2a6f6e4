import { remember } from '../remember.js'
import { toAscii } from '../text.js'
import { dayLength } from './dates.js'

const offsetFormat = remember((timeZone) => new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' }))

/** The offset of a zone at an instant, as in `+02:00`. */
export function offsetName (instant: number, timeZone: string): string {
  if (timeZone === 'UTC') return '+00:00'
  return offsetFormat(timeZone).format(instant).split('GMT')[1]!.replace('\u2212', '-') || '+00:00'
}

function offsetAt (instant: number, timeZone: string): number {
  const name = offsetName(instant, timeZone)
  const [hours = 0, minutes = 0, seconds = 0] = name.slice(1).split(':').map(Number)
  return (name.startsWith('-') ? -1000 : 1000) * (hours * 3600 + minutes * 60 + seconds)
}

/** What the clocks of a zone show at an instant, as `<input type="datetime-local">` writes it. */
export function wallClock (instant: Date, timeZone: string): string {
  const shifted = new Date(instant.getTime() + offsetAt(instant.getTime(), timeZone))
  return shifted.toISOString().replace(/(?:(?::00)?\.000)?Z$/, '')
}

/** The instants at which a zone's clocks show this time: none if they skip it, two if they repeat it. */
export function instantsAt (clock: string, timeZone: string): Date[] {
  const asUtc = Date.parse(`${clock}Z`)
  const offsets = new Set([offsetAt(asUtc - dayLength, timeZone), offsetAt(asUtc + dayLength, timeZone)])
  return [...offsets]
    .filter((offset) => offsetAt(asUtc - offset, timeZone) === offset)
    .map((offset) => new Date(asUtc - offset))
}

const nameFormats = remember((key) => {
  const [timeZone, locale] = key.split(' ')
  return (['short', 'long'] as const).map((timeZoneName) => new Intl.DateTimeFormat(locale, { timeZone, timeZoneName }))
})

/** What a locale calls a zone at an instant, as in "CEST" and "Central European Summer Time". */
export function zoneNames (instant: Date, timeZone: string, locale = 'en'): string[] {
  return nameFormats(`${timeZone} ${locale}`)
    .map((format) => toAscii(format.formatToParts(instant).find(({ type }) => type === 'timeZoneName')!.value))
}
