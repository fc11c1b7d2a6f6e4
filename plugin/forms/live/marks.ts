// The names by which a page asks for its form to be brought up to date. Each stands directly under the form's name,
// and no field can have one. plugin/browser/live-forms/ learns them from the markup.
import type { FieldNode } from '../state/node.js'

/** Makes a submission an update. Its value lists the places of the fields whose errors are wanted. */
export const updateMark = '_form:update'

/** Says that the page holds no value of the visitor's for a field, as when it was switched off. */
export const freshMark = (place: string): string => `_form:fresh:${place}`

/** Holds the text in a lookup's search box. */
export const searchMark = (place: string): string => `_form:search:${place}`

/** A field's keys, joined. Unlike its path, it stays the same when a row before it is removed. */
export function placeOf ({ parent, key }: Pick<FieldNode, 'parent' | 'key'>): string {
  return parent?.parent ? `${placeOf(parent)}.${key}` : key
}
