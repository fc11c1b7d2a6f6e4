import { TurboError } from '../errors.js'
import { assertKnownOptions } from '../known-options.js'

/** How much one submission may hold. */
export interface Limits {
  /** Names in a body or query. */
  fields: number
  /** Brackets in one name. */
  depth: number
  /** Rows in all the collections of a form together. */
  rows: number
  /** Bytes in one file, for a field with no `maxSize`. */
  fileSize: number
  /** Bytes in a multipart body, and in the kept files that one submission refers to. */
  uploadSize: number
}

export const defaultLimits: Limits = { fields: 25_000, depth: 16, rows: 5000, fileSize: 10e6, uploadSize: 50e6 }

export function withLimits (base: Limits, limits: Partial<Limits>): Limits {
  assertKnownOptions('limits', limits, Object.keys(base))
  for (const [name, value] of Object.entries(limits)) {
    if (!Number.isSafeInteger(value) || value < 1) {
      throw new TypeError(`limits.${name} must be a whole number above 0, not ${JSON.stringify(value)}`)
    }
  }
  return { ...base, ...limits }
}

const units = { fields: 'fields', depth: 'levels of brackets in a name', rows: 'rows', uploadSize: 'bytes' }

export function overLimit (name: keyof typeof units, limits: Limits): TurboError {
  return tooLarge(`The submission has more than ${limits[name]} ${units[name]}; send less, or raise forms.limits.${name}`)
}

export function tooLarge (message: string): TurboError {
  return new TurboError('TURBO_FORM_TOO_LARGE', message, { statusCode: 413 })
}
