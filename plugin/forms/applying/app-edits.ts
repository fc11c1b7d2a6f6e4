// An app may change `form.data` before it applies it. That is written even where the visitor changed nothing.
import { isUntouched } from '../model/comparing.js'
import { follow } from '../state/follow.js'
import { type FieldNode, rowsInData } from '../state/node.js'
import { isObject, isPlain } from '../values/records.js'

/** The object that each row in a snapshot is a copy of. */
const sources = new WeakMap<object, object>()
const sourceOf = (item: object): object => sources.get(item) ?? item

/** Copies the plain objects and arrays of some data, and shares the rest. */
export function snapshot (node: FieldNode, data: unknown): unknown {
  if (Array.isArray(data)) {
    const rows = rowsInData(node)
    return data.map((item, index) => rows[index] ? snapshot(rows[index], item) : item)
  }
  if (!isPlain(data)) return data
  const copy = { ...data }
  if (node.parent?.spec.kind === 'collection') sources.set(copy, data)
  for (const field of node.children) if (isObject(copy[field.key])) copy[field.key] = snapshot(field, copy[field.key])
  return copy
}

export function noteAppEdits (node: FieldNode, original: unknown, data: unknown): void {
  if (isUntouched(data, original)) return
  node.unchanged = false
  if (isPlain(original) && isPlain(data)) {
    const edited = Object.keys({ ...original, ...data }).filter((key) => !isUntouched(data[key], original[key]))
    node.appEdits = new Set([...node.appEdits ?? [], ...edited])
  }
  for (const step of follow(node, original, data, sourceOf)) noteAppEdits(...step)
}
