import { describe, requiredText } from '../../../html/text.js'
import type { Compute } from '../../computed/scope.js'
import { refuse } from '../../messages.js'
import { isObject } from '../../values/records.js'
import { afterRoundTrip, asType, trim } from '../../values/text.js'
import {
  type Context,
  type Control,
  expectOption,
  type Field,
  type FieldOptions,
  inputField,
  type Option,
  type RoleOf
} from '../field.js'

type Scalar = string | number | boolean
type Choice = Scalar | { readonly value: Scalar, readonly label?: string, readonly disabled?: boolean }
type ChoiceGroup = { readonly label: string, readonly choices: Choices }

/** Values, `{ value, label }` pairs and `{ label, choices }` groups; or an object of labels by value. */
export type Choices = readonly (Choice | ChoiceGroup)[] | { readonly [value: string]: string }

type ItemValue<Item> = Item extends { value: infer Value } ? Value
  : Item extends { choices: infer Inner } ? ValueOf<Inner> : Item
type ValueOf<List> = Choices extends List ? Scalar
  : List extends readonly (infer Item)[] ? ItemValue<Item> : `${keyof List & (string | number)}`
export type Many<Value, Multiple> = Multiple extends true ? Value[] : Value
type Chosen<List, Multiple> = Many<ValueOf<List>, Multiple>
export type Unchosen<Multiple, Required> = Multiple extends true ? never : Required extends true ? never : null

export interface ChoiceOptions<List extends Choices = Choices, Multiple extends boolean = boolean> {
  /** Can be left to a schema. */
  choices?: List
  multiple?: Multiple
  /** Radio buttons or checkboxes in place of a select. */
  expanded?: boolean
  /** The label of the empty option. */
  placeholder?: string
  /** The fewest to choose, with `multiple`. */
  min?: number
  /** The most to choose, with `multiple`. */
  max?: number
}

/** Makes the choices records. `data` then holds the record. */
export interface RecordOptions<Item> {
  /** Gives what stands for a record in the page, such as its id. */
  choiceValue (record: Item): string | number | bigint | { toString (): string }
  choiceLabel (record: Item): string | number
}

/** A function may give anything that is not true for an empty list, as `data.country && towns(data.country)` does. */
export type ComputedChoices<List> = List | Compute<List | null | undefined | false | '' | 0>

type Listed<List, Multiple extends boolean> = Omit<ChoiceOptions<never, Multiple>, 'choices'> & {
  /** A list, or a function that gives one. It can be left to a schema. */
  choices?: ComputedChoices<List>
}

/** The option that says that a field which this one depends on has changed. What was stored then counts for nothing. */
export const kHasNewParent = Symbol('has new parent')

type Settings = ChoiceOptions & Partial<RecordOptions<unknown>> & { required?: boolean, [kHasNewParent]?: boolean }

type Offered = Option & { data: unknown }
type Offer = Map<string, Offered>

function addChoices (offer: Offer, choices: Choices, group?: string): Offer {
  if (typeof choices !== 'object' || choices === null || (!Array.isArray(choices) && Symbol.iterator in choices)) {
    throw new TypeError('The choices of field.choice() must be an array, or an object of labels by value')
  }
  const list: readonly (Choice | ChoiceGroup)[] = Array.isArray(choices)
    ? choices
    : Object.entries(choices).map(([value, label]) => ({ value, label: label as string }))
  for (const item of list) {
    const choice = typeof item === 'object' && item !== null ? item : { value: item }
    if ('choices' in choice) {
      addChoices(offer, choice.choices, choice.label)
      continue
    }
    const value = String(choice.value)
    if (!['string', 'number', 'boolean'].includes(typeof choice.value) || typeof choice.label === 'object') {
      throw new TypeError(`A choice is a string, number or boolean, { value, label } or { label, choices }; for records, give choiceValue and choiceLabel. It got ${isObject(item) && !('value' in item) ? describe(item) : JSON.stringify(item)}`)
    }
    if (value === '') throw new TypeError('A choice cannot be the empty string; use required: false and a placeholder')
    if (offer.has(value)) throw new TypeError(`field.choice() offers ${JSON.stringify(value)} twice; give each choice its own value`)
    const { label = value, disabled = false } = choice
    offer.set(value, { value, data: choice.value, label, disabled, group })
  }
  return offer
}

export function recordValue (record: unknown, { choiceValue }: Pick<Settings, 'choiceValue'>): string {
  const value = choiceValue!(record)
  if (value != null && value !== '') return requiredText('The choiceValue of a record', value)
  throw new TypeError(`choiceValue gave ${describe(value)} for a record; give what tells it from the others, such as its id`)
}

