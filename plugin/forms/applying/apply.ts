import { isDeepStrictEqual } from 'node:util'
import { type CollectionSpec, type GroupSpec, transformerOf } from '../fields/field.js'
import type { Instances } from '../model/instances.js'
import { checkWritable, type Warn } from '../model/places.js'
import { hasProperty, isWatched, isWritable, readProperty, writeProperty } from '../model/properties.js'
import { originsIn } from '../rows/origins.js'
import type { Settings } from '../settings.js'
import { mappedChildren } from '../state/data.js'
import { contextOf, controlOf, type FieldNode, isPassedOver, rowsInData } from '../state/node.js'
import { filesAfterEdit, removesFiles } from '../uploads/field/removals.js'
import { isRetyped } from '../validation/variants.js'
import { hasId, isObject, isPlain, type Plain } from '../values/records.js'
import { isAsRead, isFiller, isLeftAlone, isStoredRecord } from './left-alone.js'

interface Circumstances {
  settings: Settings
  isOldPage: boolean
  instances: Instances
  warn: Warn
}

/** What is known of the place that a value is written to. */
interface Place extends Circumstances {
  /** Whether it lies in a record that has been saved before, and not in one that is being made. */
  isStored: boolean
  /** Whether it lies in a property of a model, which notices an assignment but not a change inside the value. */
  isWatched: boolean
}

function assign (target: Plain, group: FieldNode, key: string, value: unknown, { warn }: Place): void {
  // An object that was changed where it is needs no setter.
  if (isObject(value) && !isWritable(target, key) && readProperty(target, key) === value) return
  checkWritable(group.spec as GroupSpec, target, key, warn)
  writeProperty(target, key, value)
}

function writeGroup (target: Plain, node: FieldNode, data: Plain, outer: Place): Plain {
  const fields = mappedChildren(node)
  const isStored = outer.isStored || isStoredRecord(target, node)
  const place = { ...outer, isStored }
  // ORMs take undefined to mean "leave this column as it is".
  const cleared = hasId(target) || !isPlain(target) ? null : undefined

  for (const field of fields) {
    const { key } = field
    if (isLeftAlone(field, target, data, isStored)) continue
    if (field.inactive && cleared === undefined) {
      Reflect.deleteProperty(target, key)
    } else if (data[key] === undefined && !removesFiles(field)) {
      assign(target, node, key, cleared, place)
    } else {
      const inside = { ...place, isWatched: place.isWatched || isWatched(target, key) }
      assign(target, node, key, written(readProperty(target, key), field, data[key], inside), place)
    }
  }
  const declared = new Set(fields.map(({ key }) => key))
  for (const key of Object.keys(data)) {
    if (!declared.has(key) && key !== '__proto__' && !isFiller(node, key, target, data)) writeProperty(target, key, data[key])
  }
  return target
}

/** Whether an instance cannot take a change, as a value object cannot, so that a new one has to take its place. */
function isImmutable (before: Plain, node: FieldNode): boolean {
  if (node.spec.options.dataClass === undefined || isPlain(before)) return false
  const isStuck = ({ key, unchanged }: FieldNode): boolean =>
    !unchanged && hasProperty(before, key) && !isWritable(before, key)
  return !hasId(before) && mappedChildren(node).some(isStuck)
}

/** Whether something outside a row, such as a transform of its list, has given it a property that is no field. */
function hasAdditions ({ spec }: FieldNode, value: unknown, record: unknown): boolean {
  if (spec.kind !== 'group' || spec.shape?.transforms || !isPlain(value) || !isObject(record)) return false
  const isAdded = (key: string): boolean => !isDeepStrictEqual(value[key], readProperty(record, key))
  return Object.keys(value).some((key) => !spec.fields.has(key) && isAdded(key))
}

function writeRow (record: unknown, row: FieldNode, value: unknown, place: Place): unknown {
  const isAsShown = row.unchanged && (isPassedOver(row) || isDeepStrictEqual(record, row.stored))
  return isAsShown && !hasAdditions(row, value, record) ? record : written(record, row, value, place)
}

function writeRows (before: unknown, node: FieldNode, values: readonly unknown[], place: Place): unknown {
  const list = isObject(before) && Symbol.iterator in before ? [...before as Iterable<unknown>] : []
  const origins = originsIn(list, node, place)
  const rows = rowsInData(node)
  const records = values.map((value, index) => {
    const row = rows[index]
    const origin = row && origins.get(row)
    if (origin === undefined) return place.instances.of((node.spec as CollectionSpec).row, value)
    return writeRow(list[origin], row!, value, place)
  })
  // An object that lacks the stored list, as in applyTo({}), is not the record that a page goes on to edit.
  if (list.length > 0 || !node.records?.length) {
    node.applied = { records, origins: new Map(rows.flatMap((row, index) => row ? [[row, index]] : [])) }
  }
  return before instanceof Set ? new Set(records) : records
}

/** Gives what is to take the place of `before`. */
function written (before: unknown, node: FieldNode, value: unknown, place: Place): unknown {
  if (node.spec.kind === 'collection') {
    const holdsRows = Array.isArray(value) && value.length === rowsInData(node).length
    return holdsRows ? writeRows(before, node, value, place) : place.instances.of(node.spec, value)
  }
  if (node.spec.kind === 'group') {
    if (!isObject(before) || !isObject(value) || isImmutable(before, node)) return place.instances.of(node.spec, value)
    // The app has put an instance of its own in the data.
    if (node.spec.options.dataClass !== undefined && !isPlain(value)) return value
    const needsCopy = isPlain(before) && (place.isWatched || Object.isFrozen(before))
    return writeGroup(needsCopy ? { ...before } : before, node, value, place)
  }
  if (node.files) return filesAfterEdit(node, before, value)
  const control = controlOf(node)
  if (control.spec.kind !== 'input' || control.kept || transformerOf(control.spec)) return value
  if (before == null || value === null || !isAsRead(node, value) || isRetyped(node)) return value
  return control.spec.control.store?.(control.value as never, before, contextOf(control, place.settings)) ?? value
}

/** Writes onto a record what the visitor changed, each value in the form of the one that it replaces. */
export function apply (target: object, root: FieldNode, data: unknown, circumstances: Circumstances): void {
  writeGroup(target as Plain, root, data as Plain, { ...circumstances, isStored: false, isWatched: false })
}
