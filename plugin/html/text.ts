/** Gives a value as text, or nothing for a function and for an object that could only print as `[object Object]`. */
export function textOf (value: unknown): string | undefined {
  if (typeof value === 'function') return undefined
  if (typeof value !== 'object' || value === null) return String(value)
  if (Array.isArray(value)) return value.every((item) => textOf(item) !== undefined) ? String(value) : undefined
  if (typeof value.toString !== 'function' && !(Symbol.toPrimitive in value)) return undefined
  const text = String(value)
  return text === Object.prototype.toString.call(value) ? undefined : text
}

/** Gives a value as text, and refuses one that has none. `what` begins the error. */
export function requiredText (what: string, value: unknown): string {
  const text = textOf(value)
  if (text !== undefined) return text
  throw new TypeError(`${what} must be text or a number, not ${describe(value)}`)
}

/** Names a value in an error, without what an object holds. */
export function describe (value: unknown): string {
  if (value instanceof Promise) return 'a promise (await it first)'
  if (typeof value === 'function') return 'a function'
  if (typeof value === 'object' && value !== null) return `an object (${value.constructor?.name ?? 'Object'})`
  return typeof value === 'string' ? JSON.stringify(value.slice(0, 40)) : String(value)
}

export function isPlainObject (value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false
  const prototype: unknown = Object.getPrototypeOf(value)
  // Object.prototype itself is not compared, because a test runner's sandbox has its own.
  return prototype === null || Object.getPrototypeOf(prototype) === null
}
