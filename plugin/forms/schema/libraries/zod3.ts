import { type JsonSchema, objectOf, patternOf, withoutConstraints } from '../keywords.js'
import { Spared, withWrapped } from '../spared.js'
import { copyEach, once } from './copying.js'
import type { Library, StandardSchema } from './library.js'
import { formats } from './zod4.js'

interface Check {
  kind: string
  value?: unknown
  inclusive?: boolean
  regex?: RegExp
  precision?: number | null
}

interface Definition {
  typeName: string
  description?: string
  checks?: Check[]
  shape? (): Record<string, Zod>
  /** Of an array or a brand. */
  type?: Zod
  innerType?: Zod
  schema?: Zod
  in?: Zod
  left?: Zod
  right?: Zod
  options?: Zod[]
  optionsMap?: Map<unknown, Zod>
  getter? (): Zod
  effect?: { type: string }
  value?: unknown
  values?: unknown[] | Record<string, unknown>
  minLength?: { value: number } | null
  maxLength?: { value: number } | null
  exactLength?: { value: number } | null
  defaultValue? (): unknown
}

interface Parsing {
  data: unknown
  path: unknown
  parent: unknown
}

interface Zod extends StandardSchema {
  _def: Definition
  _parse (parsing: Parsing): unknown
}

function describeCheck ({ kind, value, inclusive, regex, precision }: Check, isText: boolean): JsonSchema {
  // A picker gives no seconds, which a time with a precision demands.
  if (kind === 'time' && precision != null) return {}
  if (Object.hasOwn(formats, kind)) return { format: formats[kind], precision: precision ?? undefined }
  if (kind === 'int') return { type: 'integer' }
  if (regex) return patternOf(regex)
  if (typeof value !== 'number') return {}
  if (kind === 'length') return { minLength: value, maxLength: value }
  if (kind === 'min') return isText ? { minLength: value } : { [inclusive ? 'minimum' : 'exclusiveMinimum']: value }
  if (kind === 'max') return isText ? { maxLength: value } : { [inclusive ? 'maximum' : 'exclusiveMaximum']: value }
  return kind === 'multipleOf' ? { multipleOf: value } : {}
}

function withChecks (type: string, checks: readonly Check[] = []): JsonSchema {
  const checked: JsonSchema = { type }
  for (const check of checks) {
    if (check.kind.endsWith('Case')) checked.transforms = true
    const keywords = describeCheck(check, type === 'string')
    Object.assign(checked, checked.transforms ? withoutConstraints(keywords) : keywords)
  }
  return checked
}

// TypeScript gives an enum of numbers a second entry for each member, from its number to its name.
const nativeValues = (entries: Record<string, unknown>): unknown[] =>
  Object.values(entries).filter((value) => typeof entries[value as string] !== 'number')

function describeEffect (effect: string, described: JsonSchema): JsonSchema {
  if (effect === 'preprocess') return { ...withoutConstraints(described), transforms: true, preprocessed: true }
  return effect === 'transform' ? { ...described, transforms: true } : described
}

function describeType (def: Definition, inner: (schema: Zod) => JsonSchema): JsonSchema {
  switch (def.typeName) {
    case 'ZodString': return withChecks('string', def.checks)
    case 'ZodNumber': return withChecks('number', def.checks)
    case 'ZodBoolean': return { type: 'boolean' }
    case 'ZodBigInt': return { type: 'bigint' }
    case 'ZodDate': return { type: 'Date' }
    case 'ZodNull': return { type: 'null' }
    case 'ZodUndefined': return { type: 'undefined' }
    case 'ZodLiteral': return { const: def.value }
    case 'ZodEnum': return { enum: def.values as unknown[] }
    case 'ZodNativeEnum': return { enum: nativeValues(def.values as Record<string, unknown>) }
    case 'ZodObject': return objectOf(def.shape!(), inner)
    case 'ZodArray': {
      const { exactLength, minLength, maxLength } = def
      const limits = { minItems: (exactLength ?? minLength)?.value, maxItems: (exactLength ?? maxLength)?.value }
      return { type: 'array', items: inner(def.type!), ...limits }
    }
    case 'ZodUnion': case 'ZodDiscriminatedUnion': return { anyOf: def.options!.map(inner) }
    case 'ZodIntersection': return { allOf: [inner(def.left!), inner(def.right!)] }
    case 'ZodLazy': return inner(def.getter!())
    case 'ZodBranded': return inner(def.type!)
    case 'ZodReadonly': return inner(def.innerType!)
    case 'ZodNullable': return { ...inner(def.innerType!), nullable: true }
    case 'ZodOptional': return { ...inner(def.innerType!), optional: true }
    case 'ZodCatch': return { ...withoutConstraints(inner(def.innerType!)), optional: true }
    case 'ZodDefault': return { ...inner(def.innerType!), optional: true, makeDefault: def.defaultValue }
    case 'ZodPipeline': return { ...inner(def.in!), transforms: true }
    case 'ZodEffects': return describeEffect(def.effect!.type, inner(def.schema!))
    case 'ZodAny': case 'ZodUnknown': return { mayBeMissing: true }
    default: return {}
  }
}

function describe ({ _def: def }: Zod, above: readonly unknown[] = []): JsonSchema {
  // A schema that holds itself has no form.
  if (above.includes(def.getter ?? def) || above.length > 64) return {}
  const described = describeType(def, (inner) => describe(inner, [...above, def.getter ?? def]))
  return def.description === undefined ? described : { ...described, description: def.description }
}

function sparingParts ({ shape, options, optionsMap, getter, ...definition }: Definition): Partial<Definition> {
  if (shape) return { shape: () => copyEach(shape(), sparing) }
  if (getter) return { getter: () => sparing(getter()) }
  if (options) {
    const byValue = optionsMap && new Map([...optionsMap].map(([value, option]) => [value, sparing(option)]))
    return { options: options.map(sparing), optionsMap: byValue }
  }
  const names = (['type', 'innerType', 'schema', 'in', 'left', 'right'] as const).filter((name) => definition[name])
  return Object.fromEntries(names.map((name) => [name, sparing(definition[name]!)]))
}

/** A copy of a schema that passes over spared values, at any depth. */
const sparing = once<Zod>((schema) => {
  const { _def: def } = schema
  const Constructor = schema.constructor as new (definition: Definition) => Zod
  const copy = new Constructor({ ...def, ...sparingParts(def) })
  const parse = copy._parse.bind(copy)
  const isContainer = def.typeName === 'ZodObject' || def.typeName === 'ZodArray'
  copy._parse = (parsing) => {
    const { data, parent } = parsing
    if (data instanceof Spared) return { status: 'valid', value: data.value }
    return parse(isContainer ? { data: withWrapped(data, def.shape?.()), path: parsing.path, parent } : parsing)
  }
  return copy
})

export const zod3: Library<Zod> = {
  recognizes: (schema) => schema['~standard'].vendor === 'zod' && '_def' in schema && !('_zod' in schema),
  describe,
  validateSparing: (schema, input) => sparing(schema)['~standard'].validate(input)
}
