import { kHasNewParent } from '../fields/choices/choice.js'
import { Refusal } from '../messages.js'
import type { Settings } from '../settings.js'
import { addError, allNodes, contextOf, type FieldNode } from '../state/node.js'

/** A choice that was not sent keeps its stored value, but not if that belongs to what its parent was before. */
export function refuseOrphans (root: FieldNode, settings: Settings): void {
  for (const node of allNodes(root)) {
    const { spec } = node
    const isAtRisk = node.kept && !node.blank && !node.disabled && Reflect.get(spec.options, kHasNewParent) === true
    if (!isAtRisk || spec.kind !== 'input' || !spec.control.chooses) continue
    const context = contextOf(node, settings)
    const shown = spec.control.show(node.value, context)
    const read = spec.control.read(spec.options.multiple ? shown : shown[0], context)
    if (read instanceof Refusal) addError(node, read, settings)
  }
}
