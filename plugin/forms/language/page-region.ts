// "1,234" and "14:00" mean what they meant on the page that showed them, whatever the visitor has switched to since.
// So a page whose locale or zone can differ from one request to the next says which it had, and is read by those.
import { holds, type Spec } from '../fields/field.js'
import type { Settings } from '../settings.js'
import { own } from '../state/names.js'
import { preferredLocale, preferredTimeZone } from './preferences.js'

const localeMark = '_form:locale'
const zoneMark = '_form:zone'

const sameEverywhere = new Set([
  'text',
  'textarea',
  'search',
  'tel',
  'email',
  'url',
  'password',
  'hidden',
  'color',
  'checkbox',
  'file'
])

/** A type or a transformer of the app's is told the locale and the zone, and so may go by them. */
function goesByRegion (spec: Spec): boolean {
  if (spec.kind !== 'input') return false
  return spec.transformer !== undefined || !(spec.control.chooses === true || sameEverywhere.has(spec.type))
}

/** The names and values of the hidden inputs that say how a page wrote its values. */
export function regionMarks (root: Spec, { varies, locale, timeZone }: Settings): [name: string, value: string][] {
  const marks: [string, string][] = []
  if (varies.locale) marks.push([localeMark, locale ?? ''])
  if (varies.timeZone) marks.push([zoneMark, timeZone])
  return marks.length > 0 && holds(root, goesByRegion) ? marks : []
}

function shownLocale (mark: unknown, { varies, locale }: Settings): string | undefined {
  if (!varies.locale || mark === locale) return locale
  return mark === '' ? undefined : preferredLocale(mark) ?? locale
}

function shownZone (mark: unknown, { varies, timeZone }: Settings): string {
  if (!varies.timeZone || mark === timeZone) return timeZone
  return preferredTimeZone(mark) ?? timeZone
}

/** Takes on the notation and zone of the page that sent some values. The language stays that of the request. */
export function asShown (settings: Settings, values: unknown): Settings {
  const locale = shownLocale(own(values, localeMark), settings)
  const timeZone = shownZone(own(values, zoneMark), settings)
  return locale === settings.locale && timeZone === settings.timeZone ? settings : { ...settings, locale, timeZone }
}
