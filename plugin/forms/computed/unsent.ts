// A value that was not sent is mostly taken on trust. These two kinds are not, since a visitor can bring them about: a
// default that was worked out from what they did send, and what a field holds that they switched on and never saw.
import type { Settings } from '../settings.js'
import { bindInput } from '../state/bind-input.js'
import { allNodes, contextOf, controlOf, type FieldNode } from '../state/node.js'
import type { Submission } from '../state/submission.js'

function hasComputedValue (node: FieldNode | undefined): boolean {
  return node?.source === 'default' && (node.spec.hasComputedDefault === true || hasComputedValue(node.parent))
}

/** Whether a field's constraints and `validate` functions are passed over. */
export const isTrusted = (node: FieldNode): boolean => node.kept && !hasComputedValue(node)

/** Reads such values as if a page had shown them and sent them back. `isFresh`: the page says that it had none. */
export function readUnsent (field: FieldNode, isFresh: boolean, settings: Settings, submission: Submission): void {
  for (const node of allNodes(field)) {
    const { spec } = controlOf(node)
    if (node.disabled || node.blank || (spec.kind === 'input' && spec.control.writeOnly)) continue
    if (isFresh) node.kept = false
    if (node.spec.kind !== 'input' || isTrusted(node)) continue
    const shown = node.spec.control.show(node.value, contextOf(node, settings))
    bindInput(node, node.spec.options.multiple ? shown : shown[0], settings, submission)
  }
}
