import { kSearch } from '../fields/choices/lookup.js'
import { collectionOptions } from '../fields/compound.js'
import { allNodes, type FieldNode, hasErrors } from '../state/node.js'

/** A field that is yet to be worked out looks blank whatever was sent for it, and so does a lookup that holds text. */
const mayHoldInput = ({ spec }: FieldNode): boolean =>
  spec.state === 'pending' || Reflect.get(spec.options, kSearch) !== undefined

/** Whether `dropBlank` leaves a row out of what is saved. */
export function isUnusedRow (row: FieldNode): boolean {
  const list = row.parent?.spec
  if (list?.kind !== 'collection' || !collectionOptions(list).dropBlank || row.origin !== undefined) return false
  return (row.blank || row.unchanged) && !hasErrors(row) && !allNodes(row).some(mayHoldInput)
}
