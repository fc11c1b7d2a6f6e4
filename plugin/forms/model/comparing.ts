// Instances can keep their state private, and two that differ then look alike to a deep comparison.
import { isDeepStrictEqual } from 'node:util'
import { isCompound, isObject } from '../values/records.js'

/** Copies plain objects and arrays at any depth, and shares the rest. */
export function copyOfPlain (value: unknown, copies = new Map<object, object>()): unknown {
  if (!isCompound(value)) return value
  if (!copies.has(value)) {
    const copy = Array.isArray(value) ? [...value] : { ...value }
    if (Object.getPrototypeOf(value) === null) Object.setPrototypeOf(copy, null)
    copies.set(value, copy)
    for (const [key, inner] of Object.entries(copy)) Reflect.set(copy, key, copyOfPlain(inner, copies))
  }
  return copies.get(value)
}

const isInstance = (value: object): boolean =>
  !isCompound(value) && Object.prototype.toString.call(value) === '[object Object]'

/** Makes a deep comparison in which an instance that `isOpaque` equals only itself. */
function comparison (isOpaque: (instance: object) => boolean): (one: unknown, other: unknown) => boolean {
  function mayDiffer (one: unknown, other: unknown, visited: Set<object>): boolean {
    if (one === other || !isObject(one) || !isObject(other) || visited.has(one)) return false
    if (isInstance(one) && isOpaque(one)) return true
    visited.add(one)
    return !ArrayBuffer.isView(one) && Object.keys(one).some((key) => mayDiffer(one[key], other[key], visited))
  }
  return (one, other) => Object.is(one, other) || (isDeepStrictEqual(one, other) && !mayDiffer(one, other, new Set()))
}

/** For values that may have been loaded twice, such as decimals. Instances go by what they show, if anything. */
export const isSame = comparison((instance) => Object.keys(instance).length === 0)

/** For a value and an earlier copy of it, which shares its instances. Another instance is a change. */
export const isUntouched = comparison(() => true)
