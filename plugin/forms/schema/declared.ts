// Version 0.1.0 could not look into zod 3, zod/mini or a union of objects, so such a form had only the fields that it
// declared. Guessing more would let visitors write an optional property, such as isAdmin, that the app had left out.
import type { Spec } from '../fields/field.js'
import { hasDefault, type Shape, unknownShape } from './shape.js'

const assumed: Shape = { ...unknownShape, optional: true, isAssumed: true }

/** Whether declared fields are enough to satisfy a schema, in each of its branches. */
function covers (spec: Spec, shape: Shape): boolean {
  if (spec.kind === 'collection') return shape.items === undefined || covers(spec.row, shape.items)
  if (spec.kind !== 'group') return true
  if (![...spec.fields.values()].some(({ kind }) => kind !== 'button')) return false
  const properties = (shape.variants ?? [shape]).flatMap(({ properties }) => [...properties ?? []])
  return properties.every(([name, inner]) => {
    const field = spec.fields.get(name)
    return field ? covers(field, inner) : inner.optional || inner.mayBeMissing
  })
}

/** Gives a shape whose properties are exactly the declared fields. */
function asDeclared (spec: Spec, shape: Shape): Shape {
  if (spec.kind === 'collection') return { ...shape, items: shape.items && asDeclared(spec.row, shape.items) }
  if (spec.kind !== 'group' || !shape.properties) return shape
  const declared = [...spec.fields].filter(([, { kind }]) => kind !== 'button')
  const shapeOf = (name: string): Shape => shape.properties!.get(name) ?? assumed
  const defaulted = [...shape.properties].filter(([name, inner]) => !spec.fields.has(name) && hasDefault(inner))
  return {
    ...shape,
    properties: new Map(declared.map(([name, inner]) => [name, asDeclared(inner, shapeOf(name))])),
    undeclaredDefaults: new Map(defaulted.map(([name, inner]) => [name, inner.makeDefault ?? (() => inner.default)]))
  }
}

/** Keeps such a schema to the declared fields, where those suffice. */
export function limitedToDeclared (spec: Spec, shape: Shape, wasOpaque: boolean): Shape {
  if ((wasOpaque || shape.variants) && covers(spec, shape)) return asDeclared(spec, shape)
  if (spec.kind === 'collection') return { ...shape, items: shape.items && limitedToDeclared(spec.row, shape.items, false) }
  if (spec.kind !== 'group' || !shape.properties) return shape
  const limited = (name: string, inner: Shape): Shape =>
    spec.fields.has(name) ? limitedToDeclared(spec.fields.get(name)!, inner, false) : inner
  return { ...shape, properties: new Map([...shape.properties].map(([name, inner]) => [name, limited(name, inner)])) }
}
