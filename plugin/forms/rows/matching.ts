import { collectionOptions } from '../fields/compound.js'
import type { CollectionSpec } from '../fields/field.js'
import { readProperty } from '../model/properties.js'
import type { Settings } from '../settings.js'
import { isNothing, own } from '../state/names.js'
import { comparable } from '../values/records.js'
import { editableContents, sentContents } from './contents.js'
import { identitiesOf, isKeyed } from './identities.js'
import { keyNames, keyOf, keyRole } from './keys.js'
import type { SentList, SentRow } from './sent.js'

export interface MatchedRow extends SentRow {
  /** The place of its record in the list. */
  origin: number | undefined
  /** Why it has none, if it claimed one. */
  fault: 'unknownRow' | 'rowRemoved' | undefined
}

export interface Match {
  rows: MatchedRow[]
  /** The places of records that the visitor cannot have meant to remove, having never seen them. */
  unseen: number[]
  /** Whether the visitor must look at the list again before it is saved. */
  needsReview: boolean
}

const positionOf = ({ key }: SentRow): number | undefined => /^(?:0|[1-9]\d*)$/.test(key) ? Number(key) : undefined

/** Finds the record that each submitted row stands for. No record is given to two rows. */
class Matching {
  readonly rows: MatchedRow[]
  readonly #spec: CollectionSpec
  readonly #records: readonly unknown[]
  readonly #settings: Settings
  readonly #free: Set<number>

  constructor (spec: CollectionSpec, records: readonly unknown[], sent: SentList, settings: Settings) {
    this.rows = sent.rows.map((row) => ({ ...row, origin: undefined, fault: undefined }))
    this.#spec = spec
    this.#records = records
    this.#settings = settings
    this.#free = new Set(records.keys())
  }

