// Zod 4 and zod/mini, which share one core.
import { type JsonSchema, objectOf, patternOf, withoutConstraints } from '../keywords.js'
import { Spared, withWrapped } from '../spared.js'
import { copyEach, once } from './copying.js'
import type { Library, StandardSchema } from './library.js'

interface Check {
  check?: string
  format?: string
  pattern?: RegExp
  precision?: number | null
  minimum?: number
  maximum?: number
  length?: number
  value?: unknown
  inclusive?: boolean
  mime?: string[]
  tx?: unknown
}

interface Definition extends Check {
  type: string
  checks?: { _zod: { def: Check } }[]
  shape?: Record<string, Zod>
  element?: Zod
  innerType?: Zod
  in?: Zod
  out?: Zod
  left?: Zod
  right?: Zod
  options?: Zod[]
  getter? (): Zod
  defaultValue?: unknown
  catchValue? (context: undefined): unknown
}

type Run = (payload: { value: unknown }, context: unknown) => unknown

interface Zod extends StandardSchema {
  _zod: {
    def: Definition
    run: Run
    constr: new (definition: Definition) => Zod
    values?: Set<unknown>
    pattern?: RegExp
  }
  meta? (): JsonSchema | undefined
}

/** By the names that zod 3 has for them too. */
export const formats: Record<string, string> = {
  email: 'email',
  url: 'uri',
  date: 'date',
  time: 'time',
  datetime: 'date-time'
}

function describeFormat ({ format = '', pattern, precision }: Check): JsonSchema {
  // A picker gives no seconds, which a time with a precision may demand.
  const isPickable = format !== 'time' || precision == null || precision < 0
  if (Object.hasOwn(formats, format) && isPickable) {
    return { format: formats[format], precision: precision ?? undefined }
  }
  return pattern ? patternOf(pattern) : {}
}

function describeCheck (check: Check, isArray: boolean): JsonSchema {
  const [min, max] = isArray ? ['minItems', 'maxItems'] : ['minLength', 'maxLength']
  const limit = (keyword: string): JsonSchema => typeof check.value === 'number' ? { [keyword]: check.value } : {}
  switch (check.check) {
    case 'min_length': return { [min]: check.minimum }
    case 'max_length': case 'max_size': return { [max]: check.maximum }
    case 'length_equals': return { [min]: check.length, [max]: check.length }
    case 'greater_than': return limit(check.inclusive ? 'minimum' : 'exclusiveMinimum')
    case 'less_than': return limit(check.inclusive ? 'maximum' : 'exclusiveMaximum')
    case 'multiple_of': return limit('multipleOf')
    case 'number_format': return check.format?.includes('int') ? { type: 'integer' } : {}
    case 'string_format': return describeFormat(check)
    case 'mime_type': return { contentMediaType: check.mime?.join() }
    default: return {}
  }
}

// Fields trim by themselves. Zod keeps no name for what an overwrite does, so its own trim is known by its source.
const isTrim = ({ tx }: Check): boolean => /^\(?(\w+)\)? ?=> ?\1\.trim\(\)$/.test(String(tx))

function withChecks (described: JsonSchema, definition: Definition): JsonSchema {
  const checked = { ...described }
  for (const check of [definition, ...definition.checks?.map(({ _zod }) => _zod.def) ?? []]) {
    if (check.check === 'overwrite' && !isTrim(check)) checked.transforms = true
    const keywords = describeCheck(check, checked.type === 'array')
    Object.assign(checked, checked.transforms ? withoutConstraints(keywords) : keywords)
  }
  return checked
}

function caughtValue (definition: Definition): unknown {
  try {
    return definition.catchValue!(undefined)
  } catch {
    // It is worked out from the failure, so there is none to show.
    return undefined
  }
}

