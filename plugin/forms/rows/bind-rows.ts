import { collectionOptions, reserved } from '../fields/compound.js'
import { type CollectionSpec, type GroupSpec, inFieldForm, type InputSpec, type Spec } from '../fields/field.js'
import { overLimit } from '../limits.js'
import { refuse } from '../messages.js'
import { readProperty } from '../model/properties.js'
import type { Settings } from '../settings.js'
import { isOtherNothing } from '../state/bind-input.js'
import { blankRow, defaultStart, fill, recordsOf, rowStart } from '../state/fill.js'
import { isTree, own } from '../state/names.js'
import { addError, changesNothing, contextOf, type FieldNode, type Start } from '../state/node.js'
import type { Submission } from '../state/submission.js'
import { arrange, type ArrangedRow, freeKey } from './arrange.js'
import { guardedNames, keyRole } from './keys.js'
import { matchRows } from './matching.js'
import { sentList } from './sent.js'
import { isUnusedRow } from './unused.js'

export interface Binding {
  submission: Submission
  settings: Settings
  partial: boolean
  /** Whether the page only asks how the form now looks, and so still needs its blank rows. */
  isUpdate: boolean
  bindField (spec: Spec, parent: FieldNode, key: string, start: Start, submitted: unknown, partial: boolean): FieldNode
}

/** Puts the key of a row's own record in its key field, or none, whatever was sent there. */
function withOwnKey (spec: CollectionSpec, values: unknown, record: unknown, settings: Settings): unknown {
  const fixed = guardedNames(spec).filter((name) => keyRole(spec, name) === 'fixed')
  if (fixed.length === 0 || !isTree(values)) return values
  const keys = fixed.map((name) => {
    const field = (spec.row as GroupSpec).fields.get(name) as InputSpec
    const initial = inFieldForm(field, readProperty(record, name))
    return [name, initial == null ? '' : field.control.show(initial, contextOf({ spec: field, initial }, settings))[0]]
  })
  return { ...values, ...Object.fromEntries(keys) }
}

function bindRow (node: FieldNode, start: Start, row: ArrangedRow, binding: Binding): FieldNode {
  const { submission, settings, partial, bindField } = binding
  const spec = node.spec as CollectionSpec
  const { key, origin } = row
  const ownStart = origin === undefined ? defaultStart(spec.row) : rowStart(start, spec.row, node.records!, origin)
  const record = origin === undefined ? undefined : ownStart.initial
  const values = submission.hasRecord ? withOwnKey(spec, row.values, record, settings) : row.values
  const bound = row.kept
    ? fill(spec.row, node, key, ownStart)
    : bindField(spec.row, node, key, ownStart, values, partial && origin !== undefined)
  bound.origin = origin
  if (row.fault && submission.hasRecord) submission.conflicts.push([bound, refuse(row.fault)])
  return bound
}

function isUnchanged ({ children, records }: FieldNode, min: number): boolean {
  // The form itself put in the empty rows that make up its min.
  const isFiller = (row: FieldNode, index: number): boolean => index >= records!.length && index < min && row.blank
  const isAsShown = (row: FieldNode, index: number): boolean =>
    row.origin === index ? changesNothing(row) : isFiller(row, index)
  return children.length >= records!.length && children.every(isAsShown)
}

/** Reads what was submitted for a collection. */
export function bindRows (node: FieldNode, start: Start, submitted: unknown, binding: Binding): void {
  const { submission, settings } = binding
  const spec = node.spec as CollectionSpec
  const { add, min = 0, max = Infinity } = collectionOptions(spec)
  const records = node.records = recordsOf(node.initial, node.path)
  const sent = node.sent = sentList(spec, submitted, settings.limits)
  submission.rowCount += sent.rows.length
  if (submission.rowCount > settings.limits.rows) throw overLimit('rows', settings.limits)
  if (sent.isMalformed) addError(node, refuse('invalid'), settings)

  // Marks speak of a stored list, so they cannot be held against a default.
  const isStored = node.source === 'record'
  const isOldPage = isStored && submission.isOldPage
  const match = matchRows(spec, records, isStored ? sent : { ...sent, shown: undefined }, { settings, isOldPage })
  if (match.needsReview) submission.conflicts.push([node, refuse('rowsChanged')])

  const { rows, moved, isEdited } = arrange(spec, match, records.length, submitted)
  const isAdding = add !== false && own(submitted, reserved.add) !== undefined
  if (isEdited || isAdding) submission.editsRows = true

  for (const row of rows) {
    if (add === false && row.origin === undefined && node.children.length >= min) {
      addError(node, refuse(row.fault === 'rowRemoved' ? 'rowsChanged' : 'noNewRows'), settings)
      continue
    }
    const bound = bindRow(node, start, row, binding)
    if (row.key === moved?.key) submission.moved = { row: bound, direction: moved.direction }
    if (!binding.isUpdate && !submission.editsRows && !row.fault && isUnusedRow(bound)) node.children.pop()
  }
  if (isAdding) {
    const key = String(freeKey(node.children, records.length))
    submission.added = node.children.length < max ? blankRow(node, key) : node
  }
  node.blank = node.children.every((row) => row.blank)
  node.unchanged = isUnchanged(node, min) && !isOtherNothing(submitted, node.initial)
}
