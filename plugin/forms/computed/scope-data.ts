// The `data` that a field's functions see.
import { emptyValue } from '../fields/field.js'
import { Refusal } from '../messages.js'
import { readProperty } from '../model/properties.js'
import { isUnusedRow } from '../rows/unused.js'
import type { Settings } from '../settings.js'
import { contextOf, type FieldNode } from '../state/node.js'
import { isObject } from '../values/records.js'

/** Stands for the value of a field that has yet to be worked out. */
export const unknownYet = Symbol('unknown yet')

// Each row of a list asks about the same fields round it. A round builds its own nodes, so an answer stays true.
const pending = new WeakMap<FieldNode, boolean>()
const knownValues = new WeakMap<FieldNode, unknown>()

/** Whether a field, or anything inside it, has yet to be worked out. */
export function isPending (node: FieldNode): boolean {
  if (!pending.has(node)) pending.set(node, node.spec.state === 'pending' || node.children.some(isPending))
  return pending.get(node)!
}

function valueOf (node: FieldNode, settings: Settings): unknown {
  if (!knownValues.has(node)) knownValues.set(node, newValueOf(node, settings))
  return knownValues.get(node)
}

/** A function that depends on one field of a group can run before the others are known. */
function groupValue (group: FieldNode, settings: Settings): object {
  const values = {}
  for (const field of fieldsOf(group)) {
    const isKnown = field.spec.kind === 'group' ? field.spec.state !== 'pending' : !isPending(field)
    const refuse = (): never => {
      throw new TypeError(`A function reads the field "${field.path}", which is itself still being worked out; add it to the dependsOn of the function's field`)
    }
    if (isKnown) Reflect.set(values, field.key, valueOf(field, settings))
    else Object.defineProperty(values, field.key, { get: refuse })
  }
  return values
}

/** A value has one type whether it was stored or submitted, so that a page and its submission get the same answer. */
function newValueOf (node: FieldNode, settings: Settings): unknown {
  const { spec, children, value } = node
  if (spec.state === 'off') return spec.kind === 'input' ? emptyValue(spec) : spec.kind === 'collection' ? [] : null
  if (spec.kind === 'repeated') return valueOf(children[0]!, settings)
  if (spec.kind === 'collection') return children.filter((row) => !isUnusedRow(row)).map((row) => valueOf(row, settings))
  if (spec.kind === 'group') return groupValue(node, settings)
  if (spec.kind !== 'input' || !node.kept || node.blank || spec.control.writeOnly || spec.type === 'checkbox') return value

  const context = contextOf(node, settings)
  const shown = spec.control.show(value, context)
  const read = spec.control.read(spec.options.multiple ? shown : shown[0], context)
  return read instanceof Refusal ? emptyValue(spec) : read ?? emptyValue(spec)
}

const fieldsOf = (group: FieldNode): FieldNode[] => group.children.filter(({ spec }) => spec.kind !== 'button')

/** What is known of a field's surroundings. */
export interface Surroundings {
  values: Record<string, unknown>
  /** Gives what `values` lacks, such as a getter of the record's class. */
  record: unknown
}

/** `own` is the field's key in its group. `named` has the outermost field on the way to each that it depends on. */
export function surroundingsOf (group: FieldNode, own: string, named: FieldNode[], settings: Settings): Surroundings {
  const values: Record<string, unknown> = isObject(group.initial) ? { ...group.initial } : {}
  for (const field of fieldsOf(group)) {
    if (field.key !== own) values[field.key] = isPending(field) ? unknownYet : valueOf(field, settings)
  }
  for (const field of named) values[field.key] = valueOf(field, settings)
  return { values, record: group.initial }
}

export function readValue ({ values, record }: Surroundings, name: string): unknown {
  return Object.hasOwn(values, name) ? values[name] : readProperty(record, name)
}
