import { describe, textOf } from '../../html/text.js'
import { itemsOf } from '../fields/choices/choice.js'
import type { InputSpec } from '../fields/field.js'
import type { FieldNode } from './node.js'

type Context = Parameters<InputSpec['control']['show']>[1]

/** Gives the texts that a control shows for its value, and refuses an object that it could only show as such. */
export function shownValue ({ value, path }: FieldNode, { control }: InputSpec, context: Context): readonly string[] {
  if (value === null) return []
  const shown = control.show(value, context)
  // A type of the app's own may know how to show an object, and a visitor may type these very words.
  if (!shown.some((text) => String(text).includes('[object '))) return shown
  const object = itemsOf(value).find((item) => textOf(item) === undefined)
  if (object === undefined) return shown
  throw new TypeError(`The field "${path}" cannot show ${describe(object)}; turn it into the field's value with field.transform(), or use field.group()`)
}
