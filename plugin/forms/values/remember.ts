import { detached } from '../../../mercure/memory/detached.js'

/** Keeps what `make` gives for each name, locale or zone. Those can come from a request, so only so many are kept. */
export function remember<Value> (make: (key: string) => Value): (key: string) => Value {
  const known = new Map<string, Value>()
  return (key) => {
    if (!known.has(key)) {
      if (known.size >= 500) known.clear()
      known.set(key, make(key))
    }
    return known.get(key)!
  }
}

export const longestKeptName = 100

/**
 * The same for the names of inputs, of which the first 2,000 are kept: one form with many rows would otherwise push out
 * its own names. A long name is not kept, and neither is the body that a name was cut from.
 */
export function rememberNames<Value> (make: (name: string) => Value): (name: string) => Value {
  const known = new Map<string, Value>()
  return (name) => {
    const value = known.get(name)
    if (value !== undefined) return value
    if (name.length > longestKeptName || known.size >= 2000) return make(name)
    const copy = detached(name)
    const made = make(copy)
    known.set(copy, made)
    return made
  }
}
