import { collectionOptions } from '../fields/compound.js'
import { type CollectionSpec, type InputSpec, isMapped, isRequired } from '../fields/field.js'
import { readProperty } from '../model/properties.js'
import { comparable, idNames } from '../values/records.js'

/** The properties that can tell the records of a collection apart. */
export function keyNames (spec: CollectionSpec): readonly string[] {
  const { key } = collectionOptions(spec)
  if (key === false || spec.row.kind !== 'group') return []
  return key === undefined ? idNames : [key]
}

/** The key of a record, or `''` if it has none. */
export function keyOf (spec: CollectionSpec, record: unknown): string {
  return comparable(keyNames(spec).map((name) => readProperty(record, name)).find((key) => key != null))
}

/** Whether the visitor is meant to choose or type this key, as with a product code. No row could be added otherwise. */
function isEntered (field: InputSpec, isNamed: boolean): boolean {
  if (field.control.chooses) return true
  if (field.type === 'hidden' || !isRequired(field)) return false
  return isNamed || (!field.guessed && field.type !== 'integer' && field.type !== 'number')
}

/** The properties by which a row could name a record. An ORM goes by the id, even where the form has another key. */
export function guardedNames (spec: CollectionSpec): string[] {
  const names = keyNames(spec)
  return names.length === 0 ? [] : [...new Set([...names, ...idNames])]
}

/** How a row's fields treat a key: `entered` by the visitor, `fixed` by the record, or not among them at all. */
export function keyRole (spec: CollectionSpec, name: string): 'entered' | 'fixed' | undefined {
  const field = spec.row.kind === 'group' && guardedNames(spec).includes(name) ? spec.row.fields.get(name) : undefined
  if (field?.kind !== 'input' || !isMapped(field)) return undefined
  return isEntered(field, collectionOptions(spec).key === name) ? 'entered' : 'fixed'
}
