import { MercureError, type MercureErrorCode } from './errors.js'
import { quote } from './updates/topics.js'

export const invalidConfig = (message: string, hint?: string): MercureError =>
  new MercureError('MERCURE_INVALID_CONFIG', message, { hint })

/** Refuses a misspelt option, which would otherwise do nothing in silence. */
export function assertKnown (
  owner: string,
  options: unknown,
  known: readonly string[],
  code: MercureErrorCode = 'MERCURE_INVALID_CONFIG'
): void {
  if (typeof options !== 'object' || options === null) {
    throw new MercureError(code, `The options of ${owner} must be an object with any of ${known.join(', ')}`)
  }
  for (const name of Object.keys(options)) {
    if (!known.includes(name)) {
      throw new MercureError(code, `${owner} has no option ${quote(name)}`, { hint: `Its options are ${known.join(', ')}` })
    }
  }
}

// The longest wait that a timer can hold, in milliseconds.
export const longestTimer = 2 ** 31 - 1

/** Reads a count, size or time. Digits in a string, as the environment gives them, count as their number. */
export function wholeNumber (name: string, value: unknown, fallback: number, least = 1): number {
  if (value == null) return fallback
  const number = typeof value === 'string' && /^\s*\d+\s*$/.test(value) ? Number(value) : value
  if (typeof number === 'number' && Number.isInteger(number) && number >= least && number <= longestTimer) return number
  throw invalidConfig(`${name} must be a whole number from ${least} to ${longestTimer}; found ${quote(value)}`)
}

export function flag (name: string, value: unknown, fallback: boolean): boolean {
  if (value == null) return fallback
  if (typeof value === 'boolean') return value
  throw invalidConfig(`${name} must be true or false; found ${quote(value)}`)
}

/** Trims a one-line setting and drops the quotes that some `.env` readers leave on it. Empty counts as unset. */
export function cleanText (name: string, value: unknown): string | undefined {
  if (value == null) return undefined
  if (typeof value !== 'string' && !(value instanceof URL)) throw invalidConfig(`${name} must be a string`)
  return String(value).trim().replace(/^(["'])(.*)\1$/s, '$2').trim() || undefined
}
