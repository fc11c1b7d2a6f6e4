import { isMapped, isRequired } from '../fields/field.js'
import type { Plain } from '../values/records.js'
import { type FieldNode, modelOf } from './node.js'

export const mappedChildren = (node: FieldNode): FieldNode[] => node.children.filter((child) => isMapped(child.spec))

/** Whether a field is an optional group that was left empty. */
export const isLeftOut = (node: FieldNode): boolean =>
  node.spec.kind === 'group' && node.parent !== undefined && node.blank && !node.unticked && !isRequired(node.spec)

/** The value of a field: only what is declared and mapped, and what its schema returned where one has run. */
export function dataOf (node: FieldNode): unknown {
  const { spec, children, output } = node
  if (spec.kind === 'repeated') return children[0]!.value
  if (spec.kind === 'collection') return children.map(dataOf)
  if (spec.kind !== 'group') return modelOf(node)
  if (isLeftOut(node)) return null
  const described = spec.shape?.properties
  const rest = children.filter(({ key, spec }) => isMapped(spec) && (!output || (described && !described.has(key))))
  if (output && rest.length === 0) return output
  const data: Plain = output ? { ...output } : {}
  for (const child of rest) data[child.key] = dataOf(child)
  return data
}
