// What becomes of a record's files when the visitor ticks some of them.
import { allNodes, type FieldNode } from '../../state/node.js'
import { currentFiles, type CurrentOptions, listOf } from './current-files.js'

export const removesFiles = ({ files }: FieldNode): boolean => files !== undefined && files.removals.size > 0

export function removedFiles (node: FieldNode): unknown[] {
  const { spec, path, initial, files } = node
  if (spec.type !== 'file') throw new TypeError(`form.removedFiles() needs the path of a file field, and "${path}" is a ${spec.type} field`)
  if (!removesFiles(node)) return []
  const current = currentFiles(initial, spec.options as CurrentOptions)
  return current.filter(({ tag }) => files!.removals.has(tag)).map(({ stored }) => stored)
}

/** Gives what is to take the place of `before` in a record. `value` is the field's in the form's data. */
export function filesAfterEdit (node: FieldNode, before: unknown, value: unknown): unknown {
  const { spec: { options }, files } = node
  if (!options.removable) return value
  const added = listOf(value)
  // An object that lacks the property, as in applyTo({}), is to hold what the record's should become.
  const held = listOf(before === undefined ? node.initial : before)
  // The data may have been applied to this record before.
  const current = currentFiles(held.filter((stored) => !added.includes(stored)), options as CurrentOptions)
  const staying = current.filter(({ tag }) => !files!.removals.has(tag)).map(({ stored }) => stored)
  if (!options.multiple) return added.length > 0 ? value : staying[0] ?? null
  const all = [...staying, ...added]
  return before instanceof Set ? new Set(all) : all
}

/** A form that is shown after its files were saved must not send them once more. */
export function noteApplied (root: FieldNode): void {
  for (const { files } of allNodes(root)) if (files) files.isApplied = true
}
