import type { CollectionSpec } from '../fields/field.js'
import type { FieldNode } from '../state/node.js'
import { identitiesOf } from './identities.js'
import { type Circumstances, matchRows } from './matching.js'

const isSameList = (one: readonly unknown[], other: readonly unknown[]): boolean =>
  one.length === other.length && one.every((record, index) => record === other[index])

/** Finds the place of each row's record in the list that is written onto, which need not be the one that was shown. */
export function originsIn (
  list: readonly unknown[],
  node: FieldNode,
  circumstances: Circumstances
): ReadonlyMap<FieldNode, number | undefined> {
  const spec = node.spec as CollectionSpec
  const { records = [], children, sent, applied } = node
  const { settings } = circumstances
  // A record with no key is known by its values, which are about to be overwritten.
  const identities = node.identities ??= identitiesOf(spec, records, settings)
  if (list.length === 0) return new Map()
  if (applied && isSameList(list, applied.records)) return applied.origins
  if (node.source === 'default') {
    const rows = sent ? matchRows(spec, list, sent, circumstances).rows : []
    const matched = new Map(rows.map(({ key, origin }) => [key, origin]))
    return new Map(children.map((row) => [row, matched.get(row.key)]))
  }
  if (isSameList(list, records)) return new Map(children.map((row) => [row, row.origin]))

  const places = new Map(identitiesOf(spec, list, settings).map((identity, index) => [identity, index]))
  const placeOf = ({ origin }: FieldNode): number | undefined =>
    origin === undefined ? undefined : places.get(identities[origin]!)
  return new Map(children.map((row) => [row, placeOf(row)]))
}
