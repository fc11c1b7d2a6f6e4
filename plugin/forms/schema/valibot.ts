import type { JsonSchema } from './shape.js'

/** A valibot schema or action. They are plain objects that describe themselves. */
export interface Valibot {
  kind: string
  type: string
  entries?: Record<string, Valibot>
  wrapped?: Valibot
  item?: Valibot
  options?: unknown[]
  literal?: unknown
  default?: unknown
  pipe?: Valibot[]
  requirement?: unknown
  title?: string
  description?: string
}

const formats: Record<string, string> = {
  email: 'email',
  url: 'uri',
  iso_date: 'date',
  iso_time: 'time',
  iso_timestamp: 'date-time'
}

function describeAction ({ type, requirement, title, description }: Valibot, isArray: boolean): JsonSchema {
  const [min, max] = isArray ? ['minItems', 'maxItems'] : ['minLength', 'maxLength']
  const numeric: Record<string, string> = {
    min_length: min,
    max_length: max,
    min_value: 'minimum',
    max_value: 'maximum',
    multiple_of: 'multipleOf',
    max_size: 'maxLength'
  }
  if (numeric[type] && typeof requirement === 'number') return { [numeric[type]]: requirement }
  if (formats[type]) return { format: formats[type] }
  if (type === 'non_empty') return { [min]: 1 }
  if (type === 'integer') return { type }
  if (type === 'regex' && !(requirement as RegExp).ignoreCase) return { pattern: (requirement as RegExp).source }
  if (type === 'mime_type') return { contentMediaType: String(requirement) }
  return { ...title && { title }, ...description && { description } }
}

function describeType (schema: Valibot): JsonSchema {
  const { type, entries, wrapped, item, options } = schema
  if (wrapped) {
    const fallback = typeof schema.default === 'function' ? undefined : schema.default
    return { ...describeValibot(wrapped), ...type.startsWith('null') && { nullable: true }, default: fallback }
  }
  if (entries) {
    const isOptional = (entry: Valibot): boolean =>
      /^(?:exact_optional|optional|nullish)$/.test(entry.type) || (entry.type === 'nullable' && isOptional(entry.wrapped!))
    return {
      properties: Object.fromEntries(Object.entries(entries).map(([name, entry]) => [name, describeValibot(entry)])),
      required: Object.keys(entries).filter((name) => !isOptional(entries[name]!))
    }
  }
  if (type === 'array') return { type, items: describeValibot(item!) }
  if (type === 'picklist' || type === 'enum') return { enum: options }
  if (type === 'literal') return { const: schema.literal }
  if (type === 'union') return { anyOf: (options as Valibot[]).map(describeValibot) }
  if (type === 'intersect') return { allOf: (options as Valibot[]).map(describeValibot) }
  if (type === 'file') return { type: 'string', format: 'binary' }
  if (type === 'date') return { type: 'Date' }
  return ['string', 'number', 'boolean', 'null'].includes(type) ? { type } : {}
}

/** Reads what a form needs from a valibot schema, which gives no JSON Schema without a second package. */
export function describeValibot (schema: Valibot): JsonSchema {
  const [first, ...actions] = schema.pipe ?? []
  const described = first ? describeValibot(first) : describeType(schema)
  for (const action of actions) {
    // What follows a transformation is about its result, not about what is typed.
    if (action.kind === 'transformation' && !/^trim|_case$|^brand$|^readonly$/.test(action.type)) break
    Object.assign(described, describeAction(action, described.type === 'array'))
  }
  return described
}
