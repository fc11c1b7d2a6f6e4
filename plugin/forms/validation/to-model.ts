import { transformerOf } from '../fields/field.js'
import { Refusal, refuse } from '../messages.js'
import type { Settings } from '../settings.js'
import { isLeftOut } from '../state/data.js'
import { addError, contextOf, type FieldNode } from '../state/node.js'

/** The fields whose value the model does not hold yet. One that was left as it was shown keeps the stored value. */
export function toTransform (node: FieldNode, list: FieldNode[] = []): FieldNode[] {
  if (node.inactive || isLeftOut(node)) return list
  if (!transformerOf(node.spec)) for (const child of node.children) toTransform(child, list)
  else if (!node.unchanged || node.stored === undefined) list.push(node)
  return list
}

export async function toModel (node: FieldNode, settings: Settings): Promise<void> {
  const { locale, timeZone } = contextOf(node, settings)
  const model = await transformerOf(node.spec)!.toModel(node.value, { locale, timeZone, refuse })
  if (model instanceof Refusal) addError(node, model, settings)
  else node.model = model ?? null
}
