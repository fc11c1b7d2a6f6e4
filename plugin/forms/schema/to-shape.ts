import type { JsonSchema } from './keywords.js'
import type { Shape } from './shape.js'
import { unite } from './unions.js'

const isOffered = (value: unknown): value is string | number | boolean =>
  ['string', 'number', 'boolean'].includes(typeof value) && value !== ''

export function toShape (root: JsonSchema): Shape {
  function resolve (reference: string): JsonSchema {
    const steps = reference.split('/').slice(1).map((step) => decodeURIComponent(step).replaceAll('~1', '/').replaceAll('~0', '~'))
    return steps.reduce<object | undefined>((at, step) => (at as Record<string, object>)?.[step], root) ?? {}
  }

  // `within` holds the references on the way here. One that leads back to itself has no form, and is left unknown.
  function flatten (schema: JsonSchema, within: Set<string>): JsonSchema {
    const { $ref, allOf = [], ...own } = schema
    const parts = [...allOf]
    if ($ref?.startsWith('#') && !within.has($ref)) {
      within.add($ref)
      parts.push(resolve($ref))
    }
    let merged: JsonSchema = {}
    for (const part of [...parts.map((part) => flatten(part, within)), own]) {
      const properties = (merged.properties ?? part.properties) && { ...merged.properties, ...part.properties }
      merged = { ...merged, ...part, properties, required: [...merged.required ?? [], ...part.required ?? []] }
    }
    return merged
  }

  function single (schema: JsonSchema, within: Set<string>): Shape {
    const { type = [], properties, required, items, enum: listed, const: only, ...keywords } = schema
    const types = [type].flat()
    const named = types.filter((type) => type !== 'null' && type !== 'undefined')
    const values = 'const' in schema ? [only] : listed
    const literals = values?.filter(isOffered) ?? []
    const propertyShape = ([name, property]: [string, JsonSchema]): [string, Shape] => {
      const inner = shape(property, within)
      return [name, { ...inner, optional: inner.optional || !required?.includes(name) }]
    }
    return {
      ...keywords,
      type: named.length === 1 ? named[0] : properties && 'object',
      accepts: new Set(values ? [] : named.map((type) => type === 'integer' ? 'number' : type)),
      literals,
      choices: literals.length > 0 ? literals.map((value) => ({ value })) : undefined,
      optional: keywords.optional === true || types.includes('undefined') || values?.includes(undefined) === true,
      nullable: keywords.nullable === true || types.includes('null') || values?.includes(null) === true,
      takesEmpty: values?.includes('') === true || (named[0] === 'string' && keywords.maxLength === 0),
      items: typeof items === 'object' && !Array.isArray(items) ? shape(items, within) : undefined,
      properties: properties && new Map(Object.entries(properties).map(propertyShape))
    }
  }

  /** The branches of a union. A list of several types is one too. */
  function branchesOf ({ anyOf, oneOf, type, enum: listed }: JsonSchema): readonly JsonSchema[] | undefined {
    const types = [type ?? []].flat()
    const isMixed = listed === undefined && types.filter((type) => type !== 'null').length > 1
    return anyOf ?? oneOf ?? (isMixed ? types.map((type) => ({ type })) : undefined)
  }

  function shape (schema: JsonSchema, above: Set<string>): Shape {
    const within = new Set(above)
    const flat = flatten(schema, within)
    const branches = branchesOf(flat)
    if (!branches) return single(flat, within)

    const { anyOf, oneOf, title, description, default: fallback, makeDefault, readOnly, transforms, ...shared } = flat
    const ofWhole = Object.entries({ title, description, default: fallback, makeDefault, readOnly, transforms })
    const united = unite(branches.map((branch) => shape({ allOf: [shared, branch] }, within)))
    return { ...united, ...Object.fromEntries(ofWhole.filter(([, value]) => value !== undefined)) }
  }

  return shape(root, new Set(['#']))
}
