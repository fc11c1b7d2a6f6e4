import type { ErrorObject, ValidateFunction } from 'ajv'
import { TurboError } from '../../errors.js'
import type { Issue, Schema } from '../fields/field.js'
import { type Refusal, refuse } from '../messages.js'
import { type JsonSchema, toShape } from './shape.js'

const ajvOptions = { allErrors: true, useDefaults: true, strict: false, logger: false, multipleOfPrecision: 7 } as const

async function compile ({ $schema = '', ...schema }: JsonSchema & { $schema?: string }): Promise<ValidateFunction> {
  const [{ default: ajv }, { default: formats }] = await Promise.all([
    /20\d\d-\d\d/.test($schema) ? import('ajv/dist/2020.js') : import('ajv'),
    import('ajv-formats')
  ])
  // An instance for each schema, because Ajv never lets go of what it has compiled.
  const instance = new ajv.default(ajvOptions)
  formats.default(instance)
  // JSON Schema asks for an offset, which the time of a form does not have.
  instance.addFormat('time', /^\d\d:\d\d/)
  try {
    return instance.compile(schema)
  } catch (cause) {
    throw new TurboError('TURBO_FORM_SCHEMA', `The form's schema is not valid JSON Schema (a date is { type: 'string', format: 'date' }): ${(cause as Error).message}`, { cause })
  }
}

function refusalOf ({ keyword, params }: ErrorObject): Refusal {
  if (keyword === 'required' || keyword === 'dependencies' || keyword === 'dependentRequired') return refuse('required')
  if (keyword === 'minLength') return refuse(keyword, { min: params.limit as number })
  if (keyword === 'maxLength') return refuse(keyword, { max: params.limit as number })
  if (keyword === 'minimum') return refuse('min', { min: params.limit as number })
  if (keyword === 'maximum') return refuse('max', { max: params.limit as number })
  if (keyword === 'exclusiveMinimum') return refuse('above', { min: params.limit as number })
  if (keyword === 'exclusiveMaximum') return refuse('below', { max: params.limit as number })
  return refuse(keyword === 'pattern' || keyword === 'format' ? 'pattern' : 'invalid')
}

function toIssue (error: ErrorObject): Issue {
  const path = error.instancePath.split('/').slice(1)
  const missing = error.params.missingProperty as string | undefined
  return { path: missing === undefined ? path : [...path, missing], message: refusalOf(error) }
}

// These only sum up the errors of their branches.
const isSummary = ({ keyword }: ErrorObject): boolean => keyword === 'if' || keyword === 'anyOf' || keyword === 'type'

export function fromJsonSchema (schema: JsonSchema): Schema {
  let compiled: Promise<ValidateFunction> | undefined
  return {
    shape: toShape(schema),
    speaks: false,
    async validate (input) {
      const check = await (compiled ??= compile(schema))
      if (check(input)) return { value: input }
      const explained = new Set(check.errors!.filter((error) => !isSummary(error)).map((error) => error.instancePath))
      const errors = check.errors!.filter((error) => !isSummary(error) || !explained.has(error.instancePath))
      return { issues: errors.map(toIssue) }
    }
  }
}
