// Reads and writes the properties of an app's objects, through `getTitle()` and `setTitle()` where they have those.
import { types } from 'node:util'
import { remember } from '../values/remember.js'

type Method = (this: object, value?: unknown) => unknown
type Members = Record<string, unknown>

const methodNames = remember((name) => {
  const capitalized = name.replace(/(?:^|(?<=[^_-])[_-])(\p{L})/gu, (_, letter: string) => letter.toUpperCase())
  return { getter: `get${capitalized}`, setter: `set${capitalized}`, test: `is${capitalized}` }
})

function methodOf (record: object, name: string): Method | undefined {
  const member = name in record ? (record as Members)[name] : undefined
  return typeof member === 'function' && !types.isAsyncFunction(member) ? member as Method : undefined
}

// Sequelize gives each association a getTags() and a setTags() that query the database. They name no parameter.
const namesNoParameter = (method: Method): boolean => method.length === 0 && /^[^(]*\(\s*(?:\)|\.\.\.)/.test(String(method))

function setterOf (record: object, name: string): Method | undefined {
  // Sequelize's setAttributes() sets any columns of the model, and not the one that is called "attributes".
  if (name === 'attributes' && name in record && !('getAttributes' in record)) return undefined
  const setter = methodOf(record, methodNames(name).setter)
  return setter && setter.length <= 1 && !namesNoParameter(setter) ? setter : undefined
}

/** Whether a name is that of a method of the record's class, and so holds no value. */
function isMethod (record: object, name: string): boolean {
  return !Object.hasOwn(record, name) && typeof descriptorOf(record, name)?.value === 'function'
}

const holdsProperty = (record: object, name: string): boolean => name in record && !isMethod(record, name)

// Any other method of a field's name may act, as remove() does.
const question = /^(?:is|has|can)[\p{Lu}_]/u

function getterOf (record: object, name: string): Method | undefined {
  const names = methodNames(name)
  const isProperty = holdsProperty(record, name)
  const test = question.test(name) && name in record ? name : names.test
  const getter = methodOf(record, names.getter) ?? (isProperty ? undefined : methodOf(record, test))
  if (getter?.length !== 0) return undefined
  if (setterOf(record, name)) return getter
  // Beside a property, a getter with no setter is likely to give something else, such as a text for display.
  return isProperty || names.setter in record ? undefined : getter
}

function propertyOf (record: object, name: string): unknown {
  const value = (record as Members)[name]
  return typeof value === 'function' && isMethod(record, name) ? undefined : value
}

export function readProperty (record: unknown, name: string): unknown {
  if (typeof record !== 'object' || record === null) return undefined
  const getter = getterOf(record, name)
  if (getter === undefined) return propertyOf(record, name)
  const value = getter.call(record)
  if (!(value instanceof Promise)) return value
  // It loads something, and is no accessor.
  value.catch(() => {})
  return propertyOf(record, name)
}

export function writeProperty (record: object, name: string, value: unknown): void {
  const setter = setterOf(record, name)
  if (setter) setter.call(record, value)
  else (record as Members)[name] = value
}

export function hasProperty (record: object, name: string): boolean {
  return holdsProperty(record, name) || setterOf(record, name) !== undefined || getterOf(record, name) !== undefined
}

/** The descriptor that an assignment would meet. A proxy may do anything, so it counts as having a setter. */
function descriptorOf (record: object, name: string): PropertyDescriptor | undefined {
  for (let level: object | null = record; level !== null; level = Object.getPrototypeOf(level) as object | null) {
    if (types.isProxy(level)) return { set () {} }
    const descriptor = Object.getOwnPropertyDescriptor(level, name)
    if (descriptor) return descriptor
  }
  return undefined
}

/** Whether the object notices an assignment, though not a change inside the value. */
export function isWatched (record: object, name: string): boolean {
  return setterOf(record, name) !== undefined || descriptorOf(record, name)?.set !== undefined
}

/** Whether the object has a place for a value. An assignment to a name that it lacks would only make one up. */
export function isWritable (record: object, name: string): boolean {
  return isWatched(record, name) || (descriptorOf(record, name)?.writable === true && !isMethod(record, name))
}
