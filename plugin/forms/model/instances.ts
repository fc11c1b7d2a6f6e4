// A form works on plain values. Where a group has a data class, the app is given an instance in their place, and what
// it changes in that instance is carried back to them before they are applied.
import { type DataClass, type GroupSpec, holding, isMapped, isWriteOnly, type Spec } from '../fields/field.js'
import { isObject, isPlain, type Plain } from '../values/records.js'
import { copyOfPlain, isSame, isUntouched } from './comparing.js'
import { checkWritable, type Warn } from './places.js'
import { hasProperty, isWritable, readProperty, writeProperty } from './properties.js'

const hasDataClass = holding(({ kind, options }) => kind === 'group' && options.dataClass !== undefined)

/** Whether a function is a class, in today's syntax or as older code and compilers write one. */
function isClass (dataClass: DataClass<object, Plain>): dataClass is new () => object {
  const prototype: unknown = dataClass.prototype
  if (!isObject(prototype)) return false
  return /^class\b/.test(String(dataClass)) || !isPlain(prototype) || Reflect.ownKeys(prototype).length > 1
}

function newInstance (DataClass: new () => object): object {
  try {
    return new DataClass()
  } catch (cause) {
    const { name, length } = DataClass
    if (length === 0) throw cause
    throw new TypeError(`The dataClass ${name} failed when it was constructed with no arguments; pass those that it needs, as in dataClass: (values) => new ${name}(values)`, { cause })
  }
}

/** Makes an instance, and says which of the values the app's function has looked at. */
function construct (dataClass: DataClass<object, Plain>, values: Plain): { instance: unknown, seen: Set<string> } {
  const seen = new Set<string>()
  if (isClass(dataClass)) return { instance: newInstance(dataClass), seen }

  const watched: Plain = {}
  const settle = (name: string, value: unknown): boolean =>
    Reflect.defineProperty(watched, name, { value, writable: true })
  for (const [name, value] of Object.entries(values)) {
    function get (): unknown {
      seen.add(name)
      return value
    }
    function set (replacement: unknown): void {
      seen.add(name)
      settle(name, replacement)
    }
    Object.defineProperty(watched, name, { get, set, enumerable: true, configurable: true })
  }
  // With `new`, a function gives the object that it returns, and a bare constructor works too.
  const instance: unknown = dataClass.prototype ? Reflect.construct(dataClass, [watched]) : dataClass(watched)
  const seenByFunction = new Set(seen)
  // The instance may have kept the object itself.
  for (const name of Object.keys(watched)) settle(name, watched[name])
  return { instance, seen: seenByFunction }
}

/** Whether a field had no value to give, so that the instance keeps what its class starts with. */
function isValueless (field: Spec | undefined, value: unknown): boolean {
  if (value === undefined) return true
  if (field === undefined) return false
  // A password that was left empty is no value, and a setter that hashes could not take it.
  return isWriteOnly(field) ? !value : value === null && Boolean(field.options.disabled)
}

function needsWriting (instance: object, name: string, value: unknown, isSeen: boolean): boolean {
  const canTake = isWritable(instance, name)
  // What the function made of a value stays, even if it is empty: it may have cleaned the text, or dropped it.
  if (isSeen) return canTake && readProperty(instance, name) === undefined
  // A getter may rely on its setter having run, or give a stand-in until then.
  if (canTake && value !== null) return true
  return !hasProperty(instance, name) || !isSame(readProperty(instance, name), value)
}

function build (group: GroupSpec, values: Plain, warn: Warn): object {
  const dataClass = group.options.dataClass as DataClass<object, Plain> | undefined
  if (dataClass === undefined) return values
  const { instance, seen } = construct(dataClass, values)
  if (!isObject(instance) || instance instanceof Promise) {
    const found = instance instanceof Promise ? 'a promise; it cannot be async' : String(instance)
    throw new TypeError(`The dataClass function of a form must give the instance, and it gave ${found}`)
  }
  for (const [name, value] of Object.entries(values)) {
    if (name === '__proto__' || isValueless(group.fields.get(name), value)) continue
    if (!needsWriting(instance, name, value, seen.has(name))) continue
    checkWritable(group, instance, name, warn)
    writeProperty(instance, name, value)
  }
  return instance
}

interface Origin {
  values: Plain
  /** What each property of the instance gave when it was last looked at. */
  readings: Map<string, unknown>
}

/** The instances of one form. */
export class Instances {
  readonly #warn: Warn
  readonly #made = new Map<Plain, object>()
  readonly #origins = new Map<object, Origin>()

  constructor (warn: Warn) {
    this.#warn = warn
  }

  /** Gives a field's value as the app is to have it. The same values always give the same instance. */
  of (spec: Spec, value: unknown): unknown {
    if (!isObject(value) || !hasDataClass(spec)) return value
    if (spec.kind === 'collection' && Array.isArray(value)) return value.map((row) => this.of(spec.row, row))
    if (spec.kind !== 'group' || !isPlain(value)) return value
    return this.#made.get(value) ?? this.#make(spec, value)
  }

  #make (group: GroupSpec, values: Plain): object {
    const inner = Object.entries(values).map(([name, value]) => {
      const field = group.fields.get(name)
      return [name, field ? this.of(field, value) : value] as const
    })
    const instance = build(group, Object.fromEntries(inner), this.#warn)
    const fieldNames = [...group.fields].filter(([, spec]) => isMapped(spec)).map(([name]) => name)
    const names = [...Object.keys(values), ...fieldNames]
    const readings = new Map(names.map((name) => [name, copyOfPlain(readProperty(instance, name))]))
    this.#made.set(values, instance)
    this.#origins.set(instance, { values, readings })
    return instance
  }

  /** Gives the plain values behind what `of` gave, with the changes that the app has made to that since. */
  valuesOf (spec: Spec, given: unknown): unknown {
    if (!isObject(given) || !hasDataClass(spec)) return given
    if (spec.kind === 'collection' && Array.isArray(given)) return given.map((row) => this.valuesOf(spec.row, row))
    const origin = this.#origins.get(given)
    if (spec.kind !== 'group' || origin === undefined) return given

    const { values, readings } = origin
    // The other properties of an instance are its inner workings.
    const names = new Set([...readings.keys(), ...spec.options.dataClass ? [] : Object.keys(given)])
    for (const name of names) {
      const field = spec.fields.get(name)
      const now = readProperty(given, name)
      const value = field ? this.valuesOf(field, now) : now
      // A getter may give a new copy each time, which is no change.
      const isEqual = now === readProperty(given, name) ? isUntouched : isSame
      if (isEqual(now, readings.get(name))) continue
      readings.set(name, copyOfPlain(now))
      if (hasProperty(given, name)) values[name] = value
      else Reflect.deleteProperty(values, name)
    }
    return values
  }
}
