// Finds the parts of a live form by the names of its fields.
import type { Control } from '../work/drafts.js'

/** The name of the field that a control belongs to. Those of a list of choices have one name. */
export function fieldNameOf (control: Control): string {
  return control.closest('turbo-lookup')?.getAttribute('field') ?? control.name.replace(/\[]$/, '')
}

/** Whether a name is that of a field, or of anything inside it. */
export const isUnder = (name: string, field: string): boolean => name === field || name.startsWith(`${field}[`)

export function errorSlotOf (form: ParentNode, name: string): HTMLElement | null {
  return form.querySelector(`[data-errors-of="${CSS.escape(name)}"]`)
}

export const isTyped = (control: Control): boolean =>
  control.matches('textarea,input:not([type=checkbox],[type=radio],[type=hidden],[type=file],[type=submit])')
