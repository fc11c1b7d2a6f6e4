// Says which properties of a record `applyTo` does not write.
import { isDeepStrictEqual } from 'node:util'
import { dependsOnOf, hasCondition } from '../computed/options.js'
import type { GroupSpec } from '../fields/field.js'
import { isSame } from '../model/comparing.js'
import { hasProperty, readProperty } from '../model/properties.js'
import { mappedChildren } from '../state/data.js'
import { allNodes, controlOf, type FieldNode, hasStoredValue, isPassedOver, modelOf } from '../state/node.js'
import { removesFiles } from '../uploads/field/removals.js'
import { hasNewVariant } from '../validation/variants.js'
import { hasId, inAnySpelling, isPlain, type Plain } from '../values/records.js'

/** Whether a record has been saved before. One that is being made may have an id, but none of the form's values. */
export function isStoredRecord (record: unknown, group: FieldNode): boolean {
  return hasId(record) && mappedChildren(group).some(({ key }) => readProperty(record, key) !== undefined)
}

/** Whether the form's initial data is a saved record, or part of one. */
function editsStoredRecord (node: FieldNode | undefined): boolean {
  return node?.source === 'record' && (isStoredRecord(node.initial, node) || editsStoredRecord(node.parent))
}

/** Whether a schema gave back what it was given. */
export function isAsRead (node: FieldNode, value: unknown): boolean {
  const control = controlOf(node)
  return isDeepStrictEqual(value, control.given === undefined ? modelOf(control) : control.given)
}

/** Whether a transform of the whole group has worked out a new value for this field, as a slug from a title. */
function isDerived (node: FieldNode, value: unknown): boolean {
  const group = node.parent!
  const { shape } = group.spec as GroupSpec
  if (group.unchanged || !shape?.transforms || node.spec.kind !== 'input' || value == null) return false
  return !shape.properties?.get(node.key)?.transforms && !isAsRead(node, value)
}

const liesInTransform = ({ parent }: FieldNode): boolean =>
  parent !== undefined && ((parent.spec as GroupSpec).shape?.transforms === true || liesInTransform(parent))

/** Whether a field that was not sent gets a value because another field has changed. */
function followsOthers (node: FieldNode, value: unknown): boolean {
  if (dependsOnOf(node.spec).length > 0 || hasCondition(node.spec) || hasNewVariant(node)) return true
  return liesInTransform(node) && !isAsRead(node, value)
}

const isPassword = (node: FieldNode): boolean => controlOf(node).spec.type === 'password'

/** Whether a password is still as it was typed, because a button has skipped a schema that transforms it. */
function isUnhashed (node: FieldNode): boolean {
  if (!isPassword(node) || node.parent!.appEdits?.has(node.key)) return false
  let transforms = (node.parent!.spec as GroupSpec).shape?.properties?.get(node.key)?.transforms
  for (let group = node.parent; group !== undefined; group = group.parent) {
    if (group.spec.kind !== 'group') continue
    transforms ||= group.spec.shape?.transforms
    if (group.spec.schema && transforms) return group.output === undefined
  }
  return false
}

/** `isStored` says whether the target lies in a record that has been saved before. */
export function isLeftAlone (node: FieldNode, target: Plain, data: Plain, isStored: boolean): boolean {
  const { key, parent } = node
  const isPresent = hasProperty(target, key)
  if (node.inactive) return !isPresent || !hasNewVariant(node)
  if (isUnhashed(node)) return true
  // A schema may drop or rename a value. Only one that the visitor cleared is cleared.
  if (!(key in data) && !(isPresent && node.blank)) return true
  if (!(key in data) && parent!.appEdits?.has(key)) return true
  if (removesFiles(node)) return false
  const isUnsent = isPassedOver(node) && (node.unchanged || data[key] === undefined)
  // A property that a saved record lacks may be a column that was not loaded.
  const editsStored = isStored || (node.source === 'default' && editsStoredRecord(parent))
  if (isUnsent && (isPresent || hasStoredValue(node) || editsStored)) return true
  if (!node.unchanged) return false
  const held = readProperty(target, key)
  // The form knows no value for it, and was sent none.
  const isUnknown = node.kept && node.source === 'default' && (node.initial === undefined || !node.disabled)
  if (isUnknown && (held !== undefined || (editsStored && !followsOthers(node, data[key])))) return true
  if ((parent!.spec as GroupSpec).version === key && held !== undefined) return true
  // What the app has put on the record itself since the form read it is newer than what was shown.
  const isSameRecord = target === parent!.initial && node.source === 'record' && held !== undefined
  if (!(isSameRecord || isSame(held, node.stored)) || isDerived(node, data[key])) return false
  // A new record gets every property. A stored one gains none for a field that stayed empty.
  return node.stored !== undefined || (isStored && node.blank && isEmpty(data[key]))
}

function isEmpty (value: unknown): boolean {
  if (Array.isArray(value) || isPlain(value)) return Object.values(value).every(isEmpty)
  return value == null || value === false || value === ''
}

/** The usual names for a password's hash, as `inAnySpelling()` gives them. */
const hashName = /^(?:(?:hashed|encrypted)?pass(?:word|phrase)(?:hash|digest)?|hash|digest)$/

/** Any other value may be meant, as when a transform makes up a password for a reset. */
function isHashOfNothing (group: FieldNode, key: string, value: unknown): boolean {
  if ((value ?? '') !== '' || !hashName.test(inAnySpelling(key))) return false
  const passwords = allNodes(group).filter(isPassword)
  return passwords.length > 0 && passwords.every(isPassedOver)
}

/** Whether a value that is no field only fills a gap in the schema's input, and must not replace a stored one. */
export function isFiller (group: FieldNode, key: string, target: Plain, data: Plain): boolean {
  const { shape } = group.spec as GroupSpec
  // A schema that returns an instance keeps in it what `only` leaves out.
  if (shape?.omitted?.has(key)) return !group.appEdits?.has(key)
  const stored = readProperty(group.initial, key)
  const isHeld = stored !== undefined && isSame(readProperty(target, key), stored)
  if (group.appEdits?.has(key)) return false
  if (isHashOfNothing(group, key, data[key])) return isHeld || editsStoredRecord(group)
  if (!isHeld) return false
  // A transform has made nothing of an empty password or file, under another name.
  if (data[key] == null) return mappedChildren(group).some((field) => isPassedOver(field) && !(field.key in data))

  const makeDefault = shape?.undeclaredDefaults?.get(key)
  return makeDefault !== undefined && (!shape!.transforms || isDeepStrictEqual(data[key], makeDefault()))
}
