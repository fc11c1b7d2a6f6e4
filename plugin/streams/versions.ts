// Versions and order keys as the page script reads them. plugin/browser/actions/versions.ts is the other end.

/** A value that grows with each write of a record. Text is taken as databases print a number or a timestamp. */
export type Version = number | bigint | Date | string

/** A value by which rows are sorted. */
export type OrderKey = number | bigint | Date | string

/** The attributes of a record's element. */
export const elementAttributes = { version: 'data-live-version', order: 'data-live-order', reversed: 'data-live-reversed' }

/** The attributes of a `<turbo-stream>`. `list` is on a resource's removal, and names the list that it leaves. */
export const streamAttributes = { version: 'live-version', list: 'live-list' }

/** The version of a removal whose record has none, which is later than every write. */
export const finalVersion = 'Infinity'

const decimal = /^-?\d+(?:\.\d+)?$/
const timestamp = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(\.\d+)? ?(Z|[+-]\d\d(?::?\d\d)?)?$/

/** Gives a version as a decimal number, or nothing if it is not a version. */
export function versionText (value: unknown): string | undefined {
  if (typeof value === 'bigint') return String(value)
  if (typeof value === 'string') return decimal.test(value.trim()) ? value.trim() : timestampText(value.trim())
  const number = value instanceof Date ? value.getTime() : value
  return Number.isFinite(number) ? String(number) : undefined
}

/** In milliseconds, like a Date, but keeping the microseconds that tell two quick writes apart. */
function timestampText (text: string): string | undefined {
  const [, day, time, fraction = '', zone = 'Z'] = timestamp.exec(text) ?? []
  const offset = zone.length === 3 ? `${zone}:00` : zone
  const milliseconds = Date.parse(`${day}T${time}${offset}`) + Number(`0${fraction}`) * 1000
  return day !== undefined && Number.isFinite(milliseconds) ? String(milliseconds) : undefined
}

/** Gives an order key as a decimal number, or as `'` and its text. It gives nothing if the value is neither. */
export function orderText (value: unknown): string | undefined {
  return typeof value === 'string' ? `'${value}` : versionText(value)
}

/** Negative if `a` is the older one. Whole numbers are compared exactly, however large. */
export function compareVersions (a: string, b: string): number {
  const areWhole = /^-?\d+$/.test(a) && /^-?\d+$/.test(b)
  const [first, second] = areWhole ? [BigInt(a), BigInt(b)] : [Number(a), Number(b)]
  return first < second ? -1 : first > second ? 1 : 0
}