function describeType ({ _zod: { def, values, pattern } }: Zod, inner: (schema: Zod) => JsonSchema): JsonSchema {
  switch (def.type) {
    case 'string': case 'number': case 'boolean': case 'bigint': case 'null': case 'undefined': return { type: def.type }
    case 'date': return { type: 'Date' }
    case 'file': return { type: 'string', format: 'binary' }
    case 'template_literal': return { type: 'string', ...pattern && patternOf(pattern) }
    case 'enum': case 'literal': return { enum: [...values ?? []] }
    case 'object': return objectOf(def.shape!, inner)
    case 'array': return { type: 'array', items: inner(def.element!) }
    case 'union': return { anyOf: def.options!.map(inner) }
    case 'intersection': return { allOf: [inner(def.left!), inner(def.right!)] }
    case 'lazy': return inner(def.getter!())
    case 'readonly': return inner(def.innerType!)
    case 'nullable': return { ...inner(def.innerType!), nullable: true }
    case 'optional': return { ...inner(def.innerType!), optional: true }
    case 'nonoptional': return { ...inner(def.innerType!), optional: false }
    case 'catch': return { ...withoutConstraints(inner(def.innerType!)), mayBeMissing: true, default: caughtValue(def) }
    case 'default': case 'prefault': {
      const described = { ...inner(def.innerType!), optional: true }
      // A default is of the type that comes out, which is not for typing in.
      if (def.type === 'default' && described.transforms) return { ...described, fillsIn: true }
      return { ...described, makeDefault: () => def.defaultValue }
    }
    case 'pipe': return def.in!._zod.def.type === 'transform'
      ? { ...withoutConstraints(inner(def.out!)), transforms: true, preprocessed: true }
      : { ...inner(def.in!), transforms: true }
    case 'any': case 'unknown': case 'custom': return { mayBeMissing: true }
    default: return {}
  }
}

// zod/mini has no meta(); it reads the one registry that all copies of zod share.
const metaOf = (schema: Zod): JsonSchema | undefined =>
  schema.meta?.() ?? (globalThis as { __zod_globalRegistry?: Map<Zod, JsonSchema> }).__zod_globalRegistry?.get(schema)

function describe (schema: Zod, above: readonly unknown[] = []): JsonSchema {
  const { def } = schema._zod
  // A schema that holds itself has no form.
  if (above.includes(def.getter ?? schema) || above.length > 64) return {}
  const described = describeType(schema, (inner) => describe(inner, [...above, def.getter ?? schema]))
  return { ...withChecks(described, def), ...metaOf(schema) }
}

function sparingParts ({ shape, options, getter, ...definition }: Definition): Partial<Definition> {
  if (shape) return { get shape () { return copyEach(shape, sparing) } }
  if (options) return { options: options.map(sparing) }
  if (getter) return { getter: () => sparing(getter()), _cachedInner: undefined } as Partial<Definition>
  const names = (['element', 'innerType', 'in', 'out', 'left', 'right'] as const).filter((name) => definition[name])
  return Object.fromEntries(names.map((name) => [name, sparing(definition[name]!)]))
}

/** A copy of a schema that passes over spared values, at any depth. */
const sparing = once<Zod>((schema) => {
  const { def, constr: Constructor } = schema._zod
  const parts = Object.getOwnPropertyDescriptors(sparingParts(def))
  // By descriptors, since a default is a getter that gives a new value each time.
  const copy: Zod = Object.keys(parts).length > 0
    ? new Constructor(Object.defineProperties({}, { ...Object.getOwnPropertyDescriptors(def), ...parts }) as Definition)
    : Object.create(schema, { _zod: { value: Object.create(schema._zod) } })
  const { run } = copy._zod
  const sparingRun: Run = (payload, context) => {
    if (payload.value instanceof Spared) return Object.assign(payload, { value: payload.value.value })
    if (def.type === 'object' || def.type === 'array') payload.value = withWrapped(payload.value, def.shape)
    return run(payload, context)
  }
  Object.defineProperty(copy._zod, 'run', { value: sparingRun })
  return copy
})

export const zod4: Library<Zod> = {
  recognizes: (schema) => '_zod' in schema,
  describe,
  validateSparing: (schema, input) => sparing(schema)['~standard'].validate(input)
}
