// A stored value that was not submitted has been through its schema once already. It is still put into the input, so
// that rules across fields can see it, but its own checks and transforms pass it over: it is spared.
import { isObject } from '../values/records.js'

const sparedKeys = new WeakMap<object, Set<string>>()

export function spare (container: object, key: string): void {
  sparedKeys.set(container, (sparedKeys.get(container) ?? new Set<string>()).add(key))
}

/** Whether a path leads to a spared value, or into one. */
export function isSparedAt (input: unknown, path: readonly PropertyKey[]): boolean {
  let container = input
  for (const step of path) {
    if (!isObject(container)) return false
    if (sparedKeys.get(container)?.has(String(step))) return true
    container = container[String(step)]
  }
  return false
}

/** Carries a spared value from the schema of an object or array to that of its member, and no further. */
export class Spared {
  readonly value: unknown

  constructor (value: unknown) {
    this.value = value
  }
}

/** Gives a container with its spared values wrapped. Of an object, only the `members` have a schema to unwrap them. */
export function withWrapped (container: unknown, members?: object): unknown {
  const keys = isObject(container) && sparedKeys.get(container)
  if (!keys) return container
  const copy = (Array.isArray(container) ? [...container] : { ...container }) as Record<string, unknown>
  for (const key of keys) if (members === undefined || Object.hasOwn(members, key)) copy[key] = new Spared(copy[key])
  return copy
}
