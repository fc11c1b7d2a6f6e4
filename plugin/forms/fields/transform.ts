import { assertKnownOptions } from '../../known-options.js'
import type { Refusal } from '../messages.js'
import { isObject, isPlain } from '../values/records.js'
import type { FieldContext } from './custom.js'
import { Field, type Transformer } from './field.js'

export type TransformContext = Omit<FieldContext<never>, 'options'>

/** The two ways between the value of a field and that of the model. */
export interface Transform<Value, Result> {
  /** Gets a value that passed the field's checks, or `null` from an optional field that is empty. It may be async. */
  toModel (value: Value, context: TransformContext): Result
  /** The reverse. It never gets `null` or `undefined`. */
  toForm (stored: NonNullable<ModelOf<NoInfer<Result>>>): Value | null
}

type ModelOf<Result> = Exclude<Awaited<Result>, Refusal>

/** Or an id that is an object, as MongoDB's is, would be taken for a record. A record has no text of its own. */
const idAsText = (stored: unknown): unknown =>
  isPlain(stored) || (stored as object | null)?.toString === Object.prototype.toString ? stored : String(stored ?? '')

const idsAsText = (stored: unknown): unknown =>
  Array.isArray(stored) || stored instanceof Set ? [...stored].map(idAsText) : idAsText(stored)

export function transform<Value, Result, Part extends 'mapped' | 'unmapped'> (
  input: Field<Value, Part>,
  ways: Transform<Value, Result>
): Field<ModelOf<Result>, Part>
/** For a field that chooses records, in a model that holds their ids. */
export function transform<Value extends object | null, Result, Part extends 'mapped' | 'unmapped'> (
  input: Field<Value, Part>,
  ways: Pick<Transform<Value, Result>, 'toModel'> & { toForm?: undefined }
): Field<ModelOf<Result>, Part>
export function transform (
  input: Field<unknown, 'mapped' | 'unmapped'>,
  ways: Partial<Transform<unknown, unknown>>
): Field<unknown, 'mapped' | 'unmapped'> {
  const spec = Field.specOf(input, 'The first argument of field.transform()')
  if (spec.kind !== 'input' || spec.control.writeOnly || spec.awaitsGuess || spec.transformer) {
    const found = spec.kind === 'input' && spec.transformer ? 'transform' : spec.type
    throw new TypeError(`field.transform() takes one input that shows its value, such as field.text(); it got field.${found}()`)
  }
  // An instance may have members of its own.
  if (!isObject(ways) || isPlain(ways as object)) assertKnownOptions('field.transform()', ways, ['toModel', 'toForm'])
  const { toModel, toForm = spec.options.choiceValue ? idsAsText : undefined } = ways
  if (typeof toModel !== 'function' || typeof toForm !== 'function') {
    throw new TypeError('field.transform() needs both ways: field.transform(field.text(), { toModel: (text) => ..., toForm: (stored) => ... })')
  }
  // A schema or a button may let a field stay empty whose type promises `toModel` a value.
  const takesNull = spec.options.required === false || spec.groups !== undefined
  const transformer: Transformer = {
    toModel (value, context) {
      if (value === null && !takesNull) return null
      return toModel.call(ways, value, context as TransformContext)
    },
    toForm (stored) {
      const value = toForm.call(ways, stored as never)
      if (value instanceof Promise) throw new TypeError('The toForm function of field.transform() cannot be async; load what it needs with the record')
      return value
    }
  }
  return new Field({ ...spec, transformer })
}
