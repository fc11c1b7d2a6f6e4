import type { FuncKeywordDefinition, ValidateFunction } from 'ajv'
import { TurboError } from '../../errors.js'
import { isOnStep } from '../values/decimal.js'
import { isPlain, type Plain } from '../values/records.js'
import { isValidDate } from '../values/time/stored.js'
import type { JsonSchema } from './keywords.js'

const options = { allErrors: true, useDefaults: true, strict: false, logger: false } as const

// Ajv's own divides, and finds that 19999999.99 is no multiple of 0.01.
const multipleOf: FuncKeywordDefinition = {
  keyword: 'multipleOf',
  type: 'number',
  validate: (step: number, value: number) => isOnStep(value, step)
}

/** Checks TypeBox's `Type.Date()`, which is not JSON Schema. */
const date: FuncKeywordDefinition = {
  keyword: 'typeBoxDate',
  validate (limits: Record<string, number | undefined>, value: unknown) {
    if (!isValidDate(value)) return false
    const { minimumTimestamp: min = -Infinity, maximumTimestamp: max = Infinity } = limits
    const { exclusiveMinimumTimestamp: after = -Infinity, exclusiveMaximumTimestamp: before = Infinity } = limits
    const time = value.getTime()
    return time >= min && time <= max && time > after && time < before && time % (limits.multipleOfTimestamp ?? 1) === 0
  }
}

/** Checks TypeBox's `Type.BigInt()`, whose limits are bigints too. */
const bigint: FuncKeywordDefinition = {
  keyword: 'typeBoxBigInt',
  validate (limits: Record<string, bigint | undefined>, value: unknown) {
    if (typeof value !== 'bigint') return false
    const { minimum = -Infinity, maximum = Infinity, multipleOf = 1n } = limits
    const { exclusiveMinimum: above = -Infinity, exclusiveMaximum: below = Infinity } = limits
    return value >= minimum && value <= maximum && value > above && value < below && value % multipleOf === 0n
  }
}

const holdsData = new Set(['default', 'const', 'enum', 'examples'])

/** Puts keywords that Ajv knows in the place of TypeBox's JavaScript types. */
function forAjv (schema: unknown, isMap = false): unknown {
  if (Array.isArray(schema)) return schema.map((inner) => forAjv(inner))
  if (!isPlain(schema)) return schema
  const { type, ...rest } = schema
  if (type === 'Date') return { ...rest, typeBoxDate: rest }
  if (type === 'bigint') return { typeBoxBigInt: rest }
  // No value is both, and an absent one is not checked.
  if (type === 'undefined') return { type: 'null', allOf: [{ type: 'string' }] }
  const convert = (key: string, inner: unknown): unknown =>
    !isMap && holdsData.has(key) ? inner : forAjv(inner, !isMap && key === 'properties')
  return Object.fromEntries(Object.entries(schema).map(([key, inner]) => [key, convert(key, inner)]))
}

export async function compile ({ $schema = '', ...schema }: JsonSchema & { $schema?: string }): Promise<ValidateFunction> {
  const [{ default: ajv }, { default: formats }] = await Promise.all([
    /20\d\d-\d\d/.test($schema) ? import('ajv/dist/2020.js') : import('ajv'),
    import('ajv-formats')
  ])
  // An instance for each schema, because Ajv never lets go of what it has compiled.
  const instance = new ajv.default(options)
  formats.default(instance)
  // JSON Schema asks for an offset, which the time of a form does not have.
  instance.addFormat('time', /^\d\d:\d\d/)
  instance.removeKeyword('multipleOf').addKeyword(multipleOf).addKeyword(date).addKeyword(bigint)
  try {
    return instance.compile(forAjv(schema) as Plain)
  } catch (cause) {
    throw new TurboError('TURBO_FORM_SCHEMA', `The form's schema is not valid JSON Schema (a date is { type: 'string', format: 'date' }): ${(cause as Error).message}`, { cause })
  }
}
