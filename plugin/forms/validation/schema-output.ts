import { type GroupSpec, holds, type Spec } from '../fields/field.js'
import { follow } from '../state/follow.js'
import { type FieldNode, rowsInData } from '../state/node.js'
import { inAnySpelling, isObject, isPlain, type Plain } from '../values/records.js'

const hidesSomething = (spec: Spec): boolean =>
  spec.options.mapped === false || (spec.kind === 'group' && spec.shape?.omitted !== undefined)

/** The keys of what a schema returned that stand for properties that `only` leaves out. */
function omittedKeys ({ shape, fields }: GroupSpec, value: Plain): string[] {
  if (shape?.omitted === undefined) return []
  const omitted = [...shape.omitted.keys()]
  // A transform may have renamed one. A stored value must not give way to its default, or be cleared for want of one.
  const spellings = new Set(omitted.map(inAnySpelling))
  const isRenamed = (name: string): boolean => value[name] === undefined || spellings.has(inAnySpelling(name))
  return [...omitted, ...Object.keys(value).filter((name) => !fields.has(name) && isRenamed(name))]
}

/** Gives what a schema returned, less the unmapped fields and the properties that `only` leaves out. */
export function withoutHidden (spec: Spec, value: unknown): unknown {
  if (!isObject(value) || !holds(spec, hidesSomething)) return value
  if (spec.kind === 'collection' && Array.isArray(value)) return value.map((row) => withoutHidden(spec.row, row))
  if (spec.kind !== 'group' || !isPlain(value)) return value
  const rest = { ...value }
  for (const name of omittedKeys(spec, value)) Reflect.deleteProperty(rest, name)
  for (const [name, inner] of spec.fields) {
    if (inner.options.mapped === false) Reflect.deleteProperty(rest, name)
    else if (name in rest) rest[name] = withoutHidden(inner, rest[name])
  }
  return rest
}

/** Notes where a schema has put the rows of each collection. */
export function traceRows (
  node: FieldNode,
  input: unknown,
  output: unknown,
  spared: ReadonlyMap<FieldNode, unknown>
): void {
  if (spared.has(node)) return
  for (const step of follow(node, input, output)) traceRows(...step, spared)
}

/** Puts spared values back where a transform of a whole object, or an unknown library, has changed them. */
export function withSpared (node: FieldNode, value: unknown, spared: ReadonlyMap<FieldNode, unknown>): unknown {
  if (spared.has(node)) return spared.get(node)
  const { spec, children } = node
  if (spec.kind === 'collection' && Array.isArray(value)) {
    const rows = rowsInData(node)
    return value.map((item, index) => rows[index] ? withSpared(rows[index], item, spared) : item)
  }
  if (spec.kind !== 'group' || !isPlain(value)) return value
  const restored = { ...value }
  for (const field of children) {
    if (field.key in value) restored[field.key] = withSpared(field, value[field.key], spared)
  }
  return restored
}
