// Works out what a lookup offers: what is chosen, and what a search has found.
import { itemsOf, recordValue } from '../fields/choices/choice.js'
import { kSearch, type LookupSettings, type Search } from '../fields/choices/lookup.js'
import type { Options } from '../fields/field.js'
import { isObject } from '../values/records.js'

/** Calls one of the field's functions. */
type Call = (compute: unknown, text: string) => Promise<unknown>

type Found = Omit<Search, 'allowed'>

export interface LookupInput {
  initial: unknown
  /** Nothing, if the field keeps its initial value. */
  submitted: unknown
  /** What was typed into its search box. */
  searched: unknown
  /** Whether a field that it depends on has changed, so that what is stored may no longer be allowed. */
  hasNewParent: boolean
  /** Counts a search, and gives whether the request may still make one. */
  takeSearch (): boolean
}

/** The longest id that `find` is asked for, and the most of a text that `search` is given, in characters. */
const maxText = 200

/** The most that one field can have chosen, unless it says otherwise. Each costs a call of `find`. */
const defaultMax = 100

const defaultResults = 20

/** Gives the options that make a lookup a choice among a few records. */
export async function lookUp (options: Options, input: LookupInput, call: Call): Promise<object> {
  const settings = options as unknown as LookupSettings
  const offered = new Map<string, unknown>()
  const denied = new Set<string>()
  const offer = (record: unknown): string => {
    const value = recordValue(record, settings)
    if (!offered.has(value) && !denied.has(value)) offered.set(value, record)
    return value
  }

  const isKept = input.submitted === undefined
  const stored = itemsOf(input.initial).filter((item) => item != null && item !== '')
  const max = settings.multiple ? settings.max ?? Math.max(defaultMax, stored.length) : 1
  const chosen = isKept ? stored : [...new Set([input.submitted].flat())].filter(isId)
  const isTooMany = !isKept && chosen.length > Math.max(max, defaultMax, stored.length)
  for (const item of isTooMany ? [] : chosen) {
    const id = isKept && isObject(item) ? recordValue(item, settings) : String(item)
    const isTrusted = isKept && isObject(item) && !input.hasNewParent
    const record = isTrusted ? item : await call(settings.find, id)
    if (record == null || record === false) denied.add(id)
    else offer(record)
  }

  const text = typeof input.searched === 'string' ? input.searched.toWellFormed().trim().slice(0, maxText).toWellFormed() : ''
  const allowed = [...offered.values()]
  const searchIfAllowed = async (): Promise<Found> =>
    input.takeSearch() ? searchFor(text, settings, call, offer) : { matches: [], hasMore: false }
  const search: Search | undefined = text === '' ? undefined : { ...await searchIfAllowed(), allowed }
  return { choices: [...offered.values()], [kSearch]: search, ...settings.multiple && { max } }
}

// A database refuses a NUL, and no page sends one.
const isId = (item: unknown): boolean =>
  typeof item === 'number' || (typeof item === 'string' && item !== '' && item.length <= maxText && !item.includes('\0'))

async function searchFor (
  text: string,
  { search, results = defaultResults }: LookupSettings,
  call: Call,
  offer: (record: unknown) => string
): Promise<Found> {
  const found = await call(search, text.replaceAll('\0', '')) ?? []
  if (!Array.isArray(found)) throw new TypeError('The search function of field.lookup() must give an array of records')
  return { matches: found.slice(0, results).map(offer), hasMore: found.length > results }
}
