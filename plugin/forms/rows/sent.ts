import { marks, reserved } from '../fields/compound.js'
import { alwaysSent, type CollectionSpec } from '../fields/field.js'
import { type Limits, overLimit } from '../limits.js'
import { isNothing, isTree, keysInOrder, own, type Tree } from '../state/names.js'

/** A row as it was submitted. */
export interface SentRow {
  /** Its part of the inputs' names; in an array, its index. */
  key: string
  values: unknown
  /** The identity of the record that the page showed in it. */
  identity: string | undefined
}

/** A collection as it was submitted. */
export interface SentList {
  /** In the order of the page. */
  rows: SentRow[]
  /** The identities of all the records that the page showed, removed ones too. */
  shown: string[] | undefined
  isArray: boolean
  /** Whether a row was passed over because no page could have given it its key. */
  isMalformed: boolean
}

const rowKey = /^[a-z\d][\w-]{0,39}$/i
const textOf = (value: unknown): string | undefined => typeof value === 'string' ? value : undefined

/** A row that sends nothing, such as an unticked checkbox, is known by its mark alone. */
function keysOf (spec: CollectionSpec, tree: Tree): Set<string> {
  const canBeSilent = !alwaysSent(spec.row)
  // Version 0.1.0 listed such rows under one name, in order.
  const keys = new Set([own(tree, reserved.row) ?? []].flat().map((key) => textOf(key) ?? ''))
  for (const name of keysInOrder(tree)) {
    if (!name.startsWith('_')) keys.add(name)
    else if (canBeSilent && name.startsWith(marks.row)) keys.add(name.slice(marks.row.length))
  }
  return keys
}

export function sentList (spec: CollectionSpec, submitted: unknown, limits: Limits): SentList {
  if (!isTree(submitted)) {
    const list: unknown[] = Array.isArray(submitted) ? submitted : isNothing(submitted) ? [] : [submitted]
    if (list.length > limits.rows) throw overLimit('rows', limits)
    const rows = list.map((values, index) => ({ key: String(index), values, identity: undefined }))
    return { rows, shown: undefined, isArray: true, isMalformed: false }
  }
  const keys = [...keysOf(spec, submitted)]
  if (keys.length > limits.rows) throw overLimit('rows', limits)
  const identityOf = (key: string): string | undefined => textOf(own(submitted, marks.row + key)) || undefined
  const rows = keys
    .filter((key) => rowKey.test(key))
    .map((key) => ({ key, values: own(submitted, key), identity: identityOf(key) }))
  const shown = textOf(own(submitted, marks.list))?.split(' ').filter(Boolean)
  return { rows, shown, isArray: false, isMalformed: rows.length < keys.length }
}
