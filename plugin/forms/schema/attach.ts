import { TurboError } from '../../errors.js'
import type { GroupSpec, Schema } from '../fields/field.js'
import { limitedToDeclared } from './declared.js'
import { guessFields } from './guess.js'
import { fromJsonSchema } from './json-schema.js'
import type { StandardSchema } from './libraries/library.js'
import { fromDecodedSchema, isDecoded } from './libraries/typebox.js'
import { limitedToOnly } from './only.js'
import { fromStandardSchema } from './standard-schema.js'

// A definition that takes options is built for each request, but its schema is described and compiled once.
const schemas = new WeakMap<object, Schema>()

function read (source: object): Schema {
  if ('~standard' in source) return fromStandardSchema(source as StandardSchema)
  return isDecoded(source) ? fromDecodedSchema(source) : fromJsonSchema(source)
}

export function toSchema (source: object): Schema {
  if (Object(source) !== source) throw new TypeError(`A form's schema is a Standard Schema or a JSON Schema, not ${typeof source}`)
  if (!schemas.has(source)) schemas.set(source, read(source))
  return schemas.get(source)!
}

/** Gives a form's root with a schema to validate it, and with the fields and options that the schema implies. */
export function attachSchema (root: GroupSpec, source: object, only: unknown): GroupSpec {
  const schema = toSchema(source)
  const shape = only === undefined
    ? schema.shape && limitedToDeclared(root, schema.shape, schema.wasOpaque === true)
    : limitedToOnly(root, schema, only)
  const fields = shape ? guessFields(root, shape, schema.speaks) : root.fields
  if ([...fields.values()].every((spec) => spec.kind === 'button')) {
    throw new TurboError('TURBO_FORM_SCHEMA', 'No fields can be guessed from the schema, which does not describe the properties of one object; declare them in fields')
  }
  return { ...root, fields, schema, shape }
}
