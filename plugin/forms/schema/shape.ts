/** The keywords of JSON Schema that forms understand. `type: 'Date'` stands for a JavaScript date, as in TypeBox. */
export interface JsonSchema {
  $ref?: string
  type?: string | readonly string[]
  nullable?: boolean
  anyOf?: readonly JsonSchema[]
  oneOf?: readonly JsonSchema[]
  allOf?: readonly JsonSchema[]
  properties?: Readonly<Record<string, JsonSchema>>
  required?: readonly string[]
  items?: JsonSchema
  enum?: readonly unknown[]
  const?: unknown
  default?: unknown
  title?: string
  description?: string
  readOnly?: boolean
  format?: string
  pattern?: string
  contentMediaType?: string
  minLength?: number
  maxLength?: number
  minimum?: number
  maximum?: number
  exclusiveMinimum?: number
  exclusiveMaximum?: number
  multipleOf?: number
  minItems?: number
  maxItems?: number
}

/** What a schema says of one value, with its references and unions resolved. */
export interface Shape extends Omit<JsonSchema, 'type' | 'properties' | 'items'> {
  type: string | undefined
  optional: boolean
  choices?: { value: string | number | boolean, label?: string }[]
  properties?: Map<string, Shape>
  items?: Shape
}

export function toShape (root: JsonSchema): Shape {
  // `within` holds the references on the way here. One that leads back to itself has no form, and is left unknown.
  function flatten (schema: JsonSchema, within: Set<string>): JsonSchema {
    const { $ref, allOf = [], anyOf, oneOf, ...own } = schema
    const parts = [...allOf]
    if ($ref?.startsWith('#') && !within.has($ref)) {
      within.add($ref)
      const steps = $ref.split('/').slice(1).map((step) => decodeURIComponent(step).replaceAll('~1', '/').replaceAll('~0', '~'))
      parts.push(steps.reduce<object | undefined>((at, step) => (at as Record<string, object>)?.[step], root) ?? {})
    }
    let merged: JsonSchema = {}
    for (const part of [...parts.map((part) => flatten(part, within)), union(anyOf ?? oneOf ?? [], within), own]) {
      const properties = (merged.properties ?? part.properties) && { ...merged.properties, ...part.properties }
      merged = { ...merged, ...part, properties, required: [...merged.required ?? [], ...part.required ?? []] }
    }
    return merged
  }

  function union (branches: readonly JsonSchema[], within: Set<string>): JsonSchema {
    const all = branches.map((branch) => flatten(branch, within))
    const rest = all.filter((branch) => branch.type !== 'null' && branch.const !== null)
    const nullable = rest.length < all.length ? { nullable: true } : {}
    if (rest.length <= 1) return { ...rest[0], ...nullable }
    if (rest.every((branch) => branch.format === 'binary')) {
      return { ...rest[0], contentMediaType: rest.map((branch) => branch.contentMediaType).join(), ...nullable }
    }
    return rest.every((branch) => 'const' in branch || branch.enum) ? { oneOf: rest, ...nullable } : nullable
  }

  function shape (schema: JsonSchema, optional: boolean, above: Set<string>): Shape {
    const within = new Set(above)
    const { properties, items, ...flat } = flatten(schema, within)
    const types = [flat.type ?? []].flat()
    const offered = (flat.oneOf ?? [flat]).flatMap<{ value: unknown, label?: string }>((branch) =>
      'const' in branch ? { value: branch.const, label: flat.oneOf && branch.title } : branch.enum?.map((value) => ({ value })) ?? [])
    const choices = offered.filter(({ value }) => value !== null && value !== '') as NonNullable<Shape['choices']>
    const named = types.filter((type) => type !== 'null')
    return {
      ...flat,
      type: named.length === 1 ? named[0] : properties && 'object',
      optional,
      nullable: flat.nullable === true || types.includes('null') || offered.some(({ value }) => value === null),
      choices: choices.length > 0 ? choices : undefined,
      items: typeof items === 'object' && !Array.isArray(items) ? shape(items, false, within) : undefined,
      properties: properties && new Map(Object.entries(properties).map(([name, property]) =>
        [name, shape(property, !flat.required?.includes(name), within)]))
    }
  }

  return shape(root, false, new Set(['#']))
}
