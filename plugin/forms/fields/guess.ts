import type { ChoiceOptions, Choices, ComputedChoices } from './choices/choice.js'
import type { CollectionOptions } from './compound.js'
import { common, Field, type FieldOptions } from './field.js'
import type { FileOptions } from './file.js'
import type { NumberOptions } from './number.js'
import { text, type UrlOptions } from './text.js'
import type { DatetimeOptions } from './time/picker.js'

type TypeOptions = UrlOptions & NumberOptions & DatetimeOptions & Omit<ChoiceOptions, 'choices'> & FileOptions & CollectionOptions

/** The options of any field that can be guessed. They are checked once the schema has said which it is. */
export type GuessOptions<Value> = Omit<FieldOptions<Value>, 'mapped'> & Omit<TypeOptions, 'min' | 'max'> & {
  choices?: ComputedChoices<Choices>
  min?: number | string | Date
  max?: number | string | Date
}

const typeOptions = [
  'minLength',
  'maxLength',
  'pattern',
  'trim',
  'protocols',
  'min',
  'max',
  'step',
  'locale',
  'timeZone',
  'choices',
  'multiple',
  'expanded',
  'placeholder',
  'maxSize',
  'accept',
  'current',
  'removable',
  'add',
  'remove',
  'move',
  'key',
  'dropBlank'
]

/** It only holds its options, until the guess of a schema takes its place. */
export function guess<Value = unknown> (options: GuessOptions<Value> = {}): Field<unknown> {
  if ((options as FieldOptions<Value>)?.mapped === false) {
    throw new TypeError('Nothing is guessed for a field with mapped: false; name its type, as in field.text({ mapped: false })')
  }
  return new Field({ ...Field.specOf(text(), 'guess'), ...common('guess', options, typeOptions), awaitsGuess: true })
}
