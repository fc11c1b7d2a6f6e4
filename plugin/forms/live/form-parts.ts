// What a form that checks or updates itself has beside its fields.
import type { HtmlValue } from '../../html/html.js'
import { dependsOnOf, holdsComputed, isLookup } from '../computed/options.js'
import { holds, type Spec } from '../fields/field.js'
import { type Drawing, inputName } from '../markup/drawing.js'
import { element } from '../markup/elements.js'
import { type MessageKey, refuse } from '../messages.js'
import { type FieldNode, wording } from '../state/node.js'
import { updateMark } from './marks.js'

const hasDependents = (root: Spec): boolean =>
  holdsComputed(root) && holds(root, (spec) => dependsOnOf(spec).length > 0)

/** Whether a form has a button that asks for an update, which Enter must not press. */
export const hasUpdateButtons = (root: Spec): boolean =>
  hasDependents(root) || (holdsComputed(root) && holds(root, isLookup))

/** Has the page load the script for live forms, and tells that how to ask for an update. */
export function liveFormElement (root: Spec, name: string, live: boolean): HtmlValue {
  const isNeeded = live || hasUpdateButtons(root)
  return isNeeded && element('turbo-live-form', { mark: inputName(name, updateMark), hidden: true })
}

/** Asks for an update where there is no script, which hides it. */
export function fallbackButton (node: FieldNode, message: MessageKey, { name, theme, settings }: Drawing): HtmlValue {
  const field = { type: node.parent ? node.spec.type : 'form', path: node.path, required: false, invalid: false }
  const attributes = { name: inputName(name, updateMark), value: '', formnovalidate: true, 'data-live-fallback': true }
  return theme.button({ field, role: 'add', attributes, text: wording(node, refuse(message), settings) })
}

/** The script shows what the template holds when dependent fields could not be brought up to date. */
function failureSlot (root: FieldNode, { theme, settings }: Drawing): HtmlValue {
  const field = { type: 'form', path: root.path, required: false, invalid: true }
  const errors = theme.errors({ field, attributes: {}, messages: [wording(root, refuse('notLoaded'), settings)] })
  return element('div', { 'data-live-failure': true, 'aria-live': 'polite' }, element('template', {}, errors))
}

export const updateButton = (root: FieldNode, drawing: Drawing): HtmlValue =>
  hasDependents(root.spec) && [failureSlot(root, drawing), fallbackButton(root, 'update', drawing)]