function recordOffer (options: Settings): Offer {
  const { choices: records = [], choiceLabel } = options
  if (!Array.isArray(records)) throw new TypeError('With choiceValue, the choices of field.choice() must be an array of records')
  const offer: Offer = new Map()
  for (const data of records as unknown[]) {
    const value = recordValue(data, options)
    if (offer.has(value)) throw new TypeError(`field.choice() offers ${JSON.stringify(value)} twice; give each choice its own value`)
    const label = requiredText('The choiceLabel of a record', choiceLabel!(data) ?? value)
    offer.set(value, { value, data, label, disabled: false, group: undefined })
  }
  return offer
}

const newOffer = (options: Settings): Offer =>
  options.choiceValue ? recordOffer(options) : addChoices(new Map(), options.choices ?? [])

/** Gives the choices that a function has worked out, if a field can offer them. */
export function assertChoices (options: object, what: string): unknown {
  try {
    newOffer(options)
    return (options as Settings).choices
  } catch (cause) {
    if (!(cause instanceof TypeError)) throw cause
    throw new TypeError(`${what} cannot be offered. ${cause.message}`, { cause })
  }
}

// By options, not by list: an app may change its list and make a new field of it.
const offers = new WeakMap<ChoiceOptions, Offer>()

function offerOf (options: Settings): Offer {
  if (!offers.has(options)) offers.set(options, newOffer(options))
  return offers.get(options)!
}

type Told = Context<Settings>

// A page cannot keep CR apart from LF, and keyboards differ in how they compose an accent.
const loosely = (text: string): string => trim(afterRoundTrip(text)).normalize()

const looseOffers = new WeakMap<Offer, Offer>()

function optionFor (text: string, offer: Offer): Offered | undefined {
  const exact = offer.get(text) ?? offer.get(trim(text))
  if (exact) return exact
  if (!looseOffers.has(offer)) {
    looseOffers.set(offer, new Map([...offer].map(([value, option]) => [loosely(value), option])))
  }
  return looseOffers.get(offer)!.get(loosely(text))
}

export const itemsOf = (stored: unknown): unknown[] => stored instanceof Set ? [...stored] : [stored].flat()

/** The values in the page that stand for a stored value, or for a list or set of them. */
function show (stored: unknown, { options }: Told): string[] {
  const offer = offerOf(options)
  return itemsOf(stored).filter((item) => item != null && item !== '').map((item) => {
    if (options.choiceValue && isObject(item)) return recordValue(item, options)
    // A database with no booleans gives 0 and 1.
    const isBoolean = (item === 0 || item === 1) && !offer.has(String(item)) && offer.has(String(item === 1))
    return String(isBoolean ? item === 1 : item)
  })
}

/** Whether options are in the order of the page, which says nothing of the order that the visitor wants. */
function isAsOffered (chosen: ReadonlySet<Offered>, offer: Offer): boolean {
  if (chosen.size < 2) return true
  const offered = [...offer.values()].filter((option) => chosen.has(option))
  return [...chosen].every((option, index) => option === offered[index])
}

function read (submitted: unknown, context: Told): unknown {
  const { multiple } = context.options
  if (Array.isArray(submitted) && !multiple) return refuse('choice')
  const offer = offerOf(context.options)
  const before = new Set(context.options[kHasNewParent] ? [] : show(context.initial, context))
  const chosen = new Set<Offered>()
  for (const item of [submitted].flat()) {
    if (item == null || item === '') continue
    if (typeof item === 'object') return refuse('choice')
    const text = String(item)
    const option = optionFor(text, offer)
    if (option === undefined) return before.has(text) ? refuse('notOffered', { value: text }, 'choice') : refuse('choice')
    if (option.disabled && !before.has(option.value)) return refuse('choice')
    chosen.add(option)
  }

  // Browsers never send a disabled choice, so one that was chosen still is, unless another has taken its place.
  const earlier = [...before].flatMap((value) => offer.get(value) ?? [])
  const keepsDisabled = multiple || submitted === undefined
  const staying = earlier.filter((option) => chosen.has(option) || (option.disabled && keepsDisabled))
  const ordered = isAsOffered(chosen, offer) ? [...staying, ...chosen] : [...chosen, ...staying]
  const values = [...new Set(ordered)].map(({ data }) => data)
  if (values.length === 0) return null
  return multiple ? values : values[0]
}

