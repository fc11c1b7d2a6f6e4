// An update is a submission that only asks how the form now looks. It is never valid, and so saves nothing.
import { kSearch } from '../fields/choices/lookup.js'
import { refuse } from '../messages.js'
import { isUnusedRow } from '../rows/unused.js'
import type { Settings } from '../settings.js'
import { defaultButton } from '../state/bind.js'
import { own } from '../state/names.js'
import { addError, allNodes, type FieldNode } from '../state/node.js'
import { chosenGroups } from '../validation/groups.js'
import { validate } from '../validation/validate.js'
import { placeOf, updateMark } from './marks.js'

export const isUpdate = (values: unknown): boolean => own(values, updateMark) !== undefined

/** The lookups whose search box holds text. */
export const searchingFields = (root: FieldNode): FieldNode[] =>
  allNodes(root).filter(({ spec }) => Reflect.get(spec.options, kSearch) !== undefined)

export interface UpdateRules {
  /** Whether the form checks its fields as they are left. */
  live: boolean
  groups: readonly string[] | undefined
  settings: Settings
}

/** The blank rows that saving would drop are set aside meanwhile. */
async function validateAsSaved (root: FieldNode, { groups, settings }: UpdateRules): Promise<void> {
  const lists = allNodes(root).filter(({ spec }) => spec.kind === 'collection')
  const shownRows = new Map(lists.map((list) => [list, list.children]))
  for (const list of lists) list.children = list.children.filter((row) => !isUnusedRow(row))
  await validate(root, chosenGroups(root, defaultButton(root), groups), settings)
  for (const [list, rows] of shownRows) list.children = rows
}

/** Leaves the errors of the fields that the visitor has touched, as Enter would find them, and no others. */
export async function checkTouched (root: FieldNode, values: unknown, rules: UpdateRules): Promise<void> {
  const listed = own(values, updateMark)
  const touched = new Set(rules.live && typeof listed === 'string' && listed !== '' ? listed.split(' ') : [])
  if (touched.size > 0) await validateAsSaved(root, rules)
  for (const node of allNodes(root)) if (!touched.has(placeOf(node)) || !node.parent) node.errors = []
}

/** Text that was typed into a lookup and never chosen from would be lost by saving. */
export function refuseUnfinishedSearches (root: FieldNode, settings: Settings): void {
  for (const node of searchingFields(root)) {
    if (node.errors.length === 0 && !node.disabled) addError(node, refuse('choice'), settings)
  }
}
