import { dependsOnOf } from '../computed/options.js'
import { readUnsent } from '../computed/unsent.js'
import { marks, reserved } from '../fields/compound.js'
import type { GroupSpec, Spec } from '../fields/field.js'
import { freshMark, placeOf, updateMark } from '../live/marks.js'
import { refuse } from '../messages.js'
import { bindRows } from '../rows/bind-rows.js'
import type { Settings } from '../settings.js'
import { bindInput } from './bind-input.js'
import { holdsUnseenValue, isOnlyUnticked } from './emptied-groups.js'
import { computedStart, fieldStart, fill, halfStart, halves, withFewestRows } from './fill.js'
import { isNothing, isTree, own } from './names.js'
import { addError, changesNothing, type FieldNode, newNode, type Start } from './node.js'
import type { Submission } from './submission.js'
import { isStale } from './version.js'

export interface BindOptions {
  /** What is left out keeps its initial value. */
  partial: boolean
  /** A query saves nothing, so its page has no marks to check. */
  isQuery: boolean
}

/** Reads submitted values into the declared fields. `before` is the form as it was until then. */
export function bind (
  before: Start & { spec: Spec },
  values: unknown,
  options: BindOptions,
  settings: Settings
): { root: FieldNode, submission: Submission } {
  const isFromPage = own(values, reserved.form) !== undefined
  const isPage = isFromPage && !options.isQuery
  const isUpdate = own(values, updateMark) !== undefined
  const submission: Submission = {
    clicked: undefined,
    editsRows: false,
    added: undefined,
    moved: undefined,
    conflicts: [],
    hasRecord: before.initial != null,
    isPage,
    isOldPage: isPage && own(values, marks.revision) === undefined,
    rowCount: 0
  }

  function bindGroup (node: FieldNode, spec: GroupSpec, start: Start, submitted: unknown, partial: boolean): void {
    for (const [name, inner] of spec.fields) {
      const innerStart = fieldStart(start, node.children.length, name, inner)
      bindField(inner, node, name, innerStart, own(submitted, name), partial && submitted !== null)
    }
    if (!options.isQuery && isStale(node, submitted, submission)) submission.conflicts.push([node, refuse('stale')])
  }

  function bindField (
    declared: Spec,
    parent: FieldNode | undefined,
    key: string,
    given: Start,
    submitted: unknown,
    partial: boolean
  ): FieldNode {
    const isFresh = parent?.computed !== undefined && dependsOnOf(declared).length > 0 &&
      own(values, freshMark(placeOf({ parent, key }))) !== undefined
    const isKept = isFresh || (partial && submitted === undefined)
    const spec = parent?.computed?.specOf(declared, parent, key, isKept ? undefined : submitted ?? null) ?? declared
    const start = computedStart(declared, spec, given)
    if (spec.options.disabled || isKept) {
      const kept = fill(spec, parent, key, start)
      if (kept.computed) readUnsent(kept, isFresh, settings, submission)
      return isFresh && isUpdate ? withFewestRows(kept) : kept
    }
    const node = newNode(spec, parent, key, start)
    node.kept = false
    node.sentAsNull = submitted === null
    switch (spec.kind) {
      case 'input':
        bindInput(node, submitted, settings, submission)
        return node
      case 'button':
        if (submitted != null && submitted !== false) submission.clicked ??= node
        return node
      case 'collection':
        bindRows(node, start, submitted, { submission, settings, partial, isUpdate, bindField })
        return node
      case 'group':
        bindGroup(node, spec, start, submitted, partial)
        break
      case 'repeated':
        for (const [index, half] of halves.entries()) {
          bindField(spec.input, node, half, halfStart(start, index, spec.input), own(submitted, half), false)
        }
    }
    if (!isTree(submitted) && !isNothing(submitted)) addError(node, refuse('invalid'), settings)
    node.blank = node.children.every((child) => child.blank || child.disabled) && !holdsUnseenValue(node)
    node.unticked = parent !== undefined && isOnlyUnticked(node, submitted, isFromPage)
    node.unchanged = node.children.every(changesNothing) && !(node.unticked && node.initial == null)
    return node
  }

  const root = bindField(before.spec, undefined, '', before, values, options.partial)
  if (own(values, reserved.enter) !== undefined) submission.clicked ??= defaultButton(root)
  return { root, submission }
}

/** The button that Enter presses. */
export function defaultButton (root: FieldNode): FieldNode | undefined {
  return root.children.find((node) => node.spec.kind === 'button' && !node.disabled)
}
