import { inspect, isDeepStrictEqual } from 'node:util'
import { isCompound, isObject } from '../values/records.js'

/** One call of a function. */
export interface Call {
  args: readonly string[]
  /** What the function read of its data, in its order. */
  reads: Map<string, unknown>
  result: unknown
}

/** Two instances of an app's class may differ only in private fields, which no comparison sees. */
function isSameValue (one: unknown, other: unknown): boolean {
  return Object.is(one, other) || (!holdsInstance(one, new Set()) && isDeepStrictEqual(one, other))
}

function holdsInstance (value: unknown, seen: Set<object>): boolean {
  if (!isObject(value) || value instanceof Date || seen.has(value)) return false
  seen.add(value)
  return !isCompound(value) || Object.values(value).some((inner) => holdsInstance(inner, seen))
}

const sketching = { depth: 2, sorted: true, customInspect: false, maxArrayLength: null, maxStringLength: null }

/**
 * The calls that one function has had. A visitor decides how many there are, so they are not searched one by one:
 * each is filed under a key that grows by one part for each value that it read.
 */
export class Results {
  /** For the start of a key, the name that the function went on to read. */
  readonly #nextName = new Map<string, string>()
  readonly #calls = new Map<string, Call[]>()
  readonly #partsByValue = new Map<unknown, number>()
  readonly #partsBySketch = new Map<string, number>()

  /** Gives the call that had these arguments, and read what `read` gives now. */
  find (args: readonly string[], read: (name: string) => unknown): Call | undefined {
    let key = JSON.stringify(args)
    while (this.#nextName.has(key)) key += ` ${this.#partOf(read(this.#nextName.get(key)!))}`
    const fits = ({ reads }: Call): boolean => [...reads].every(([name, value]) => isSameValue(value, read(name)))
    return this.#calls.get(key)?.find(fits)
  }

  add (call: Call): void {
    let key = JSON.stringify(call.args)
    for (const [name, value] of call.reads) {
      this.#nextName.set(key, name)
      key += ` ${this.#partOf(value)}`
    }
    this.#calls.set(key, [...this.#calls.get(key) ?? [], call])
  }

  /** Values that are the same get the same part. So do those that differ only deep inside. */
  #partOf (value: unknown): number {
    if (!this.#partsByValue.has(value)) {
      const sketch = inspect(value, sketching)
      if (!this.#partsBySketch.has(sketch)) this.#partsBySketch.set(sketch, this.#partsBySketch.size)
      this.#partsByValue.set(value, this.#partsBySketch.get(sketch)!)
    }
    return this.#partsByValue.get(value)!
  }
}
