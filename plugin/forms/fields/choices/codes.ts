import { type CodeList, countries, currencies, languages, timeZones } from '../../values/code-lists.js'
import { assertRegion } from '../../values/region.js'
import { remember } from '../../values/remember.js'
import { type Context, type Control, expectOption, type Field, type FieldOptions, inputField, type RoleOf } from '../field.js'
import { choiceControl, type ChoiceOptions, itemsOf, type Unchosen } from './choice.js'

export interface CodeOptions<Multiple extends boolean = boolean> extends Omit<ChoiceOptions<never, Multiple>, 'choices'> {
  /** Offers these codes and no others. */
  only?: readonly string[]
  /** Puts these codes first. The rest are sorted by name. */
  preferred?: readonly string[]
  /** The language of the names. The default is the form's locale, or else English. */
  locale?: string
}

type Codes<Multiple> = Multiple extends true ? string[] : string

export type CodeFactory = <
  Multiple extends boolean = false,
  Required extends boolean = true,
  Mapped extends boolean = true
>(
  options?: CodeOptions<Multiple> & FieldOptions<Codes<Multiple>, Required, Mapped>
) => Field<Codes<Multiple> | Unchosen<Multiple, Required>, RoleOf<Mapped>>

interface Named {
  value: string
  label: string
}

function codeControl (list: CodeList): Control<CodeOptions> {
  const named = (value: string, locale: string): Named => ({ value, label: list.nameOf(value, locale) ?? value })

  function sorted (codes: Iterable<string>, locale: string): Named[] {
    const { compare } = new Intl.Collator(locale)
    return [...new Set(codes)].map((code) => named(code, locale)).sort((one, other) => compare(one.label, other.label))
  }
  const whole = remember((locale) => sorted(list.codes(), locale))

  function choicesOf ({ only, preferred = [] }: CodeOptions, locale: string): Named[] {
    const first = [...new Set(preferred)].filter((code) => only?.includes(code) ?? true)
    const rest = (only ? sorted(only, locale) : whole(locale)).filter(({ value }) => !first.includes(value))
    return [...first.map((code) => named(code, locale)), ...rest]
  }
  const offers = new WeakMap<CodeOptions, (locale: string) => ChoiceOptions & { choices: Named[] }>()

  /** A record may hold a code that is right but not listed, such as `pt-BR` or `US/Eastern`, and may keep it. */
  function unlisted ({ options, initial }: Context<CodeOptions>): string[] {
    if (options.only) return []
    const isListed = (code: string): boolean => list.codes().has(code) || options.preferred?.includes(code) === true
    const stored = itemsOf(initial).filter((item) => typeof item === 'string')
    return [...new Set(stored)].filter((code) => !isListed(code) && list.nameOf(code, 'en') !== undefined)
  }

  function asChoice (context: Context<CodeOptions>): Context<ChoiceOptions & { choices: Named[] }> {
    const { options, locale = 'en' } = context
    if (!offers.has(options)) {
      offers.set(options, remember((locale) => ({ ...options, choices: choicesOf(options, locale) })))
    }
    const offer = offers.get(options)!(locale)
    const more = unlisted(context).map((code) => named(code, locale))
    return { ...context, options: more.length === 0 ? offer : { ...offer, choices: [...offer.choices, ...more] } }
  }

  function read (submitted: unknown, context: Context<CodeOptions>): unknown {
    const told = asChoice(context)
    // A browser reports its own zone under the older name.
    function current (item: unknown): unknown {
      const renamed = list.renamed?.get(item as string)
      return renamed && !told.options.choices.some(({ value }) => value === item) ? renamed : item
    }
    return choiceControl.read(Array.isArray(submitted) ? submitted.map(current) : current(submitted), told)
  }

  return {
    read,
    show: (value, context) => choiceControl.show(value, asChoice(context)),
    store: (value, before, context) => choiceControl.store!(value, before, asChoice(context)),
    check: choiceControl.check,
    look: (shown, context) => choiceControl.look(shown, asChoice(context)),
    empty: choiceControl.empty,
    silent: true,
    chooses: true
  }
}

function assertCodes (type: string, name: string, codes: unknown, list: CodeList): void {
  if (codes === undefined) return
  if (!Array.isArray(codes)) {
    throw new TypeError(`The ${name} option of field.${type}() is a list of codes, as in ['${list.example}']; it got ${typeof codes}`)
  }
  for (const code of codes as unknown[]) {
    if (typeof code === 'string' && list.nameOf(code, 'en') !== undefined) continue
    throw new TypeError(`The ${name} option of field.${type}() has ${JSON.stringify(code)}, which is not known; write a code such as "${list.example}"`)
  }
}

function codeField (type: string, list: CodeList): CodeFactory {
  const control = codeControl(list)
  const own = ['only', 'preferred', 'locale', 'multiple', 'expanded', 'placeholder', 'min', 'max']
  return (given) => {
    const options: CodeOptions = given ?? {}
    const made = inputField<never>(type, options.min ? { required: true, ...options } : options, own, control)
    for (const name of ['min', 'max']) expectOption(type, options, name, 'number')
    for (const name of ['only', 'preferred'] as const) assertCodes(type, name, options[name], list)
    assertRegion(options)
    return made
  }
}

export const country = codeField('country', countries)
export const language = codeField('language', languages)
export const currency = codeField('currency', currencies)
export const timeZone = codeField('timeZone', timeZones)
