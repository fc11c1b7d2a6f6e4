import { readProperty } from '../model/properties.js'
import { isValidDate } from './time/stored.js'

export type Plain = Record<string, unknown>

export const isObject = (value: unknown): value is Plain => typeof value === 'object' && value !== null

export function isPlain (value: unknown): value is Plain {
  if (!isObject(value)) return false
  const prototype: unknown = Object.getPrototypeOf(value)
  return prototype === Object.prototype || prototype === null
}

export const idNames: readonly string[] = ['id', '_id']

export const hasId = (record: unknown): boolean => idNames.some((name) => readProperty(record, name) != null)

export const isCompound = (value: unknown): value is object => isPlain(value) || Array.isArray(value)

/** An id or a version as text, so that what a database gives can be compared with what a page or JSON sends back. */
export function comparable (value: unknown): string {
  if (isValidDate(value)) return value.toISOString()
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex')
  // A key of several columns. It may come from JSON, so nothing deeper is looked at.
  if (isCompound(value)) return Object.values(value).map((part) => isCompound(part) ? '' : comparable(part)).join(' ')
  return String(value ?? '')
}

/** An object with no prototype. V8 would keep that of `Object.create(null)` as a hash table, which is slower. */
export const bareObject = (): Plain => Object.setPrototypeOf({}, null) as Plain

/** `is_admin`, `isAdmin` and `is-admin` give the same. */
export const inAnySpelling = (name: string): string => name.replace(/(?<=[^_-])[_-]/g, '').toLowerCase()
