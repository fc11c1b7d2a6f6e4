// All of a row but its control is the same in one request as in the next, unless the field has an error. For most
// text inputs, so is all of the control but its value.
import { escapeHtml } from '../../html/escape.js'
import { Html, type HtmlValue } from '../../html/html.js'
import type { Spec } from '../fields/field.js'
import type { FieldNode } from '../state/node.js'
import type { Drawing } from './drawing.js'
import type { Theme } from './themes/theme.js'
import { themes } from './themes/themes.js'

/** All that the markup round a control depends on, beside its field's definition. */
export interface RowPlace {
  theme: Theme
  id: string
  name: string
  required: boolean
  isChecked: boolean
  hasConstraints: boolean
}

interface RowFrame extends RowPlace {
  before: string
  after: string
}

type Frames = WeakMap<Spec, RowFrame>

/** The latest of each field, so there are never more than fields. None holds a value, a message or a token. */
const roundControls: Frames = new WeakMap()
const roundValues: Frames = new WeakMap()

/** A piece of the app's own may give something else each time. */
const builtInThemes = new Set<Theme>(Object.values(themes))

const controlHole = '\0'
/** Plain letters, so that a control looks with it as it usually does. */
const valueHole = 'valuehole'

/** Whether a row's label and help are settled by its definition. */
export function hasFixedFrame (node: FieldNode, { theme, settings, messagesOf }: Drawing): boolean {
  const { label, help } = node.spec.options
  // The rows of a list share their fields, and would push each other out.
  const isOfTheForm = node.parent !== undefined && node.parent.parent === undefined
  return isOfTheForm && node.computed === undefined && settings.translate === undefined && builtInThemes.has(theme) &&
    typeof label !== 'object' && typeof help !== 'object' && messagesOf(node).length === 0
}

function isSamePlace (a: RowPlace, b: RowPlace): boolean {
  return a.theme === b.theme && a.id === b.id && a.name === b.name &&
    a.required === b.required && a.isChecked === b.isChecked && a.hasConstraints === b.hasConstraints
}

/** Gives what is known of a row, or draws it and cuts it at the hole. A row whose own text holds that has no frame. */
function frameOf (frames: Frames, spec: Spec, place: RowPlace, hole: string, draw: () => Html): RowFrame | undefined {
  const known = frames.get(spec)
  if (known && isSamePlace(known, place)) return known
  const [before, after, ...more] = String(draw()).split(hole)
  if (after === undefined || more.length > 0) return undefined
  const frame = { before: before!, after, ...place }
  frames.set(spec, frame)
  return frame
}

/** Puts a control in its row. `draw` is called only if the row is not known. */
export function inFrame (spec: Spec, place: RowPlace, widget: HtmlValue, draw: (widget: HtmlValue) => Html): HtmlValue {
  const frame = frameOf(roundControls, spec, place, controlHole, () => draw(new Html(controlHole)))
  return frame ? [new Html(frame.before), widget, new Html(frame.after)] : draw(widget)
}

/** Puts a value in the row of an input that has its usual look. `draw` is called only if the row is not known. */
export function withValue (
  spec: Spec,
  place: RowPlace,
  value: string | undefined,
  draw: (value?: string) => Html
): Html {
  const frame = frameOf(roundValues, spec, place, ` value="${valueHole}"`, () => draw(valueHole))
  if (frame === undefined) return draw(value)
  const attribute = value === undefined ? '' : ` value="${escapeHtml(value)}"`
  return new Html(frame.before + attribute + frame.after)
}
