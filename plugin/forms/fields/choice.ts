import { refuse } from '../messages.js'
import { trim } from '../values/text.js'
import { type Control, expectOption, type Field, type FieldOptions, inputField, type Option, type RoleOf } from './field.js'

type Scalar = string | number | boolean
type Choice = Scalar | { readonly value: Scalar, readonly label?: string, readonly disabled?: boolean }
type ChoiceGroup = { readonly label: string, readonly choices: Choices }

/** Values, `{ value, label }` pairs and `{ label, choices }` groups; or an object of labels by value. */
export type Choices = readonly (Choice | ChoiceGroup)[] | { readonly [value: string]: string }

type ItemValue<Item> = Item extends { value: infer Value } ? Value
  : Item extends { choices: infer Inner } ? ValueOf<Inner> : Item
type ValueOf<List> = Choices extends List ? Scalar
  : List extends readonly (infer Item)[] ? ItemValue<Item> : `${keyof List & (string | number)}`
type Chosen<List, Multiple> = Multiple extends true ? ValueOf<List>[] : ValueOf<List>
type Unchosen<Multiple, Required> = Multiple extends true ? never : Required extends true ? never : null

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

type Offer = Map<string, Option & { data: Scalar }>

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
      throw new TypeError(`A choice is a string, number or boolean, { value, label } or { label, choices }; it got ${JSON.stringify(item)}`)
    }
    if (value === '') throw new TypeError('A choice cannot be the empty string; use required: false and a placeholder')
    if (offer.has(value)) throw new TypeError(`field.choice() offers ${JSON.stringify(value)} twice; give each choice its own value`)
    const { label = value, disabled = false } = choice
    offer.set(value, { value, data: choice.value, label, disabled, group })
  }
  return offer
}

// By options, not by list: an app may change its list and make a new field of it.
const offers = new WeakMap<ChoiceOptions, Offer>()

function offerOf (options: ChoiceOptions): Offer {
  if (!offers.has(options)) offers.set(options, addChoices(new Map(), options.choices ?? []))
  return offers.get(options)!
}

const control: Control<ChoiceOptions & { required?: boolean }> = {
  read (submitted, { options }) {
    if (Array.isArray(submitted) && !options.multiple) return refuse('choice')
    const offer = offerOf(options)
    const chosen = new Set<Scalar>()
    for (const item of [submitted].flat()) {
      if (item == null || item === '') continue
      const option = typeof item === 'object' ? undefined : offer.get(String(item)) ?? offer.get(trim(String(item)))
      if (option === undefined || option.disabled) return refuse('choice')
      chosen.add(option.data)
    }
    return chosen.size === 0 ? null : options.multiple ? [...chosen] : [...chosen][0]
  },
  show: (value) => (value instanceof Set ? [...value] : [value].flat()).map(String),
  check (value: Scalar | Scalar[], { options: { min = 0, max = Infinity } }) {
    if (!Array.isArray(value)) return undefined
    if (value.length < min) return refuse('minChoices', { min })
    return value.length > max ? refuse('maxChoices', { max }) : undefined
  },
  look (_shown, { options }) {
    const { multiple, expanded, placeholder, required } = options
    // Without an empty option a select picks its first one, and a radio button can never be cleared.
    const empty = !multiple && (!expanded || (placeholder !== undefined && required === false))
    return {
      element: expanded ? 'choices' : 'select',
      attributes: expanded ? { type: multiple ? 'checkbox' : 'radio' } : { multiple },
      options: [...empty ? [{ value: '', label: placeholder ?? '', disabled: false, group: undefined }] : [], ...offerOf(options).values()]
    }
  },
  empty: ({ multiple }) => multiple ? [] : null,
  silent: true
}

export function choice<
  const List extends Choices = Choices,
  Multiple extends boolean = false,
  Required extends boolean = true,
  Mapped extends boolean = true
> (
  options: ChoiceOptions<List, Multiple> & FieldOptions<Chosen<List, Multiple>, Required, Mapped> = {}
): Field<Chosen<List, Multiple> | Unchosen<Multiple, Required>, RoleOf<Mapped>> {
  const own = ['choices', 'multiple', 'expanded', 'placeholder', 'min', 'max']
  for (const name of ['min', 'max']) expectOption('choice', options, name, 'number')
  addChoices(new Map(), options.choices ?? [])
  return inputField('choice', options.min ? { required: true, ...options } : options, own, control)
}
