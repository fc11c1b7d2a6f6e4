import { isTicked } from '../fields/checkbox.js'
import { collectionOptions } from '../fields/compound.js'
import { type CollectionSpec, defaultOf, emptyValue, inFieldForm, isMapped, type Spec } from '../fields/field.js'
import { readProperty } from '../model/properties.js'
import { keyRole } from '../rows/keys.js'
import { changesNothing, type FieldNode, newNode, type Start } from './node.js'

export const halves = ['first', 'second'] as const

export const defaultStart = (spec: Spec): Start => ({ initial: defaultOf(spec), source: 'default' })

export function storedStart (spec: Spec, stored: unknown, source: Start['source']): Start {
  return { initial: inFieldForm(spec, stored), stored, source }
}

/** The start of the field at `index` in a group. */
export function fieldStart (group: Start, index: number, name: string, spec: Spec): Start {
  const earlier = group.children?.[index]
  if (earlier) return earlier
  const stored = isMapped(spec) ? readProperty(group.initial, name) : undefined
  return stored === undefined ? defaultStart(spec) : storedStart(spec, stored, group.source)
}

/** The start of either input of a repeated field. */
export function halfStart (repeated: Start, index: number, input: Spec): Start {
  const { initial, source } = repeated
  return repeated.children?.[index] ?? (initial === undefined ? defaultStart(input) : { initial, source })
}

export function rowStart (collection: Start, row: Spec, records: readonly unknown[], origin: number): Start {
  return collection.children?.[origin] ?? storedStart(row, records[origin], collection.source)
}

export function recordsOf (initial: unknown, path: string): unknown[] {
  if (initial == null) return []
  if (typeof initial === 'object' && Symbol.iterator in initial) return [...initial as Iterable<unknown>]
  throw new TypeError(`The initial value of the collection "${path}" must be an array, not ${typeof initial}`)
}

/** The start of a field whose functions have been run, since one of them may have given its default. */
export function computedStart (declared: Spec, spec: Spec, start: Start): Start {
  // In a form that was shown before it was submitted, the default is one that was worked out for other values.
  const before = (start as Partial<FieldNode>).spec ?? declared
  const lacksValue = start.source === 'default' && (start.initial === undefined || start.initial === before.options.default)
  return spec !== declared && lacksValue ? defaultStart(spec) : start
}

/** Builds the state of a field that shows its initial value. */
export function fill (declared: Spec, parent: FieldNode | undefined, key: string, given: Start): FieldNode {
  const spec = parent?.computed?.specOf(declared, parent, key) ?? declared
  const start = computedStart(declared, spec, given)
  const node = newNode(spec, parent, key, start)
  const { initial } = start
  node.blank = initial == null
  if (spec.kind === 'input') {
    node.value = spec.type === 'checkbox' ? isTicked(initial) : initial ?? emptyValue(spec)
    node.blank ||= spec.type === 'checkbox' ? !node.value : Array.isArray(initial) && initial.length === 0
  } else if (spec.kind === 'repeated') {
    for (const [index, half] of halves.entries()) fill(spec.input, node, half, halfStart(start, index, spec.input))
  } else if (spec.kind === 'group') {
    for (const [name, inner] of spec.fields) {
      fill(inner, node, name, fieldStart(start, node.children.length, name, inner))
    }
  } else if (spec.kind === 'collection') {
    node.records = recordsOf(initial, node.path)
    for (const origin of node.records.keys()) {
      fill(spec.row, node, String(origin), rowStart(start, spec.row, node.records, origin)).origin = origin
    }
  }
  node.unchanged = node.children.every(changesNothing)
  return node
}

/** Adds a new row. Its key field stays empty, because only a stored record can have a key. */
export function blankRow (collection: FieldNode, key: string): FieldNode {
  const spec = collection.spec as CollectionSpec
  const row = withFewestRows(fill(spec.row, collection, key, defaultStart(spec.row)))
  for (const field of row.children) {
    if (field.spec.makeDefault && keyRole(spec, field.key) === 'fixed') field.value = null
  }
  return row
}

/** Adds the empty rows that `min` asks for to a form that is yet to be filled in. */
export function withFewestRows (node: FieldNode): FieldNode {
  for (const child of node.children) withFewestRows(child)
  if (node.spec.kind === 'collection' && !node.disabled) {
    const { min = 0 } = collectionOptions(node.spec)
    while (node.children.length < min) blankRow(node, String(node.children.length))
  }
  return node
}