function store (value: Scalar | Scalar[], before: unknown, { options }: Told): unknown {
  const [sample] = itemsOf(before)
  const offered = offerOf(options).get(String(sample))
  const like = (item: Scalar): unknown => {
    // The record holds an id, and not the record that it stands for.
    if (options.choiceValue && sample !== undefined && !isObject(sample)) {
      return asType(recordValue(item, options), typeof sample)
    }
    if (options.choiceValue) return item
    if (typeof item === 'boolean' && (sample === 0 || sample === 1) && !offered) return Number(item)
    // The record holds '7' for the choice 7, or the reverse.
    const isRetyped = offered && typeof offered.data === typeof item && typeof sample !== 'object'
    return isRetyped ? asType(String(item), typeof sample) : item
  }
  if (!Array.isArray(value)) return like(value)
  return before instanceof Set ? new Set(value.map(like)) : value.map(like)
}

/** Stored values that are no longer offered. */
function withdrawn (context: Told): string[] {
  if (context.options[kHasNewParent]) return []
  const offer = offerOf(context.options)
  return [...new Set(show(context.initial, context))].filter((value) => !offer.has(value))
}

/** They are shown while they are chosen, or saving would drop them with nobody the wiser. */
function withdrawnOptions (shown: readonly string[], context: Told): Option[] {
  const { options, initial } = context
  function labelFor (value: string): string {
    const records = options.choiceValue ? itemsOf(initial).filter(isObject) : []
    const record = records.find((item) => recordValue(item, options) === value)
    return record ? String(options.choiceLabel!(record) ?? value) : value
  }
  return withdrawn(context)
    .filter((value) => shown.includes(value))
    .map((value) => ({ value, label: labelFor(value), disabled: false, group: undefined }))
}

/** Version 0.1.0 did not show them, so its pages cannot have unchosen them. */
function restore (submitted: unknown, context: Told): unknown {
  const values = withdrawn(context)
  if (values.length === 0) return submitted
  return context.options.multiple ? [submitted, values].flat() : submitted || values[0]
}

export const choiceControl: Control<Told['options']> = {
  read,
  show,
  store,
  restore,
  check (value: Scalar | Scalar[], { options: { min = 0, max = Infinity } }) {
    if (!Array.isArray(value)) return undefined
    if (value.length < min) return refuse('minChoices', { min })
    return value.length > max ? refuse('maxChoices', { max }) : undefined
  },
  look (shown, context) {
    const { multiple, expanded, placeholder, required } = context.options
    // Without an empty option a select picks its first one, and a radio button can never be cleared.
    const canBeEmpty = !multiple && (!expanded || (placeholder !== undefined && required === false))
    const empty = canBeEmpty ? [{ value: '', label: placeholder ?? '', disabled: false, group: undefined }] : []
    return {
      element: expanded ? 'choices' : 'select',
      attributes: expanded ? { type: multiple ? 'checkbox' : 'radio' } : { multiple },
      options: [...empty, ...offerOf(context.options).values(), ...withdrawnOptions(shown, context)]
    }
  },
  empty: ({ multiple }) => multiple ? [] : null,
  silent: true,
  chooses: true
}

export function choice<
  Item extends object,
  Multiple extends boolean = false,
  Required extends boolean = true,
  Mapped extends boolean = true
> (
  options: Listed<readonly Item[], Multiple> & RecordOptions<Item> &
    FieldOptions<Many<Item, Multiple>, Required, Mapped>
): Field<Many<Item, Multiple> | Unchosen<Multiple, Required>, RoleOf<Mapped>>
export function choice<
  const List extends Choices = Choices,
  Multiple extends boolean = false,
  Required extends boolean = true,
  Mapped extends boolean = true
> (
  options?: Listed<List, Multiple> & FieldOptions<Chosen<List, Multiple>, Required, Mapped>
): Field<Chosen<List, Multiple> | Unchosen<Multiple, Required>, RoleOf<Mapped>>
export function choice (given: object = {}): Field<unknown, RoleOf<boolean>> {
  const options = given as Settings
  const own = ['choices', 'choiceValue', 'choiceLabel', 'multiple', 'expanded', 'placeholder', 'min', 'max']
  const made = inputField<Field>('choice', options?.min ? { required: true, ...options } : options, own, choiceControl)
  for (const name of ['min', 'max']) expectOption('choice', options, name, 'number')
  for (const name of ['choiceValue', 'choiceLabel']) expectOption('choice', options, name, 'function')
  if ((options.choiceValue === undefined) !== (options.choiceLabel === undefined)) {
    throw new TypeError('Choices that are records need both choiceValue and choiceLabel')
  }
  if (typeof options.choices !== 'function') newOffer(options)
  return made
}
