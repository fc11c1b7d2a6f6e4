// `only` takes properties out of a schema's shape, so that they get no field. The schema itself stays whole, with its
// rules across fields; it is told to pass over those properties, and they are taken out of what it returns.
import { TurboError } from '../../errors.js'
import { isMapped, type Schema, type Spec } from '../fields/field.js'
import type { Shape } from './shape.js'

/** The names to keep, each with those to keep inside it, or `true` for all of it. */
type Selection = Map<string, Selection | true>

function select (selection: Selection, [name, ...rest]: readonly string[]): void {
  const earlier = selection.get(name!)
  if (earlier === true) return
  const inner = rest.length === 0 ? true : earlier ?? new Map() as Selection
  selection.set(name!, inner)
  if (inner !== true) select(inner, rest)
}

function selectionOf (only: unknown): Selection {
  if (!Array.isArray(only) || only.length === 0 || only.some((path) => typeof path !== 'string')) {
    throw new TypeError(`The only option of a form lists keys of its schema, as in only: ['name']; it got ${JSON.stringify(only)}`)
  }
  const selection: Selection = new Map()
  for (const path of only as string[]) select(selection, path.split('.'))
  return selection
}

function assertSelectable (shape: Shape, selection: Selection, prefix: string): void {
  if (shape.items) return assertSelectable(shape.items, selection, prefix)
  const { properties = new Map<string, Shape>(), discriminator } = shape
  for (const [name, inner] of selection) {
    if (!properties.has(name)) {
      const known = [...properties.keys()].map((key) => prefix + key).join(', ')
      throw new TypeError(`The only option lists "${prefix}${name}", which the schema does not have; it has ${known || 'no keys there'}`)
    }
    if (inner !== true) assertSelectable(properties.get(name)!, inner, `${prefix}${name}.`)
  }
  if (discriminator !== undefined && !selection.has(discriminator)) {
    throw new TypeError(`The only option must list "${prefix}${discriminator}", which chooses the branch of the schema; to fix it, declare its field as disabled`)
  }
}

function limited (shape: Shape, selection: Selection): Shape {
  if (shape.items) return { ...shape, items: limited(shape.items, selection) }
  const { properties, variants } = shape
  if (!properties) return shape
  const kept = [...selection].flatMap(([name, inner]) => {
    const property = properties.get(name)
    return property ? [[name, inner === true ? property : limited(property, inner)] as const] : []
  })
  return {
    ...shape,
    properties: new Map(kept),
    omitted: new Map([...properties].filter(([name]) => !selection.has(name))),
    variants: variants?.map((variant) => limited(variant, selection))
  }
}

/** A declared field would be read in spite of `only`, and with none of the schema's checks. */
function assertNoneDeclared (spec: Spec, shape: Shape | undefined, prefix: string): void {
  if (spec.kind === 'collection') return assertNoneDeclared(spec.row, shape?.items, prefix)
  if (spec.kind !== 'group') return
  for (const [name, inner] of spec.fields) {
    if (isMapped(inner) && shape?.omitted?.has(name)) {
      throw new TypeError(`The field "${prefix}${name}" is a key of the schema that the only option leaves out; list it there, or remove the field`)
    }
    assertNoneDeclared(inner, shape?.properties?.get(name), `${prefix}${name}.`)
  }
}

/** Gives the shape of a schema with no other properties than those listed. */
export function limitedToOnly (root: Spec, { shape, spares }: Schema, only: unknown): Shape {
  const selection = selectionOf(only)
  if (!shape?.properties || !spares) {
    throw new TurboError('TURBO_FORM_SCHEMA', 'The only option needs a schema of one object from zod, valibot or arktype, or a JSON Schema; pick the keys with the schema\'s own library')
  }
  assertSelectable(shape, selection, '')
  const result = limited(shape, selection)
  assertNoneDeclared(root, result, '')
  return result
}
