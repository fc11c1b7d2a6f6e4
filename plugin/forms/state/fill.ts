import { type CollectionSpec, emptyValue, type GroupSpec, type Spec } from '../fields/field.js'
import { newNode, type Node } from './node.js'

/** The initial value of a field in a group. Reading by name lets a class instance answer with its getters. */
export function initialOf (group: unknown, name: string, spec: Spec): unknown {
  const value = spec.options.mapped === false ? undefined : (group as Record<string, unknown> | undefined)?.[name]
  return value === undefined ? spec.options.default : value
}

export function initialRows (initial: unknown, path: string): unknown[] {
  if (initial == null) return []
  if (typeof initial === 'object' && Symbol.iterator in initial) return [...initial as Iterable<unknown>]
  throw new TypeError(`The initial value of the collection "${path}" must be an array, not ${typeof initial}`)
}

/** Builds the state of a field that shows its initial value. */
export function fill (spec: Spec, parent: Node | undefined, key: string, initial: unknown): Node {
  const node = newNode(spec, parent, key, initial)
  node.blank = initial == null
  if (spec.kind === 'input') {
    node.value = spec.type === 'checkbox' ? spec.control.show(initial, undefined as never).length > 0 : initial ?? emptyValue(spec)
    node.blank ||= spec.type === 'checkbox' ? !node.value : Array.isArray(initial) && initial.length === 0
  } else if (spec.kind === 'repeated') {
    for (const half of ['first', 'second']) fill(spec.input, node, half, initial ?? spec.input.options.default)
  } else if (spec.kind === 'group') {
    fillGroup(node, spec)
  } else if (spec.kind === 'collection') {
    initialRows(initial, node.path).forEach((row, index) => fill(spec.row, node, String(index), row))
  }
  return node
}

function fillGroup (node: Node, spec: GroupSpec): void {
  for (const [name, inner] of spec.fields) fill(inner, node, name, initialOf(node.initial, name, inner))
}

/** A key that no row has or had, so that a new row is never taken for an initial one. */
export function nextKey (node: Node): number {
  const keys = node.children.map(({ key }) => /^\d{1,9}$/.test(key) ? Number(key) + 1 : 0)
  return keys.reduce((highest, key) => Math.max(highest, key), initialRows(node.initial, node.path).length)
}

export function blankRow (node: Node, key: string): Node {
  const { row } = node.spec as CollectionSpec
  return withFewestRows(fill(row, node, key, row.options.default))
}

/** Adds the empty rows that `min` asks for to a form that is yet to be filled in. */
export function withFewestRows (node: Node): Node {
  for (const child of node.children) withFewestRows(child)
  if (node.spec.kind === 'collection' && !node.disabled) {
    const min = node.spec.options.min as number | undefined ?? 0
    while (node.children.length < min) blankRow(node, String(node.children.length))
  }
  return node
}
