type Key = string | number | bigint | { toString (): string }

/** Anything with an `id`, or MongoDB's `_id`. One without is a record that is not saved yet. */
export interface Identified {
  readonly id?: Key | null
  readonly _id?: Key | null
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
  if (key == null) return `${third ?? 'new'}_${first}`
  // An id cannot hold white space. `%` is escaped too, so that two keys never share an id.
  return `${third ? `${third}_` : ''}${first}_${String(key).replace(/[\s%]/g, encodeURIComponent)}`
}

function keyOf (record: Identified | Key | null | undefined): Key | null | undefined {
  if (typeof record !== 'object' || record === null) return record
  // Key objects, such as MongoDB's ObjectId, print themselves.
  if ('toHexString' in record) return record
  return (record as Identified).id ?? (record as Identified)._id
}

function kindOf (record: Identified): string {
  const name = (record as object | null | undefined)?.constructor?.name
  if (typeof record !== 'object' || !name || name === 'Object') {
    throw new TypeError("domId() cannot tell what kind of record this is; name it: domId('task', task)")
  }
  return name.replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, '_').toLowerCase()
}
