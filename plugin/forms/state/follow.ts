import { pairItems } from '../rows/pairing.js'
import { isObject } from '../values/records.js'
import { type FieldNode, rowsInData } from './node.js'

type Step = [child: FieldNode, before: unknown, after: unknown]

const member = (container: unknown, key: string): unknown => isObject(container) ? container[key] : undefined

/** Follows a field through a change: gives each child with its own two values, and notes where rows went. */
export function follow (node: FieldNode, before: unknown, after: unknown, sourceOf?: (item: object) => object): Step[] {
  const { spec, children } = node
  if (spec.kind !== 'collection') return children.map((child) => [child, member(before, child.key), member(after, child.key)])
  if (!Array.isArray(before) || !Array.isArray(after)) return []

  const rows = rowsInData(node)
  const places = pairItems(spec, before, after, sourceOf)
  node.rearranged = places.map((place) => place === undefined ? undefined : rows[place])
  return node.rearranged.flatMap<Step>((row, index) => row ? [[row, before[places[index]!], after[index]]] : [])
}
