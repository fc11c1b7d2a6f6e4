import { collectionOptions, marks, reserved } from '../fields/compound.js'
import type { CollectionSpec } from '../fields/field.js'
import { own } from '../state/names.js'
import type { Match, MatchedRow } from './matching.js'

/** A row that the form will have. One that is `kept` was not submitted, and shows its record as it is. */
export type ArrangedRow = MatchedRow & { kept?: boolean }

export type Direction = 'up' | 'down'

export interface Arrangement {
  rows: ArrangedRow[]
  /** Whether a button asked to remove or move a row. */
  isEdited: boolean
  moved: { key: string, direction: Direction } | undefined
}

/** A key that none of these rows has, and that a page cannot have given to a record either. */
export function freeKey (rows: readonly { key: string }[], recordCount: number): number {
  const following = rows.map(({ key }) => /^\d{1,9}$/.test(key) ? Number(key) + 1 : 0)
  return following.reduce((highest, key) => Math.max(highest, key), recordCount)
}

/** Puts records that were not submitted back among the rows, each after those that it follows in the list. */
function withRecords (rows: readonly ArrangedRow[], origins: readonly number[], recordCount: number): ArrangedRow[] {
  const all = [...rows]
  const taken = new Set(rows.map(({ key }) => key))
  let next = freeKey(rows, recordCount)
  for (const origin of origins) {
    const key = String(taken.has(String(origin)) ? next++ : origin)
    const predecessor = all.findLastIndex((row) => row.origin !== undefined && row.origin < origin)
    const row = { key, origin, kept: true, values: undefined, identity: undefined, fault: undefined }
    all.splice(predecessor + 1, 0, row)
  }
  return all
}

function move (rows: ArrangedRow[], key: string, direction: Direction): void {
  const from = rows.findIndex((row) => row.key === key)
  const to = direction === 'up' ? from - 1 : from + 1
  if (from !== -1 && rows[to]) rows.splice(to, 0, ...rows.splice(from, 1))
}

/** Gives the rows in their order, after the work of the buttons that submit the form where there is no script. */
export function arrange (spec: CollectionSpec, match: Match, recordCount: number, submitted: unknown): Arrangement {
  const options = collectionOptions(spec)
  const removed = own(submitted, reserved.remove)
  const remaining = match.rows.filter(({ key }) => key !== removed)
  const present = new Set(remaining.map(({ origin }) => origin))
  const missing = options.remove === false
    ? Array.from({ length: recordCount }, (_, origin) => origin).filter((origin) => !present.has(origin))
    : match.unseen
  const rows = withRecords(remaining, missing, recordCount)

  const direction = (['up', 'down'] as const).find((direction) => typeof own(submitted, marks[direction]) === 'string')
  const moved = direction && { key: own(submitted, marks[direction]) as string, direction }
  if (moved) move(rows, moved.key, moved.direction)
  return { rows, moved, isEdited: removed !== undefined || moved !== undefined }
}
