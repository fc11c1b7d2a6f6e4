import { type JsonSchema, objectOf, patternOf, withoutConstraints } from '../keywords.js'
import { Spared, withWrapped } from '../spared.js'
import { copyEach, once } from './copying.js'
import type { Library, StandardSchema } from './library.js'

interface Dataset {
  value: unknown
  typed?: boolean
  issues?: unknown[]
}

interface Config {
  abortEarly?: boolean
  abortPipeEarly?: boolean
}

type Run = (dataset: Dataset, config: Config) => Dataset | Promise<Dataset>

/** A valibot schema or action. They are plain objects that describe themselves. */
interface Valibot extends StandardSchema {
  kind: string
  type: string
  reference (argument: unknown): Valibot
  '~run': Run
  entries?: Record<string, Valibot>
  wrapped?: Valibot
  item?: Valibot
  options?: unknown[]
  getter? (input: unknown): Valibot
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
  if (type === 'regex') return patternOf(requirement as RegExp)
  if (type === 'mime_type') return { contentMediaType: String(requirement) }
  return { ...title && { title }, ...description && { description } }
}

function describeWrapper ({ type, default: fallback }: Valibot, wrapped: JsonSchema): JsonSchema {
  const described = { ...wrapped }
  if (/^(?:exact_optional|optional|nullish)$/.test(type)) described.optional = true
  if (type === 'nullable' || type === 'nullish') described.nullable = true
  if (type === 'non_optional' || type === 'non_nullish') described.optional = false
  if (type === 'non_nullable' || type === 'non_nullish') described.nullable = false
  // A function may be async, or look at the input. Its field starts empty, and the schema fills it in.
  if (typeof fallback === 'function') described.fillsIn = true
  else if (fallback !== undefined) described.default = fallback
  return described
}

const hasBranches = ({ type }: Valibot): boolean => type === 'union' || type === 'variant' || type === 'intersect'

function describeType (schema: Valibot): JsonSchema {
  const { type, entries, wrapped, item, options } = schema
  if (wrapped) return describeWrapper(schema, describe(wrapped))
  if (entries) return objectOf(entries, describe)
  if (hasBranches(schema)) return { [type === 'intersect' ? 'allOf' : 'anyOf']: (options as Valibot[]).map(describe) }
  if (type === 'array') return { type, items: describe(item!) }
  if (type === 'picklist' || type === 'enum') return { enum: options }
  if (type === 'literal') return { const: schema.literal }
  if (type === 'file') return { type: 'string', format: 'binary' }
  if (type === 'date') return { type: 'Date' }
  return ['string', 'number', 'boolean', 'bigint', 'null', 'undefined'].includes(type) ? { type } : {}
}

function describe (schema: Valibot): JsonSchema {
  const [first, ...actions] = schema.pipe ?? []
  const described = first ? describe(first) : describeType(schema)
  for (const action of actions) {
    const isTransform = action.kind === 'transformation' && !/^trim|^brand$|^flavor$|^readonly$/.test(action.type)
    if (isTransform) described.transforms = true
    // What follows is about the result. After a change of case that is still an email address, or whatever it was.
    if (isTransform && !action.type.endsWith('_case')) break
    const keywords = describeAction(action, described.type === 'array')
    Object.assign(described, described.transforms ? withoutConstraints(keywords) : keywords)
  }
  return 'fallback' in schema ? withoutConstraints(described) : described
}

/** Runs the items of a pipe as valibot does. Its own pipe keeps them where they cannot be replaced. */
function runPipe (items: readonly Valibot[], start: Dataset, config: Config): Dataset | Promise<Dataset> {
  let dataset = start
  for (const [index, item] of items.entries()) {
    if (item.kind === 'metadata') continue
    if (dataset.issues && (item.kind === 'schema' || item.kind === 'transformation')) return { ...dataset, typed: false }
    if (dataset.issues && (config.abortEarly || config.abortPipeEarly)) continue
    const result = item['~run'](dataset, config)
    if (result instanceof Promise) return result.then((next) => runPipe(items.slice(index + 1), next, config))
    dataset = result
  }
  return dataset
}

function sparingParts (schema: Valibot): Partial<Valibot> {
  const { entries, item, wrapped, options } = schema
  if (entries) return { entries: copyEach(entries, sparing) }
  if (item) return { item: sparing(item) }
  if (wrapped) return { wrapped: sparing(wrapped) }
  return hasBranches(schema) ? { options: (options as Valibot[]).map(sparing) } : {}
}

/** A copy of a schema that passes over spared values, at any depth. */
const sparing = once<Valibot>((schema) => {
  const copy = { ...schema, ...sparingParts(schema) }
  // fallback(), config() and their like run the schema that they were given, and never look at the copy's parts.
  const source = String(schema['~run'])
  const isContainer = /this\.(?:entries|item)\b/.test(source)
  const pipe = source.includes('metadata') && schema.pipe?.with(0, sparing(schema.pipe[0]!))
  copy['~run'] = (dataset, config) => {
    if (dataset.value instanceof Spared) return { typed: true, value: dataset.value.value }
    if (pipe) return runPipe(pipe, dataset, config)
    if (isContainer) dataset.value = withWrapped(dataset.value, schema.entries)
    return schema['~run'].call(copy, dataset, config)
  }
  return copy
})

// Only a schema that valibot has made hands the app's language and messages to its run.
const carrierOf = once<Valibot>((schema) => Object.assign(schema.reference([]), { '~run': sparing(schema)['~run'] }))

export const valibot: Library<Valibot> = {
  recognizes: (schema) => schema['~standard'].vendor === 'valibot' && 'kind' in schema,
  describe,
  validateSparing: (schema, input) => carrierOf(schema)['~standard'].validate(input)
}
