// The countries, languages, currencies and time zones that Intl knows. No list is made until a form needs it.
import { isTimeZone } from './region.js'
import { remember } from './remember.js'

export interface CodeList {
  example: string
  /** The codes that a field offers unless it is told otherwise. */
  codes (): ReadonlySet<string>
  /** Gives nothing for a code that Intl does not know. It knows more than those that are offered. */
  nameOf (code: string, locale: string): string | undefined
  /** The codes that are offered in place of older ones. */
  renamed?: ReadonlyMap<string, string>
}

function lazySet (list: () => string[]): () => ReadonlySet<string> {
  let made: Set<string> | undefined
  return () => made ??= new Set(list())
}

function namer (type: 'region' | 'language' | 'currency'): CodeList['nameOf'] {
  const namesIn = remember((locale) => new Intl.DisplayNames(locale, { type, fallback: 'none', languageDisplay: 'standard' }))
  return (code, locale) => {
    try {
      return namesIn(locale).of(code) ?? namesIn('en').of(code)
    } catch {
      // It is not even spelt as a code.
      return undefined
    }
  }
}

/** Intl names countries and languages but does not list them, so it is asked about every pair of letters. */
function letterPairs (): string[] {
  const letters = [...'abcdefghijklmnopqrstuvwxyz']
  return letters.flatMap((first) => letters.map((second) => first + second))
}

// Unions, test codes, and territories to which ISO 3166 assigns no code of their own.
const notCountries = ['AC', 'CP', 'CQ', 'DG', 'EA', 'EU', 'EZ', 'IC', 'QO', 'TA', 'UN', 'XA', 'XB', 'ZZ']
const regionName = namer('region')

export const countries: CodeList = {
  example: 'FR',
  codes: lazySet(() => letterPairs()
    .map((pair) => new Intl.Locale(`und-${pair}`).region!)
    .filter((code) => regionName(code, 'en') !== undefined && !notCountries.includes(code))),
  nameOf: regionName
}

const languageName = namer('language')

export const languages: CodeList = {
  example: 'fr',
  codes: lazySet(() => letterPairs()
    .map((pair) => new Intl.Locale(pair).language)
    .filter((code) => languageName(code, 'en') !== undefined)),
  nameOf: languageName
}

const currencyName = namer('currency')

export const currencies: CodeList = {
  example: 'EUR',
  codes: lazySet(() => Intl.supportedValuesOf('currency')),
  nameOf (code, locale) {
    const name = currencyName(code, locale)
    return name && `${name} (${code})`
  }
}

// Intl lists these zones under names that the time zone database has replaced.
const renamedZones = new Map([
  ['Africa/Asmera', 'Africa/Asmara'],
  ['America/Buenos_Aires', 'America/Argentina/Buenos_Aires'],
  ['America/Catamarca', 'America/Argentina/Catamarca'],
  ['America/Coral_Harbour', 'America/Atikokan'],
  ['America/Cordoba', 'America/Argentina/Cordoba'],
  ['America/Godthab', 'America/Nuuk'],
  ['America/Indianapolis', 'America/Indiana/Indianapolis'],
  ['America/Jujuy', 'America/Argentina/Jujuy'],
  ['America/Louisville', 'America/Kentucky/Louisville'],
  ['America/Mendoza', 'America/Argentina/Mendoza'],
  ['Asia/Calcutta', 'Asia/Kolkata'],
  ['Asia/Katmandu', 'Asia/Kathmandu'],
  ['Asia/Rangoon', 'Asia/Yangon'],
  ['Asia/Saigon', 'Asia/Ho_Chi_Minh'],
  ['Atlantic/Faeroe', 'Atlantic/Faroe'],
  ['Europe/Kiev', 'Europe/Kyiv'],
  ['Pacific/Enderbury', 'Pacific/Kanton'],
  ['Pacific/Ponape', 'Pacific/Pohnpei'],
  ['Pacific/Truk', 'Pacific/Chuuk']
])

const zoneCodes = lazySet(() => ['UTC', ...Intl.supportedValuesOf('timeZone').map((zone) => renamedZones.get(zone) ?? zone)])

export const timeZones: CodeList = {
  example: 'Europe/Paris',
  codes: zoneCodes,
  nameOf: (code) => zoneCodes().has(code) || isTimeZone(code) ? code.replaceAll('_', ' ').replaceAll('/', ' / ') : undefined,
  renamed: renamedZones
}
