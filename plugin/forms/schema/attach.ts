import { TurboError } from '../../errors.js'
import type { GroupSpec, Schema } from '../fields/field.js'
import { guessFields } from './guess.js'
import { fromJsonSchema } from './json-schema.js'
import { fromStandardSchema, type StandardSchema } from './standard-schema.js'

// A definition that takes options is built for each request, but its schema is described and compiled once.
const schemas = new WeakMap<object, Schema>()

function toSchema (source: object): Schema {
  if (Object(source) !== source) throw new TypeError(`A form's schema is a Standard Schema or a JSON Schema, not ${typeof source}`)
  if (!schemas.has(source)) {
    schemas.set(source, '~standard' in source ? fromStandardSchema(source as StandardSchema) : fromJsonSchema(source))
  }
  return schemas.get(source)!
}

/** Gives a form's root with a schema to validate it, and with the fields and options that the schema implies. */
export function attachSchema (root: GroupSpec, source: object): GroupSpec {
  const schema = toSchema(source)
  const fields = schema.shape ? guessFields(root, schema.shape, schema.speaks) : root.fields
  if ([...fields.values()].every((spec) => spec.kind === 'button')) {
    throw new TurboError('TURBO_FORM_SCHEMA', 'No fields can be guessed from the schema, which does not describe the properties of one object; declare them in fields')
  }
  return { ...root, fields, schema }
}
