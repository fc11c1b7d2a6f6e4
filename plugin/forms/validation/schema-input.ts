import { type GroupSpec, isMapped, isRequired, transformerOf } from '../fields/field.js'
import { copyOfPlain } from '../model/comparing.js'
import { readProperty } from '../model/properties.js'
import { hasDefault, type Shape } from '../schema/shape.js'
import { spare } from '../schema/spared.js'
import type { Settings } from '../settings.js'
import { dataOf, isLeftOut } from '../state/data.js'
import { type FieldNode, hasStoredFile, hasStoredValue, isPassedOver } from '../state/node.js'
import { isObject } from '../values/records.js'
import { converted } from './converted.js'
import { type Chosen, rulesApply } from './groups.js'
import { chosenVariant } from './variants.js'

export interface SchemaInput {
  value: unknown
  /** The fields whose values the schema is to let through as they are, with those values. */
  spared: Map<FieldNode, unknown>
  /** The names of those fields, and of the properties that `only` leaves out. */
  sparedNames: Set<string>
  /** What a message would hold if it quoted one of those properties, which the visitor is not to see. */
  quotations: Set<string>
}

/** What stands for a field that was left empty. `undefined` is absent. */
function nothing ({ spec, errors }: FieldNode, shape: Shape | undefined): null | '' | undefined {
  if (shape?.nullable) return null
  if (!shape || shape.optional) return undefined
  // The field has been refused already. The app's own function may count on text, and throw at anything else.
  if (shape.preprocessed && shape.accepts.has('string') && errors.length > 0) return ''
  // A field that was declared optional, where the schema insists on a string, can only mean the empty one.
  return shape.takesEmpty || (shape.accepts.has('string') && !isRequired(spec)) ? '' : undefined
}

const canBeLeftOut = (shape: Shape): boolean => shape.nullable || (shape.optional && !hasDefault(shape))

/** Whether an object is empty that only validation groups which were not chosen require. */
function isExcused (node: FieldNode, shape: Shape | undefined, chosen: Chosen): boolean {
  const mayBeAbsent = shape !== undefined && (shape.nullable || shape.optional)
  return node.spec.kind === 'group' && node.blank && mayBeAbsent && !rulesApply(node, chosen)
}

function isSpared (node: FieldNode, shape: Shape | undefined, value: unknown): boolean {
  if (node.spec.state === 'off') return value !== undefined || shape?.optional === false
  if (hasStoredFile(node) && node.blank) return value !== undefined || shape?.optional === false
  if (isPassedOver(node)) return value === '' && hasStoredValue(node)
  // A discriminator says which branch of a union applies, and is needed as it is.
  const isDiscriminator = node.parent?.spec.kind === 'group' && node.parent.spec.shape?.discriminator === node.key
  if (!node.kept || node.source !== 'record' || isDiscriminator) return false
  return value !== undefined || (node.initial === null && shape?.optional === false)
}

/** What rules across fields see of a property that has no field. It is never anything that was submitted. */
function omittedValue (group: FieldNode, name: string, shape: Shape): unknown {
  const stored = readProperty(group.initial, name)
  return stored === undefined ? shape.makeDefault?.() ?? shape.default : stored
}

/** Gives a group's values as its schema expects them. */
export function schemaInput (
  owner: FieldNode,
  ownerShape: Shape | undefined,
  chosen: Chosen,
  settings: Settings
): SchemaInput {
  const spared = new Map<FieldNode, unknown>()
  const sparedNames = new Set<string>()
  const quotations = new Set<string>()
  const { writesDefaults } = (owner.spec as GroupSpec).schema!

  function put (container: object, key: string | number, node: FieldNode, shape: Shape | undefined): void {
    let value = valueOf(node, shape)
    if (isSpared(node, shape, value)) {
      // What is stored has been through the transform already, and need not be of the type that goes into it.
      if ((node.kept && shape?.transforms) || node.spec.state === 'off') value = node.stored
      value ??= null
      spared.set(node, value)
      sparedNames.add(String(key))
      spare(container, String(key))
    }
    const control = node.spec.kind === 'repeated' ? node.children[0]! : node
    control.given ??= value
    if (value !== undefined || Array.isArray(container)) Reflect.set(container, key, value)
  }

  function groupValue (node: FieldNode, whole: Shape | undefined): object {
    const { properties, omitted = [] } = chosenVariant(node, whole) ?? whole ?? {}
    const group = {}
    for (const field of node.children) {
      const shape = properties?.get(field.key)
      // An unmapped field is withheld unless the schema requires it, and could never pass without.
      const isWanted = isMapped(field.spec) ? !properties || shape : field.spec.kind !== 'button' && shape?.optional === false
      if (isWanted) put(group, field.key, field, shape)
    }
    for (const [name, shape] of omitted) {
      const value = omittedValue(node, name, shape)
      Reflect.set(group, name, writesDefaults && isObject(value) ? undefined : value)
      sparedNames.add(name)
      spare(group, name)
      quotations.add(`${JSON.stringify(name)}:`)
      if (typeof value === 'string' && value !== '') quotations.add(JSON.stringify(value).slice(0, 13))
    }
    return group
  }

  function rowsValue (node: FieldNode, shape: Shape | undefined): unknown[] {
    const rows: unknown[] = []
    for (const [index, row] of node.children.entries()) put(rows, index, row, shape?.items)
    return rows
  }

  function valueOf (node: FieldNode, shape: Shape | undefined): unknown {
    const { spec } = node
    // It was left out, which is not the same as unticked or emptied.
    if (node.kept && node.initial === undefined && shape?.fillsIn) return undefined
    if (isExcused(node, shape, chosen)) return nothing(node, shape)
    if (spec.kind === 'group' && !isLeftOut(node) && !spec.schema) return groupValue(node, shape)
    const value = spec.kind === 'collection' ? rowsValue(node, shape) : dataOf(node)
    const isEmptyList = Array.isArray(value) && value.length === 0
    // "At least one, or no list at all."
    const isNoList = isEmptyList && Boolean(shape?.minItems) && canBeLeftOut(shape!)
    const meansNull = node.sentAsNull || (node.unchanged && node.initial === null)
    const isNull = meansNull && shape?.nullable && (value === false || isEmptyList)
    if (value === null || isNoList || isNull) return nothing(node, shape)
    if (transformerOf(spec)) return writesDefaults ? copyOfPlain(value) : value
    return spec.kind === 'input' || spec.kind === 'repeated' ? converted(value, shape, node, settings) : value
  }

  return { value: groupValue(owner, ownerShape), spared, sparedNames, quotations }
}
