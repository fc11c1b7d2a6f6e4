import type { Attributes } from '../../html/attributes.js'
import { assertKnownOptions } from '../../known-options.js'
import { type MessageParams, type Refusal, refuse } from '../messages.js'
import { hasLineBreak, trim, withLineFeeds } from '../values/text.js'
import { type Context, type Control, type FieldFactory, inputField } from './field.js'

/** What a field type is told while it reads or shows a value. */
export interface FieldContext<Own> {
  /** The options that this field was made with. */
  options: Own
  locale: string | undefined
  timeZone: string
  /** Gives what `parse` returns for text that it cannot accept. */
  refuse (message: string, params?: MessageParams): Refusal
}

/** A kind of field that is typed as text. */
export interface FieldType<Value, Own = object> {
  /** Its name in errors, and `field.type` in themes. */
  type: string
  /** The names of its own options. */
  options?: readonly (keyof Own & string)[]
  element?: 'input' | 'textarea'
  /** Gets trimmed text that is never empty. */
  parse (text: string, context: FieldContext<Own>): Value | Refusal
  /** The reverse of `parse`. The default is `String`. */
  format? (value: Value, context: FieldContext<Own>): string
  attributes? (context: FieldContext<Own>): Attributes
}

/** Gives submitted text with the line breaks of browsers undone, `null` for none, or a refusal for anything else. */
export function submittedText (submitted: unknown, trimmed = true): string | null | Refusal {
  if (submitted == null) return null
  if (typeof submitted !== 'string' && typeof submitted !== 'number') return refuse('invalid')
  const text = withLineFeeds(String(submitted).toWellFormed())
  return (trimmed ? trim(text) : text) || null
}

export function defineField<Value, Own extends object = object> (
  type: FieldType<Value, Own>
): FieldFactory<Value, Own> {
  assertKnownOptions('field.define()', type, ['type', 'options', 'element', 'parse', 'format', 'attributes'])
  if (typeof type.type !== 'string' || typeof type.parse !== 'function') {
    throw new TypeError("field.define() needs a type and a parse function: field.define({ type: 'slug', parse: (text) => ... })")
  }
  const { element = 'input' } = type
  const told = ({ options, locale, timeZone }: Context<Own>): FieldContext<Own> =>
    ({ options, locale, timeZone, refuse })
  const control: Control<Own> = {
    read (submitted, context) {
      const text = submittedText(submitted)
      if (typeof text !== 'string') return text
      const value = type.parse(text, told(context))
      if (value instanceof Promise) throw new TypeError(`The parse function of the ${type.type} field cannot be async; look things up in validate`)
      return value ?? null
    },
    show: (value, context) => [type.format ? type.format(value as Value, told(context)) : String(value)],
    look (_shown, context) {
      const attributes = type.attributes?.(told(context))
      // An input would drop the line breaks of a stored value.
      const stored = context.initial == null || attributes?.type === 'hidden' ? [] : control.show(context.initial, context)
      if (element === 'textarea' || stored.some(hasLineBreak)) {
        return { element: 'textarea', attributes: { ...attributes, type: undefined } }
      }
      return { element, attributes: { type: 'text', ...attributes } }
    },
    literal: true
  }
  return (options) => inputField(type.type, options ?? {}, type.options ?? [], control, type.options)
}
