import { reserved } from '../fields/compound.js'
import { type CollectionSpec, emptyValue, type GroupSpec, type InputSpec, type Spec } from '../fields/field.js'
import { overLimit } from '../limits.js'
import { Refusal, refuse } from '../messages.js'
import type { Settings } from '../settings.js'
import { blankRow, fill, initialOf, initialRows, nextKey } from './fill.js'
import { isTree, own } from './names.js'
import { addError, childAt, contextOf, newNode, type Node } from './node.js'

/** A submission, read but not yet validated. */
export interface Bound {
  root: Node
  clicked: Node | undefined
  /** Whether the visitor only asked for a row more or less. */
  editsRows: boolean
  /** The row that was just added, or the collection that had no room for one. */
  added: Node | undefined
}

const rowKey = /^[a-z\d][\w-]{0,39}$/i
const isNothing = (submitted: unknown): boolean => submitted == null || submitted === ''

function earlierOf ({ parent, key }: Node, before: Node): Node | undefined {
  if (!parent) return before
  const outer = earlierOf(parent, before)
  return outer && childAt(outer, key)
}

/** Reads submitted values into the declared fields. With `partial`, what is left out keeps its initial value. */
export function bind (spec: GroupSpec, before: Node, values: unknown, partial: boolean, settings: Settings): Bound {
  const bound = { clicked: undefined, editsRows: false, added: undefined } as Bound
  let rowCount = 0

  function bindField (
    spec: Spec,
    parent: Node | undefined,
    key: string,
    initial: unknown,
    submitted: unknown,
    partial: boolean
  ): Node {
    if (spec.options.disabled || (partial && submitted === undefined)) return fill(spec, parent, key, initial)
    const node = newNode(spec, parent, key, initial)
    node.kept = false
    if (spec.kind === 'input') {
      bindInput(node, spec, submitted)
    } else if (spec.kind === 'button') {
      if (submitted != null && submitted !== false) bound.clicked ??= node
    } else if (spec.kind === 'collection') {
      bindRows(node, spec, submitted)
      node.blank = node.children.every((row) => row.blank)
    } else {
      const inner = spec.kind === 'group' ? spec.fields : [['first', spec.input], ['second', spec.input]] as const
      for (const [name, field] of inner) {
        // The field as it was before, where it has one, may have been given a value with form.set().
        const earlier = earlierOf(node, before)?.children[node.children.length]
        const value = earlier ? earlier.initial : spec.kind === 'group' ? initialOf(initial, name, field) : initial
        bindField(field, node, name, value, own(submitted, name), partial && submitted !== null && spec.kind === 'group')
      }
      if (!isTree(submitted) && !isNothing(submitted)) addError(node, refuse('invalid'), settings)
      node.blank = node.children.every((child) => child.blank || child.disabled)
    }
    return node
  }

  function bindInput (node: Node, spec: InputSpec, submitted: unknown): void {
    const context = contextOf(node, settings)
    const value = spec.control.read(submitted, context)
    node.blank = value === null
    node.value = value === null || value instanceof Refusal ? emptyValue(spec) : value
    if (value instanceof Refusal) addError(node, value, settings)
    // A number from JSON was not typed, and is shown in the form's locale like any other value.
    if (typeof submitted === 'string' || value === null || value instanceof Refusal) {
      node.typed = [submitted].flat().filter((item) => typeof item === 'string' || typeof item === 'number').map(String)
    }
  }

  function submittedRows (node: Node, submitted: unknown): Map<string, unknown> {
    if (!isTree(submitted)) {
      const list: unknown[] = isNothing(submitted) ? [] : Array.isArray(submitted) ? submitted : [submitted]
      if (list.length > settings.limits.rows) throw overLimit('rows', settings.limits)
      return new Map(list.map((row, index) => [String(index), row]))
    }
    // A row that sends nothing, such as an unticked checkbox, is announced by its key. An object sorts whole numbers.
    const rows = Object.create(null) as Record<string, unknown>
    for (const key of [own(submitted, reserved.row) ?? []].flat()) rows[typeof key === 'string' ? key : ''] = undefined
    for (const key of Object.keys(submitted)) if (!key.startsWith('_')) rows[key] = submitted[key]
    const entries = Object.entries(rows)
    if (entries.some(([key]) => !rowKey.test(key))) addError(node, refuse('invalid'), settings)
    return new Map(entries.filter(([key]) => rowKey.test(key)))
  }

  function bindRows (node: Node, spec: CollectionSpec, submitted: unknown): void {
    const { add, remove, max = Infinity } = spec.options as { add?: unknown, remove?: unknown, max?: number }
    const initial = new Map(initialRows(node.initial, node.path).map((row, index) => [String(index), row]))
    const rows = submittedRows(node, submitted)
    if ((rowCount += rows.size) > settings.limits.rows) throw overLimit('rows', settings.limits)

    const removed = own(submitted, reserved.remove)
    if (removed !== undefined) bound.editsRows = true
    rows.delete(removed as string)
    for (const key of new Set([...remove === false ? initial.keys() : [], ...rows.keys()])) {
      if (add === false && !initial.has(key) && node.children.length >= (spec.options.min as number | undefined ?? 0)) {
        addError(node, refuse('noNewRows'), settings)
      } else {
        bindField(spec.row, node, key, initial.get(key) ?? spec.row.options.default, rows.get(key), !rows.has(key))
      }
    }

    if (own(submitted, reserved.add) === undefined || add === false) return
    bound.editsRows = true
    bound.added = node.children.length < max ? blankRow(node, String(nextKey(node))) : node
  }

  bound.root = bindField(spec, undefined, '', before.initial, values, partial)
  if (own(values, reserved.enter) !== undefined) bound.clicked ??= defaultButton(bound.root)
  return bound
}

/** The button that Enter presses. */
export function defaultButton (root: Node): Node | undefined {
  return root.children.find((node) => node.spec.kind === 'button' && !node.disabled)
}
