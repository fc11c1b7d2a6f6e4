// A schema or the app may sort, filter or copy the rows in a form's data. Each must still go to its own record.
import type { CollectionSpec } from '../fields/field.js'
import { readProperty } from '../model/properties.js'
import { comparable, isObject } from '../values/records.js'
import { keyOf } from './keys.js'

type List = readonly unknown[]

/** What an item can be recognized by, or `undefined` if it has no such sign. */
type Sign = (item: unknown) => unknown

const textAt = (item: unknown, name: string): string => comparable(readProperty(item, name))

/** The properties that were not rewritten: one list has no value in them that the other lacks. */
function steadyNames (spec: CollectionSpec, before: List, after: List): string[] {
  const names = spec.row.kind === 'group' ? [...spec.row.fields.keys()] : []
  return names.filter((name) => {
    const earlier = new Set(before.map((item) => textAt(item, name)))
    const later = new Set(after.map((item) => textAt(item, name)))
    const all = new Set([...earlier, ...later])
    return all.size > 1 && (all.size === earlier.size || all.size === later.size)
  })
}

function contentsSign (spec: CollectionSpec, before: List, after: List): Sign {
  if (spec.row.kind !== 'group') return comparable
  const names = steadyNames(spec, before, after)
  return (item) => names.length === 0 ? undefined : JSON.stringify(names.map((name) => textAt(item, name)))
}

/** Fills the gaps in `places` with items that have the same sign. Twins stay in their order. */
function pairBy (signOf: Sign, before: List, after: List, places: (number | undefined)[]): void {
  // A schema can make twins of two rows, as with a default, and the first must not take the place of the second.
  const isInPlace = (index: number): boolean =>
    signOf(after[index]) !== undefined && signOf(after[index]) === signOf(before[index])
  const taken = new Set(places)
  for (const index of before.length === after.length ? after.keys() : []) {
    if (places[index] !== undefined || taken.has(index) || !isInPlace(index)) continue
    places[index] = index
    taken.add(index)
  }

  const free = new Map<unknown, number[]>()
  for (const [place, item] of before.entries()) {
    const sign = taken.has(place) ? undefined : signOf(item)
    if (sign === undefined) continue
    if (!free.has(sign)) free.set(sign, [])
    free.get(sign)!.push(place)
  }
  for (const [index, item] of after.entries()) places[index] ??= free.get(signOf(item))?.shift()
}

/**
 * Gives the place in `before` of each item in `after`, or `undefined` for one that is new.
 * `sourceOf` gives the object that an item is a copy of, where `before` is a snapshot.
 */
export function pairItems (
  spec: CollectionSpec,
  before: List,
  after: List,
  sourceOf = (item: object): object => item
): (number | undefined)[] {
  const places: (number | undefined)[] = []
  pairBy((item) => isObject(item) ? sourceOf(item) : undefined, before, after, places)
  pairBy((item) => keyOf(spec, item) || undefined, before, after, places)
  pairBy(contentsSign(spec, before, after), before, after, places)
  const hasShifted = places.some((place, index) => place !== undefined && place !== index)
  return hasShifted || before.length !== after.length ? places : [...after.keys()]
}
