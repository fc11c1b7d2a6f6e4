import type { FormScope } from '../../computed/scope.js'
import { expectOption, type Field, type FieldOptions, inputField, type RoleOf } from '../field.js'
import { choiceControl, type Choices, type Many, type RecordOptions, type Unchosen } from './choice.js'

type Eventually<Value> = Value | PromiseLike<Value>

export interface LookupOptions<Item, Multiple extends boolean> extends RecordOptions<Item> {
  /** Gives the records that match what was typed. It is never given empty text. */
  search (text: string, scope: FormScope): Eventually<readonly NoInfer<Item>[]>
  /** Gives the record with a `choiceValue`, or nothing if this visitor may not choose it. `id` is their own text. */
  find (id: string, scope: FormScope): Eventually<Item | null | undefined>
  multiple?: Multiple
  /** Shown in the empty search box. */
  placeholder?: string
  /** The fewest to choose, with `multiple`. */
  min?: number
  /** The most to choose, with `multiple`. Default 100. */
  max?: number
  /** How many matches are shown. Default 20. */
  results?: number
}

export type LookupSettings = LookupOptions<unknown, boolean>

/** What a search has found. */
export interface Search {
  /** The values of the records, in its order. */
  matches: string[]
  hasMore: boolean
  /** The records that `find` has given. The matches are offered beside them, but cannot be chosen without it. */
  allowed: unknown[]
}

/** The option under which a lookup that has been worked out keeps its `Search`. */
export const kSearch = Symbol('search')

const lookupControl: typeof choiceControl = {
  ...choiceControl,
  read (submitted, context) {
    const search = Reflect.get(context.options, kSearch) as Search | undefined
    const options = search ? { ...context.options, choices: search.allowed as Choices } : context.options
    return choiceControl.read(submitted, { ...context, options })
  },
  look: (shown, context) => ({
    element: 'input',
    attributes: {},
    options: choiceControl.look(shown, context).options!.filter(({ value }) => value !== '')
  }),
  looksUp: true
}

const functions = ['search', 'find', 'choiceValue', 'choiceLabel']

export function lookup<
  Item extends object,
  Multiple extends boolean = false,
  Required extends boolean = true,
  Mapped extends boolean = true
> (
  options: LookupOptions<Item, Multiple> & FieldOptions<Many<Item, Multiple>, Required, Mapped>
): Field<Many<Item, Multiple> | Unchosen<Multiple, Required>, RoleOf<Mapped>> {
  const missing = functions.find((name) => typeof (options as unknown as Record<string, unknown>)?.[name] !== 'function')
  if (missing) throw new TypeError(`field.lookup() needs the functions ${functions.join(', ')}; ${missing} is not one`)
  for (const name of ['min', 'max', 'results']) expectOption('lookup', options, name, 'number')
  const own = [...functions, 'multiple', 'placeholder', 'min', 'max', 'results']
  return inputField('lookup', options.min ? { required: true, ...options } : options, own, lookupControl)
}
