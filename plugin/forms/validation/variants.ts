import { isNeeded, type Shape } from '../schema/shape.js'
import { allNodes, childAt, type FieldNode } from '../state/node.js'

/** The branch of a discriminated union that a group's values choose. */
export function chosenVariant (group: FieldNode, shape: Shape | undefined): Shape | undefined {
  const name = shape?.discriminator
  if (name === undefined) return undefined
  const chosen = String(childAt(group, name)?.value)
  return shape!.variants!.find(({ properties }) => properties!.get(name)!.literals.map(String).includes(chosen))
}

const variantOf = (node: FieldNode | undefined): Shape | undefined =>
  node?.spec.kind === 'group' ? chosenVariant(node, node.spec.shape) : undefined

/** Sets aside the fields of the branches that were not chosen, with whatever is wrong in them. */
export function setAsideOtherVariants (group: FieldNode): void {
  const variant = variantOf(group)
  if (variant === undefined || group.spec.kind !== 'group') return
  for (const field of group.children) {
    field.inactive = group.spec.shape!.properties!.has(field.key) && !variant.properties!.has(field.key)
    if (field.inactive) for (const node of allNodes(field)) node.errors = []
  }
}

/** Whether a field lies in a union of which no branch could be chosen. Its discriminator has an error that says so. */
export function isUndecided (node: FieldNode | undefined): boolean {
  if (node === undefined) return false
  const name = node.spec.kind === 'group' ? node.spec.shape?.discriminator : undefined
  const isRefused = name !== undefined && variantOf(node) === undefined && Boolean(childAt(node, name)?.errors.length)
  return isRefused || isUndecided(node.parent)
}

/** Whether the chosen branch requires a field that others do without. */
export function isRequiredByVariant ({ parent, key, spec }: FieldNode): boolean {
  const shape = variantOf(parent)?.properties!.get(key)
  return shape !== undefined && isNeeded(shape) && shape.type !== 'array' && spec.type !== 'checkbox'
}
