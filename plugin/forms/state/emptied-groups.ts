// An optional group goes when the visitor empties it. These are the groups that only look empty.
import { isRequired } from '../fields/field.js'
import { readProperty } from '../model/properties.js'
import { isObject } from '../values/records.js'
import { isTree } from './names.js'
import { allNodes, type FieldNode, hasStoredFile, hasStoredValue, isPassedOver } from './node.js'

/** Whether the visitor has to fill in a field, or something inside it. */
function mustBeFilled (field: FieldNode): boolean {
  if (!isRequired(field.spec) || field.disabled) return false
  return field.spec.kind === 'group' ? field.children.some(mustBeFilled) : !hasStoredFile(field)
}

/**
 * Whether a group that looks empty holds what no page shows: a stored file, a password, a field that is switched off,
 * or a key left out by `only`.
 * A visitor who has emptied a field that the group requires means it to go all the same.
 */
export function holdsUnseenValue ({ spec, children, initial }: FieldNode): boolean {
  if (spec.kind !== 'group') return false
  const isUnseen = (field: FieldNode): boolean =>
    (isPassedOver(field) || (field.spec.state === 'off' && !field.blank)) && hasStoredValue(field)
  const holdsOmitted = [...spec.shape?.omitted?.keys() ?? []].some((name) => readProperty(initial, name) != null)
  return (holdsOmitted || children.some(isUnseen)) && !children.some(mustBeFilled)
}

const isTickable = ({ spec }: FieldNode): boolean =>
  spec.kind === 'input' && (spec.type === 'checkbox' || Boolean(spec.control.chooses && spec.options.multiple))

const saysOnlyNo = (sent: unknown): boolean =>
  sent === false || (isTree(sent) && Object.keys(sent).length > 0 && Object.values(sent).every(saysOnlyNo))

/** Whether a blank group is an answer of no to its checkboxes, for which a page sends nothing. */
export function isOnlyUnticked (group: FieldNode, submitted: unknown, isFromPage: boolean): boolean {
  const { spec, children, initial } = group
  if (spec.kind !== 'group' || isRequired(spec) || !group.blank || children.some(mustBeFilled)) return false
  const fields = allNodes(group).filter((field) => field.spec.kind !== 'group' && !field.disabled)
  if (!fields.some(isTickable) || !(isFromPage || isTree(submitted))) return false
  if (saysOnlyNo(submitted)) return true
  if (initial === null) return false
  // The default would take the group's place, and might tick the boxes again.
  if (isObject(spec.shape?.makeDefault?.() ?? spec.shape?.default)) return true
  const changed = fields.filter((field) => !field.unchanged)
  return isObject(initial) && changed.length > 0 && changed.every(isTickable)
}
