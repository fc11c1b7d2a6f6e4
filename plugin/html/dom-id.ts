import { describe, isPlainObject, requiredText, textOf } from './text.js'

type Key = string | number | bigint | { toString (): string }

/** Anything with an `id`, MongoDB's `_id`, or a `getId()`. One without is a record that is not saved yet. */
export interface Identified {
  readonly id?: Key | null
  readonly _id?: Key | null
  getId? (): Key | null | undefined
}

/**
 * Gives the same element id for a record wherever it is asked for. A class instance is named after its class; a plain
 * object needs its kind spelt out.
 *
 * @example
 * domId(new BlogPost({ id: 7 }))   // 'blog_post_7'
 * domId(post, 'edit')              // 'edit_blog_post_7'
 * domId('task', { id: 7 })         // 'task_7', as is domId('task', 7)
 * domId('task', {})                // 'new_task'
 */
export function domId (record: Identified, prefix?: string): string
export function domId (kind: string, record?: Identified | string | number | bigint | null, prefix?: string): string
export function domId (first: Identified | string, second?: Identified | Key | null, third?: string): string {
  if (typeof first !== 'string') return domId(kindOf(first), first, second as string | undefined)
  const key = keyOf(second)
  const prefix = third && requiredText('The prefix of domId()', third)
  if (key == null) return `${prefix ?? 'new'}_${first}`
  const text = textOf(key)
  if (text === undefined) throw new TypeError(`The id of this ${first} is ${describe(key)}; give domId() a key that is text or a number`)
  // An id cannot hold white space. `%` is escaped too, so that two keys never share an id.
  return `${prefix ? `${prefix}_` : ''}${first}_${text.replace(/[\s%]/g, encodeURIComponent)}`
}

/** Gives the id that text or a record stands for, or nothing for any other value. */
export function idFor (value: unknown): string | undefined {
  if (typeof value === 'string') return value
  if (typeof value !== 'object' || value === null) return undefined
  const hasKey = 'id' in value || '_id' in value || 'getId' in value
  if (hasKey && isPlainObject(value)) {
    throw new TypeError("A plain object does not say what kind of record it is, so it cannot stand for an id; name it: domId('task', task)")
  }
  // A record that is not saved may have no key at all. A promise, a list or markup is no record, and prints otherwise.
  const mayBeUnsaved = !isPlainObject(value) && value.toString === Object.prototype.toString && String(value) === '[object Object]'
  return hasKey || mayBeUnsaved ? domId(value as Identified) : undefined
}

function keyOf (record: Identified | Key | null | undefined): Key | null | undefined {
  if (typeof record !== 'object' || record === null) return record
  // Key objects, such as MongoDB's ObjectId, print themselves.
  if ('toHexString' in record) return record
  const identified = record as Identified
  return identified.id ?? identified._id ?? (hasIdGetter(identified) ? identified.getId!() : undefined)
}

/** As in a form, a method that is async or takes an argument is no getter. */
function hasIdGetter ({ getId }: Identified): boolean {
  return typeof getId === 'function' && getId.length === 0 && getId.constructor.name !== 'AsyncFunction'
}

function kindOf (record: Identified): string {
  const name = (record as object | null | undefined)?.constructor?.name
  if (typeof record !== 'object' || !name || name === 'Object') {
    throw new TypeError("domId() cannot tell what kind of record this is; name it: domId('task', task)")
  }
  return name.replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, '_').toLowerCase()
}
