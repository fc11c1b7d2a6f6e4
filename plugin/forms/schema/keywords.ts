/** The keywords of JSON Schema that forms understand. `type: 'Date'` stands for a JavaScript date, as in TypeBox. */
export interface JsonSchema extends Extras {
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

/** What schema libraries can say, and JSON Schema cannot. */
interface Extras {
  /** The value may be absent. */
  optional?: boolean
  /** It may pass when absent, though that is not what its author need have meant: it is `any`, or a custom check. */
  mayBeMissing?: boolean
  /** What comes out may differ from what goes in. */
  transforms?: boolean
  /** A function of the app sees the value before the schema does. */
  preprocessed?: boolean
  /** How many digits a timestamp must have after its seconds, or -1 if it must have no seconds. */
  precision?: number
  makeDefault?: () => unknown
  /** It has a default that only running it can tell. */
  fillsIn?: boolean
}

/** Lets an object's properties say for themselves whether they are optional. */
export function objectOf<Inner> (entries: Record<string, Inner>, describe: (inner: Inner) => JsonSchema): JsonSchema {
  const properties = Object.fromEntries(Object.entries(entries).map(([name, inner]) => [name, describe(inner)]))
  return { type: 'object', properties, required: Object.keys(properties) }
}

/** The `pattern` keyword has no flags, so it cannot stand for an expression that depends on one. */
export const patternOf = ({ source, flags }: RegExp): JsonSchema => /[ims]/.test(flags) ? {} : { pattern: source }

const constraints = new Set([
  'pattern',
  'minLength',
  'maxLength',
  'minimum',
  'maximum',
  'exclusiveMinimum',
  'exclusiveMaximum',
  'multipleOf',
  'minItems',
  'maxItems'
])

/** For checks that are not made on the value as it was typed: they follow a transform, or their failure is caught. */
export function withoutConstraints (schema: JsonSchema): JsonSchema {
  const { anyOf, ...rest } = schema
  const kept = Object.fromEntries(Object.entries(rest).filter(([keyword]) => !constraints.has(keyword)))
  return anyOf ? { ...kept, anyOf: anyOf.map(withoutConstraints) } : kept
}
