import { isDeepStrictEqual } from 'node:util'
import type { GroupSpec } from '../fields/field.js'
import { isNeeded, type Shape } from '../schema/shape.js'
import { allNodes, childAt, type FieldNode, hasStoredValue } from '../state/node.js'

function variantFor (shape: Shape, value: unknown): Shape | undefined {
  const names = ({ properties }: Shape): string[] => properties!.get(shape.discriminator!)!.literals.map(String)
  return shape.variants!.find((variant) => names(variant).includes(String(value)))
}

/** The branch of a discriminated union that a group's values choose. */
export function chosenVariant (group: FieldNode, shape: Shape | undefined): Shape | undefined {
  return shape?.discriminator === undefined ? undefined : variantFor(shape, childAt(group, shape.discriminator)?.value)
}

const variantOf = (node: FieldNode | undefined): Shape | undefined =>
  node?.spec.kind === 'group' ? chosenVariant(node, node.spec.shape) : undefined

/** The discriminator of the nearest union that a field lies in. */
function discriminatorAround ({ parent }: FieldNode): FieldNode | undefined {
  if (parent === undefined) return undefined
  const name = parent.spec.kind === 'group' ? parent.spec.shape?.discriminator : undefined
  return name === undefined ? discriminatorAround(parent) : childAt(parent, name)
}

export const hasNewVariant = (field: FieldNode): boolean => discriminatorAround(field)?.unchanged === false

/** What the branch that a value of the discriminator names says of a field. */
function shapeIn (value: unknown, discriminator: FieldNode, field: FieldNode): Shape | undefined {
  const { parent, key } = field
  const outer = parent === discriminator.parent
    ? variantFor((parent!.spec as GroupSpec).shape!, value)
    : shapeIn(value, discriminator, parent!)
  return outer?.items ?? outer?.properties?.get(key)
}

/** Whether the branch has changed to one that has a key of this name too, but for another type of value. */
export function isRetyped (field: FieldNode): boolean {
  const discriminator = discriminatorAround(field)
  if (discriminator?.unchanged !== false || field.spec.kind !== 'input' || field.kept) return false
  const before = shapeIn(discriminator.initial, discriminator, field)
  const now = shapeIn(discriminator.value, discriminator, field)
  return before !== undefined && !isDeepStrictEqual(before.accepts, now?.accepts)
}

/** Sets aside the fields of the branches that were not chosen, with whatever is wrong in them. */
export function setAsideOtherVariants (group: FieldNode): void {
  const variant = variantOf(group)
  if (variant !== undefined) setAside(group, variant)
}

/** An embedded form may have fields that no branch names, and an inner union sets aside its own. */
const hasOwnRules = (node: FieldNode): boolean =>
  node.spec.kind === 'group' && (node.spec.schema !== undefined || variantOf(node) !== undefined)

/** Branches may share an object or a list, and differ inside it. */
function setAside (node: FieldNode, chosen: Shape): void {
  const united = node.spec.kind === 'group' ? node.spec.shape?.properties : undefined
  for (const field of node.children) {
    const inner = chosen.items ?? chosen.properties?.get(field.key)
    field.inactive = inner === undefined && chosen.properties !== undefined && united?.has(field.key) === true
    if (field.inactive) for (const each of allNodes(field)) each.errors = []
    else if (inner !== undefined && !hasOwnRules(field)) setAside(field, inner)

    const mustBeRewritten = field.inactive ? hasNewVariant(field) && hasStoredValue(field) : isRetyped(field)
    if (mustBeRewritten) field.unchanged = false
    node.unchanged &&= field.unchanged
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
export function isRequiredByVariant (field: FieldNode): boolean {
  const discriminator = discriminatorAround(field)
  const shape = discriminator && shapeIn(discriminator.value, discriminator, field)
  if (shape === undefined || !isNeeded(shape) || shape.type === 'array' || field.spec.type === 'checkbox') return false
  if (field.parent === discriminator!.parent) return true
  // Further in, this only undoes the guess that a field is optional because some branch lacks it.
  const group = field.parent!.spec
  const isGuessedOptional = group.kind === 'group' && !group.schema && group.shape?.properties?.get(field.key)?.optional
  return isGuessedOptional === true && field.spec.rules.required !== false
}
