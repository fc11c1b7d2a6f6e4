import { remember } from '../../values/remember.js'
import type { JsonSchema } from '../keywords.js'
import { isSparedAt } from '../spared.js'
import type { Library, StandardSchema } from './library.js'

interface Visited {
  key?: PropertyKey
  value?: Ark
  default?: unknown
}

interface Traversal {
  path: readonly PropertyKey[]
}

interface Ark extends StandardSchema {
  (value: unknown): unknown
  $: { type (definition: string): Ark }
  pipe (morph: (value: unknown, traversal: Traversal) => unknown): Ark
  transform (visit: (kind: string, inner: Visited, traversal: Traversal) => Visited): Ark
}

// It throws at what JSON cannot hold, such as a date or a custom check, unless it is told what to do.
const fallback = {
  date: () => ({ type: 'Date' }),
  domain: ({ base, domain }: { base: object, domain: string }) => domain === 'bigint' ? { type: domain } : base,
  proto: ({ base, proto }: { base: object, proto: unknown }) => proto === File ? { type: 'string', format: 'binary' } : base,
  default: ({ base }: { base: object }) => base
}

/** The schemas at a path of property names, in every branch and through every array on the way. */
function schemasAt (schema: JsonSchema | undefined, names: readonly string[]): JsonSchema[] {
  if (typeof schema !== 'object') return []
  if (names.length === 0) return [schema]
  const alongside = [...schema.anyOf ?? schema.oneOf ?? [], schema.items]
  const below = schemasAt(schema.properties?.[names[0]!], names.slice(1))
  return [...alongside.flatMap((inner) => schemasAt(inner, names)), ...below]
}

function describe (schema: Ark): JsonSchema {
  const json = schema['~standard'].jsonSchema!.input({ target: 'draft-2020-12', libraryOptions: { fallback } })
  const described = structuredClone(json)
  // Its JSON Schema is silent on morphs, and holds one result of a default that is a function.
  schema.transform((kind, inner, { path }) => {
    const names = path.filter((step) => typeof step === 'string')
    const makeDefault = kind === 'optional' && typeof inner.default === 'function' && inner.default as () => unknown
    const extras = kind === 'morph' ? { transforms: true } : makeDefault && { default: undefined, makeDefault }
    if (extras) for (const found of schemasAt(described, names)) Object.assign(found, extras)
    return inner
  })
  return described
}

// Validation is synchronous, so there is one input at a time.
let validating: unknown
/** The way to the value that is being checked by itself, whose own paths start afresh. */
let outerPath: readonly PropertyKey[] = []

function checkUnlessSpared (schema: Ark, value: unknown, path: readonly PropertyKey[]): unknown {
  const before = outerPath
  const whole = [...before, ...path]
  if (isSparedAt(validating, whole)) return value
  outerPath = whole
  try {
    return schema(value)
  } finally {
    outerPath = before
  }
}

/** A copy of a schema whose properties of these names pass over spared values. */
function sparing (schema: Ark, names: readonly string[]): Ark {
  const anything = schema.$.type('unknown')
  try {
    return schema.transform((kind, inner) => {
      const { key, value: original } = inner
      if ((kind !== 'required' && kind !== 'optional') || !names.includes(key as string)) return inner
      const unlessSpared = anything.pipe((value, { path }) => checkUnlessSpared(original!, value, path))
      return { ...inner, value: unlessSpared }
    })
  } catch {
    // Its unions can hold a morph only where something else tells their branches apart.
    return schema
  }
}

const copies = new WeakMap<Ark, (names: string) => Ark>()

export const arktype: Library<Ark> = {
  recognizes: (schema) => schema['~standard'].vendor === 'arktype' && 'transform' in schema,
  describe,
  validateSparing (schema, input, names) {
    if (!copies.has(schema)) copies.set(schema, remember((list) => sparing(schema, JSON.parse(list) as string[])))
    const copy = copies.get(schema)!(JSON.stringify([...names].sort()))
    validating = input
    try {
      return copy['~standard'].validate(input)
    } finally {
      validating = undefined
    }
  }
}
