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

export function transform<Value, Result, Part extends 'mapped' | 'unmapped'> (
  input: Field<Value, Part>,
  ways: Transform<Value, Result>
): Field<ModelOf<Result>, Part> {
  const spec = Field.specOf(input, 'The first argument of field.transform()')
  if (spec.kind !== 'input' || spec.control.writeOnly || spec.awaitsGuess || spec.transformer) {
    const found = spec.kind === 'input' && spec.transformer ? 'transform' : spec.type
    throw new TypeError(`field.transform() takes one input that shows its value, such as field.text(); it got field.${found}()`)
  }
  // An instance may have members of its own.
  if (!isObject(ways) || isPlain(ways as object)) assertKnownOptions('field.transform()', ways, ['toModel', 'toForm'])
  if (typeof ways.toModel !== 'function' || typeof ways.toForm !== 'function') {
    throw new TypeError('field.transform() needs both ways: field.transform(field.text(), { toModel: (text) => ..., toForm: (stored) => ... })')
  }
  // A schema or a button may let a field stay empty whose type promises `toModel` a value.
  const takesNull = spec.options.required === false || spec.groups !== undefined
  const transformer: Transformer = {
    toModel (value, context) {
      if (value === null && !takesNull) return null
      return ways.toModel(value as Value, context as TransformContext)
    },
    toForm (stored) {
      const value = ways.toForm(stored as never)
      if (value instanceof Promise) throw new TypeError('The toForm function of field.transform() cannot be async; load what it needs with the record')
      return value
    }
  }
  return new Field({ ...spec, transformer })
}