  /** The places of the records that no row has. */
  get free (): number[] {
    return [...this.#free]
  }

  /** The rows that have no record. */
  get loose (): MatchedRow[] {
    return this.rows.filter((row) => row.origin === undefined)
  }

  /** Whether the rows are the records just as they are now, so that saving them changes nothing. */
  get isAsStored (): boolean {
    return this.#free.size === 0 && this.rows.every(({ origin, values }, index) =>
      origin === index && sentContents(this.#spec, values, this.#settings) === this.#contentsAt(index))
  }

  #contentsAt (origin: number): string {
    return editableContents(this.#spec, this.#records[origin], this.#settings)
  }

  #give (row: MatchedRow, origin: number | undefined): boolean {
    if (origin === undefined || !this.#free.delete(origin)) return false
    row.origin = origin
    row.fault = undefined
    return true
  }

  byIdentity (identities: readonly string[]): void {
    const places = new Map(identities.map((identity, index) => [identity, index]))
    for (const row of this.rows) {
      if (row.identity === undefined) continue
      if (places.has(row.identity)) this.#give(row, places.get(row.identity))
      else row.fault = 'rowRemoved'
    }
  }

  byKey (rows: readonly MatchedRow[], name: string): void {
    const claims = rows.filter((row) => row.origin === undefined && !isNothing(own(row.values, name)))
    if (claims.length === 0) return
    const places = new Map<string, number[]>()
    for (const [index, record] of this.#records.entries()) {
      const key = readProperty(record, name)
      if (key != null) addTo(places, comparable(key), index)
    }
    const role = keyRole(this.#spec, name)
    // Where neither the form nor the records have this key, it is just another value that nobody declared.
    const mustBeKnown = role === 'fixed' || (role === undefined && places.size > 0)
    for (const row of claims) {
      const origin = places.get(comparable(own(row.values, name)))?.shift()
      if (!this.#give(row, origin) && mustBeKnown) row.fault = 'unknownRow'
    }
  }

  /** Gives rows the records whose values they have. Where several do, a row's own position comes first. */
  byContents (rows: readonly MatchedRow[], origins: readonly number[]): void {
    if (rows.length === 0 || origins.length === 0) return
    const stored = new Map(origins.map((origin) => [origin, this.#contentsAt(origin)]))
    const sent = new Map(rows.map((row) => [row, sentContents(this.#spec, row.values, this.#settings)]))
    for (const [row, contents] of sent) {
      if (stored.get(positionOf(row) ?? -1) === contents) this.#give(row, positionOf(row))
    }
    const places = new Map<string, number[]>()
    for (const [origin, contents] of stored) if (this.#free.has(origin)) addTo(places, contents, origin)
    for (const [row, contents] of sent) if (row.origin === undefined) this.#give(row, places.get(contents)?.shift())
  }

  byPosition (rows: readonly MatchedRow[]): void {
    for (const row of rows) if (row.origin === undefined) this.#give(row, positionOf(row))
  }
}

function addTo (places: Map<string, number[]>, text: string, origin: number): void {
  if (places.has(text)) places.get(text)!.push(origin)
  else places.set(text, [origin])
}

/** A page says which records it showed, and which of them each row is. */
function matchPage (matching: Matching, spec: CollectionSpec, identities: string[], shown: readonly string[]): Match {
  matching.byIdentity(identities)
  const unmarked = matching.rows.filter((row) => row.identity === undefined)
  for (const name of keyNames(spec)) if (keyRole(spec, name) !== 'entered') matching.byKey(unmarked, name)

  const seen = new Set(shown)
  const unseen = (): number[] => matching.free.filter((origin) => !seen.has(identities[origin]!))
  // A page that is saved twice sends again, as new, the rows that it added the first time.
  matching.byContents(matching.loose.filter((row) => row.fault !== 'unknownRow'), unseen())

  const needsReview = [...identities, ...shown].every(isKeyed)
    ? unseen().length > 0 && matching.loose.length > 0
    : identities.join() !== shown.join() && !matching.isAsStored
  return { rows: matching.rows, unseen: unseen(), needsReview }
}

/**
 * With no marks, a row goes by the key among its values, or else by its values. Its position is the last resort, and
 * counts only if there is no sign that the list has shifted. Gives whether the keys and values sufficed.
 */
function matchUnmarked (matching: Matching, spec: CollectionSpec, records: readonly unknown[]): boolean {
  const { rows } = matching
  const names = keyNames(spec)
  for (const name of names) matching.byKey(rows, name)
  const isKeyless = (origin: number): boolean => keyOf(spec, records[origin]) === ''
  const hasKeys = !records.every((_, origin) => isKeyless(origin))
  // A sender that knows the keys means a row without one to be new.
  const knowsKeys = hasKeys && rows.some((row) => names.some((name) => own(row.values, name) !== undefined))
  const keyless = matching.loose.filter((row) => row.fault === undefined)
  matching.byContents(keyless, knowsKeys ? matching.free.filter(isKeyless) : matching.free)

  const hasShifted = keyless.some((row) => row.origin !== undefined && row.origin !== positionOf(row))
  const sufficed = matching.free.length === 0 && !hasShifted
  const linesUp = hasKeys ? rows.length === records.length : rows.length >= records.length
  if (linesUp && !hasShifted && !knowsKeys) matching.byPosition(keyless)
  return sufficed
}

/** Rows that the sender numbered itself stand for the records at those numbers, unless they hold a key. */
function matchNumbered (matching: Matching, spec: CollectionSpec, records: readonly unknown[]): void {
  const names = keyNames(spec)
  for (const name of names) matching.byKey(matching.rows, name)
  const inUse = names.filter((name) => records.some((record) => readProperty(record, name) != null))
  const holdsNoKey = (row: MatchedRow): boolean => inUse.every((name) => own(row.values, name) === undefined)
  matching.byPosition(matching.rows.filter((row) => !row.fault && holdsNoKey(row)))
}

export interface Circumstances {
  settings: Settings
  /** Whether the rows come from a page of version 0.1.0, which numbered them and said no more. */
  isOldPage: boolean
}

export function matchRows (
  spec: CollectionSpec,
  records: readonly unknown[],
  sent: SentList,
  { settings, isOldPage }: Circumstances
): Match {
  const matching = new Matching(spec, records, sent, settings)
  // A bare value has nothing of its record in it that could end up on another.
  const isBare = spec.row.kind !== 'group' && spec.row.kind !== 'collection' && spec.row.type !== 'file'
  const goesByPosition = collectionOptions(spec).key === false

  if (sent.shown && !goesByPosition) return matchPage(matching, spec, identitiesOf(spec, records, settings), sent.shown)
  if (isBare || goesByPosition || !(sent.isArray || isOldPage)) {
    matchNumbered(matching, spec, records)
  } else if (!matchUnmarked(matching, spec, records) && isOldPage) {
    return { rows: matching.rows, unseen: matching.free, needsReview: true }
  }
  return { rows: matching.rows, unseen: [], needsReview: false }
}
