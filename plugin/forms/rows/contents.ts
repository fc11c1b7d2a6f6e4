// Rows that have no key are told apart by the text that the form shows of them.
import { computedNames, hasCondition, isLookup } from '../computed/options.js'
import { type CollectionSpec, inFieldForm, type InputSpec, isMapped, type Spec } from '../fields/field.js'
import { Refusal } from '../messages.js'
import { readProperty } from '../model/properties.js'
import type { Settings } from '../settings.js'
import { recordsOf } from '../state/fill.js'
import { own } from '../state/names.js'
import { contextOf } from '../state/node.js'
import { isObject } from '../values/records.js'
import { afterRoundTrip, trim } from '../values/text.js'
import { keyRole } from './keys.js'
import { sentList } from './sent.js'

/** One way to walk a row. */
interface Reading {
  includes (spec: Spec, isFixedKey: boolean): boolean
  property (group: unknown, name: string): unknown
  rows (spec: CollectionSpec, list: unknown): readonly unknown[]
  text (spec: InputSpec, value: unknown): unknown
}

function contentsOf (spec: Spec, value: unknown, reading: Reading, list?: CollectionSpec): unknown {
  const isFixedKey = (name: string): boolean => list !== undefined && keyRole(list, name) === 'fixed'
  switch (spec.kind) {
    case 'input': return reading.text(spec, value)
    case 'collection': return reading.rows(spec, value).map((row) => contentsOf(spec.row, row, reading, spec))
    case 'group': return [...spec.fields]
      .filter(([name, inner]) => isMapped(inner) && reading.includes(inner, isFixedKey(name)))
      .map(([name, inner]) => contentsOf(inner, reading.property(value, name), reading))
    default: return null
  }
}

const describe = (spec: CollectionSpec, row: unknown, reading: Reading): string =>
  JSON.stringify(contentsOf(spec.row, row, reading, spec))

/** Rows are matched before their functions run, so the choices of such a field are not known yet. */
const hasComputedChoices = (spec: InputSpec): boolean => isLookup(spec) || computedNames(spec).includes('choices')

const tidied = (texts: readonly string[]): string[] =>
  texts.map((text) => trim(afterRoundTrip(text))).filter(Boolean).sort()

const sentTexts = (sent: unknown): string[] => [sent ?? []].flat().filter((item) => !isObject(item)).map(String)

function shownText (spec: InputSpec, value: unknown, settings: Settings): string[] {
  if (value == null) return []
  const options = hasComputedChoices(spec) ? { ...spec.options, choices: [] } : spec.options
  return tidied(spec.control.show(value, contextOf({ spec, initial: value }, settings, options)))
}

const storedReading = (settings: Settings): Reading => ({
  includes: () => true,
  property: readProperty,
  rows: (_spec, list) => recordsOf(list, ''),
  text: (spec, value) => shownText(spec, inFieldForm(spec, value), settings)
})

/** All that the form shows of a record, and the names of its files. Never a password. */
export function shownContents (spec: CollectionSpec, record: unknown, settings: Settings): string {
  const fileName = (file: unknown): string => typeof file === 'string' ? file : ''
  const stored = storedReading(settings)
  return describe(spec, record, {
    ...stored,
    text: (spec, value) => spec.type === 'file' ? [value].flat().map(fileName) : stored.text(spec, value)
  })
}

// A field that is switched off is not sent, whatever the record holds for it.
const isEditable: Reading['includes'] = (spec, isFixedKey) => !spec.options.disabled && !isFixedKey && !hasCondition(spec)

/** What the visitor can edit of a record. It equals {@link sentContents} of a row that was left as it was. */
export function editableContents (spec: CollectionSpec, record: unknown, settings: Settings): string {
  return describe(spec, record, { ...storedReading(settings), includes: isEditable })
}

export function sentContents (spec: CollectionSpec, values: unknown, settings: Settings): string {
  return describe(spec, values, {
    includes: isEditable,
    property: own,
    rows: (spec, list) => sentList(spec, list, settings.limits).rows.map((row) => row.values),
    text (spec, submitted) {
      if (hasComputedChoices(spec)) return tidied(sentTexts(submitted))
      const value = spec.control.read(submitted, contextOf({ spec, initial: undefined }, settings))
      return value instanceof Refusal ? null : shownText(spec, value, settings)
    }
  })
}
