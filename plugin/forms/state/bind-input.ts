import { isDeepStrictEqual } from 'node:util'
import { type Context, emptyValue, type InputSpec } from '../fields/field.js'
import { Refusal } from '../messages.js'
import type { Settings } from '../settings.js'
import { sentFiles } from '../uploads/field/sent-files.js'
import { afterRoundTrip } from '../values/text.js'
import { addError, contextOf, type FieldNode } from './node.js'
import type { Submission } from './submission.js'

const isText = (item: unknown): boolean => typeof item === 'string' || typeof item === 'number'

const isFalseOrNoItems = (value: unknown): boolean => value === false || (Array.isArray(value) && value.length === 0)

/** Whether JSON names another kind of nothing than the stored one. No page sends `null`, `false` or an empty list. */
export function isOtherNothing (submitted: unknown, initial: unknown): boolean {
  if (initial === '' || isFalseOrNoItems(initial)) return submitted === null
  return initial === null && isFalseOrNoItems(submitted)
}

/** Whether a control came back as it was shown, allowing for what a page and a browser do to a text. */
function isUnchanged ({ control, options }: InputSpec, submitted: unknown, value: unknown, context: Context): boolean {
  if (context.initial == null || control.writeOnly) return value === null
  const shown = control.show(context.initial, context)
  const sent = submitted ?? ''
  if (!options.multiple && isText(sent) && afterRoundTrip(String(sent)) === afterRoundTrip(shown[0] ?? '')) return true
  if (control.literal || value instanceof Refusal) return false
  return isDeepStrictEqual(value, control.read(options.multiple ? shown : shown[0], context))
}

/** Reads what was submitted for one control. */
export function bindInput (node: FieldNode, sent: unknown, settings: Settings, submission: Submission): void {
  const { isPage, isOldPage } = submission
  const spec = node.spec as InputSpec
  const { control } = spec
  const context = contextOf(node, settings)
  const submitted = isOldPage && control.restore && node.source === 'record' ? control.restore(sent, context) : sent
  const read = control.read(submitted, context, isPage)
  node.unchanged = isUnchanged(spec, submitted, read, context) && !isOtherNothing(submitted, node.initial)
  if (spec.type === 'file' && control.writeOnly) {
    node.files = sentFiles(submitted, context as Context<object>)
    if (node.files.removals.size > 0) node.unchanged = false
  }
  const value = node.unchanged && control.keep ? control.keep(read, context) : read
  const isRefused = value instanceof Refusal

  node.blank = value === null
  node.value = value === null || isRefused ? emptyValue(spec) : value
  // What the model makes of a new value is worked out once that has been checked.
  if (!node.unchanged) node.model = null
  if (isRefused) addError(node, value, settings)
  // A number from JSON was not typed, and is shown in the form's locale like any other value.
  if (typeof submitted === 'string' && !control.silent) node.typed = [submitted]
  else if (value === null || isRefused) node.typed = [submitted].flat().filter(isText).map(String)
}
