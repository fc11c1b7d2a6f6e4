import { remember } from './remember.js'

/** Where the people who fill in a form are. */
export interface Region {
  /** How numbers and dates are typed, as in `'de'`. Without one, only `1234.5` and `2026-03-04` are understood. */
  locale?: string
  /** The zone in which a date and time is shown and read. The default is UTC. */
  timeZone?: string
}

function attempt (check: (name: string) => unknown): (name: string) => boolean {
  return remember((name) => {
    try {
      return Boolean(check(name))
    } catch {
      return false
    }
  })
}

// Intl takes the server's own locale in place of one that it does not know, which would change what 1.234 means.
const isLocale = attempt((locale) => Intl.NumberFormat.supportedLocalesOf(locale).length)
export const isTimeZone = attempt((timeZone) => new Intl.DateTimeFormat('en', { timeZone }))

export function assertRegion ({ locale, timeZone }: Region): void {
  if (locale !== undefined && (typeof locale !== 'string' || !isLocale(locale))) {
    throw new TypeError(`The locale ${JSON.stringify(locale)} is not known; write a language tag such as "de" or "en-GB"`)
  }
  if (timeZone !== undefined && (typeof timeZone !== 'string' || !isTimeZone(timeZone))) {
    throw new TypeError(`The time zone ${JSON.stringify(timeZone)} is not known; write a name such as "Europe/Paris" or "UTC"`)
  }
}
