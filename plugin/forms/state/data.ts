import { isDeepStrictEqual } from 'node:util'
import { holds, isMapped, isRequired, type Spec } from '../fields/field.js'
import type { Shape } from '../schema/shape.js'
import type { Node } from './node.js'

type Plain = Record<string, unknown>

const mapped = (node: Node): Node[] => node.children.filter((child) => isMapped(child.spec))

/** Whether a field is an optional group that was left empty. */
export const isLeftOut = (node: Node): boolean =>
  node.spec.kind === 'group' && node.parent !== undefined && node.blank && !isRequired(node.spec)

/** The value of a field: only what is declared and mapped, and what its schema returned where one has run. */
export function dataOf (node: Node): unknown {
  const { spec, children, output } = node
  if (spec.kind === 'repeated') return children[0]!.value
  if (spec.kind === 'collection') return children.map(dataOf)
  if (spec.kind !== 'group') return node.value
  if (isLeftOut(node)) return null
  const described = spec.schema?.shape?.properties
  const rest = mapped(node).filter(({ key }) => !output || (described && !described.has(key)))
  const data = Object.fromEntries(rest.map((child) => [child.key, dataOf(child)]))
  return output && rest.length === 0 ? output : { ...output, ...data }
}

/** The value of a field as its schema expects it. `undefined` stands for absent. */
export function schemaInput (node: Node, shape: Shape | undefined, isOwner = false): unknown {
  const { spec } = node
  if (spec.kind === 'collection') return node.children.map((row) => schemaInput(row, shape?.items))
  if (spec.kind === 'group' && !isLeftOut(node) && (isOwner || !spec.schema)) {
    // An unmapped field is withheld unless the schema requires it, and could never pass without.
    const entries = node.children
      .filter(({ key, spec }) => isMapped(spec)
        ? shape?.properties?.has(key) ?? true
        : spec.kind !== 'button' && shape?.properties?.get(key)?.optional === false)
      .map((child) => [child.key, schemaInput(child, shape?.properties?.get(child.key))])
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined))
  }
  const value = dataOf(node)
  if (value === null && shape?.nullable) return null
  // A field that was declared optional, where the schema insists on a string, can only mean the empty one.
  if (value === null) return shape?.type === 'string' && !shape.optional && !isRequired(spec) ? '' : undefined
  if (shape?.type === 'Date' && typeof value === 'string') return new Date(value)
  if (shape?.type === 'string' && value instanceof Date) return value.toISOString().slice(0, spec.type === 'date' ? 10 : undefined)
  return value
}

const isObject = (value: unknown): value is Plain => typeof value === 'object' && value !== null
const hasNoNewFile = ({ spec, blank }: Node): boolean => spec.type === 'file' && blank

/** Gives what a schema returned, less the unmapped fields. */
export function withoutUnmapped (spec: Spec, value: unknown): unknown {
  if (!isObject(value) || !holds(spec, ({ options }) => options.mapped === false)) return value
  if (spec.kind === 'collection' && Array.isArray(value)) return value.map((row) => withoutUnmapped(spec.row, row))
  if (spec.kind !== 'group' || Object.getPrototypeOf(value) !== Object.prototype) return value
  const rest = { ...value }
  for (const [name, inner] of spec.fields) {
    if (inner.options.mapped === false) Reflect.deleteProperty(rest, name)
    else if (name in rest) rest[name] = withoutUnmapped(inner, rest[name])
  }
  return rest
}

/** Writes `data` onto an object. Nested objects and rows are written onto too, so they keep their ids and class. */
export function writeOnto (target: Plain, node: Node, data: Plain): Plain {
  const declared = new Set<string>()
  for (const child of mapped(node)) {
    const { key } = child
    declared.add(key)
    // A disabled field may have only a getter.
    const isUnchanged = child.kept && isDeepStrictEqual(target[key], child.initial)
    if (key in target && (hasNoNewFile(child) || isUnchanged)) continue
    if (key in data || key in target) target[key] = merged(target[key], child, data[key])
  }
  for (const key of Object.keys(data)) if (!declared.has(key) && key !== '__proto__') target[key] = data[key]
  return target
}

function merged (before: unknown, node: Node, value: unknown): unknown {
  if (hasNoNewFile(node) && before !== undefined) return before
  if (node.spec.kind === 'group' && isObject(before) && isObject(value)) return writeOnto(before, node, value)
  if (node.spec.kind !== 'collection' || !Array.isArray(value) || value.length !== node.children.length) return value
  const rows = isObject(before) && Symbol.iterator in before ? [...before as Iterable<unknown>] : []
  return node.children.map((row, index) => merged(/^(?:0|[1-9]\d*)$/.test(row.key) ? rows[Number(row.key)] : undefined, row, value[index]))
}
