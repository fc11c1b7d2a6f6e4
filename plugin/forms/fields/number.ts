import type { Attributes, GivenAttributes } from '../../html/attributes.js'
import { Refusal, refuse } from '../messages.js'
import { bareAmount, currencyOf, moneyNotation } from '../values/currencies.js'
import {
  type Amount,
  type Decimal,
  decimalOf,
  fitsNumber,
  isLess,
  isOnStep,
  shift,
  toNumber,
  toText
} from '../values/decimal.js'
import { type Expected, localize, parseNumber } from '../values/numbers.js'
import { assertRegion } from '../values/region.js'
import { toAscii } from '../values/text.js'
import { submittedText } from './custom.js'
import {
  type Context,
  type Control,
  expectOption,
  type FieldFactory,
  type FieldOptions,
  inputField,
  type Look,
  type Made
} from './field.js'

export interface RangeOptions<Limit = number> {
  min?: Limit
  max?: Limit
  /** Counted from `min`, or else from 0. */
  step?: Limit
}

export interface NumberOptions<Limit = number> extends RangeOptions<Limit> {
  /** How the number is typed, as in `'de'` for 1.234,56. */
  locale?: string
}

export interface MoneyOptions extends NumberOptions<number | string> {
  /** An ISO 4217 code such as `'EUR'`. It is shown beside the input, and sets `scale`. */
  currency?: string
  /** The most decimal places. The default is the currency's, or 2. */
  scale?: number
  /** Gives 1999 for 19.99. `min`, `max` and `step` then count in cents too. */
  minorUnits?: boolean
}

export interface PercentOptions extends NumberOptions {
  /** `false` gives 19 for "19 %", in place of 0.19. `min`, `max` and `step` count as the value does. */
  fraction?: boolean
}

type Kind = 'number' | 'integer' | 'money' | 'percent' | 'range'
type Own = MoneyOptions & Pick<PercentOptions, 'fraction'> &
  { exact?: boolean, required?: boolean, attr?: GivenAttributes }

const scaleOf = ({ scale, currency }: Own): number => scale ?? (currency ? currencyOf(currency).scale : 2)

// Turkish puts the sign first, and Arabic has its own.
const barePercentage = (text: string): string => toAscii(text).replace(/^(-?)[%\u066a]|[%\u066a]$/, '$1')

// What a number input and a slider can hold.
const htmlNumber = /^-?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?$/i

function numberControl (type: Kind, defaults: RangeOptions = {}): Control<Own> {
  const asksForNumberInput = (options: Own): boolean => options.attr?.type === 'number'
  // A slider and a number input always send a point.
  const localeOf = ({ options, locale }: Context<Own>): string | undefined =>
    type === 'range' || asksForNumberInput(options) ? undefined : locale

  /** How many places the point moves to the right, from what is typed to the value. */
  function shiftOf (options: Own): number {
    if (type === 'percent') return options.fraction === false ? 0 : -2
    return options.minorUnits ? scaleOf(options) : 0
  }

  /** A value as it is typed where there is no locale. */
  function plainText (value: unknown, options: Own): string {
    const amount = type === 'money' || type === 'percent' ? decimalOf(value) : undefined
    const places = type === 'money' ? scaleOf(options) : 0
    return amount ? toText(shift(amount, -shiftOf(options)), places) : String(value)
  }
  const show = (value: unknown, context: Context<Own>): string =>
    localize(plainText(value, context.options), localeOf(context))

  /** A value as a database takes it for a DECIMAL. */
  const exactText = (value: Decimal, options: Own): string =>
    toText(value, type === 'money' ? scaleOf(options) - shiftOf(options) : 0)

  function parseTyped (text: string, expected: Expected, options: Own): ReturnType<typeof parseNumber> {
    if (type === 'percent') return parseNumber(barePercentage(text), expected)
    if (type !== 'money') return parseNumber(text, { ...expected, places: type === 'integer' ? 0 : undefined })
    const { currency } = options
    const { locale } = expected
    const notation = currency && locale ? moneyNotation(currency, locale) : undefined
    return parseNumber(bareAmount(text, currency, locale), { ...expected, notation, places: scaleOf(options) })
  }

  function parse (text: string, locale: string | undefined, context: Context<Own>, isTyped = false): Amount | Refusal {
    const { options, initial } = context
    const isStoredExactly = ['string', 'bigint'].includes(typeof initial) && decimalOf(initial) !== undefined
    const isAsStored = isStoredExactly && (text === initial || text === show(initial, context))
    const typed = parseTyped(text, { locale, isTyped: isTyped && !asksForNumberInput(options) }, options)
    const scale = type === 'money' ? scaleOf(options) : type === 'integer' ? 0 : 2
    if (scale === 0 && (typeof typed !== 'object' || typed.exponent < 0)) return refuse('integer', { example: '1234' })
    if (typeof typed !== 'object') {
      const example = localize(type === 'percent' ? '12.5' : 1234.56.toFixed(scale), locale)
      return refuse(typed === 'ambiguous' ? 'ambiguousNumber' : 'number', { example }, 'number')
    }
    if (type === 'money' && -typed.exponent > scale) return refuse('scale', { scale })

    const value = shift(typed, shiftOf(options))
    if (!Number.isFinite(toNumber(value))) return refuse('tooManyDigits')
    if (options.exact) return exactText(value, options)
    if (isStoredExactly && !isAsStored && !fitsNumber(value)) return refuse('tooManyDigits')
    const mustBeExact = type === 'integer' || type === 'money'
    return mustBeExact && !Number.isSafeInteger(toNumber(shift(typed, scale))) ? refuse('tooManyDigits') : toNumber(value)
  }

  function check (value: Amount, context: Context<Own>): Refusal | undefined {
    const { min = defaults.min, max = defaults.max, step = defaults.step } = context.options
    if (min !== undefined && isLess(value, min)) return refuse('min', { min: show(min, context) })
    if (max !== undefined && isLess(max, value)) return refuse('max', { max: show(max, context) })
    return step === undefined || isOnStep(value, step, min) ? undefined : refuse('step', { step: show(step, context) })
  }

  // A slider cannot be empty, and moves a value that is out of range or between steps.
  function suitsSlider (text: string, context: Context<Own>): boolean {
    if (text === '') return context.options.required !== false && context.initial === undefined
    return htmlNumber.test(text) && decimalOf(text) !== undefined && check(Number(text), context) === undefined
  }

  function nativeLimits (options: Own): Attributes {
    const { min = defaults.min, max = defaults.max, step = defaults.step } = options
    const text = (limit?: Amount): string | undefined => limit === undefined ? limit : plainText(limit, options)
    // With no min, a browser counts steps from the value that it was given, which may itself lie between two.
    return { min: text(min), max: text(max), step: (min !== undefined && text(step)) || 'any' }
  }

  function look ([text = '']: readonly string[], context: Context<Own>): Look {
    const { options } = context
    const unit = type === 'percent' ? '%' : options.currency && currencyOf(options.currency).symbol
    if (type === 'range' && suitsSlider(text, context)) {
      return { element: 'input', attributes: { type: 'range', ...nativeLimits(options) } }
    }
    if (asksForNumberInput(options)) {
      // It would blank text that it cannot read, and the visitor could not see what to correct.
      const isReadable = text === '' || htmlNumber.test(text)
      return { element: 'input', attributes: nativeLimits(options), unit, type: isReadable ? 'number' : 'text' }
    }
    // The number pads of some phones have no minus.
    const needsMinus = Number(options.min) < 0 || Number(options.max) < 0 || text.startsWith('-')
    const inputmode = needsMinus ? 'text' : type === 'integer' ? 'numeric' : 'decimal'
    return { element: 'input', attributes: { type: 'text', inputmode }, unit }
  }

  return {
    read (submitted, context, isFromPage) {
      // A number from JSON is the value itself: in no locale, and in cents if the field counts in those.
      const isValue = typeof submitted === 'number' || typeof submitted === 'bigint'
      if (isValue) return parse(plainText(submitted, context.options), undefined, context)
      const text = submittedText(submitted)
      return typeof text === 'string' ? parse(text, localeOf(context), context, isFromPage) : text
    },
    show: (value, context) => [show(value, context)],
    // No number can stand for it, and the visitor has nothing to mend.
    keep: (read, { initial }) => read instanceof Refusal && read.message === 'tooManyDigits' ? initial : read,
    store (value: Amount, before, { options }) {
      const exact = decimalOf(value)!
      if (typeof before === 'bigint' && exact.exponent >= 0) return BigInt(toText(exact))
      return typeof before === 'string' && decimalOf(before) ? exactText(exact, options) : undefined
    },
    check,
    look
  }
}

function assertOptions (type: Kind, options: Own): void {
  for (const name of ['min', 'max', 'step'] as const) {
    const isDecimalText = type === 'money' && typeof options[name] === 'string' && decimalOf(options[name])
    if (!isDecimalText) expectOption(type, options, name, 'number')
  }
  expectOption(type, options, 'scale', 'number')
  for (const name of ['exact', 'fraction']) expectOption(type, options, name, 'boolean')
  assertRegion(options)
  if (options.currency !== undefined && !/^[A-Z]{3}$/.test(options.currency)) {
    throw new TypeError(`The currency of field.money() is a code such as "EUR", not ${JSON.stringify(options.currency)}`)
  }
}

function numberField<Factory> (type: Kind, more: string[], defaults?: RangeOptions): Factory {
  const control = numberControl(type, defaults)
  return ((options?: Own) => {
    const made = inputField(type, options ?? {}, ['min', 'max', 'step', ...more], control)
    assertOptions(type, options ?? {})
    return made
  }) as Factory
}

export interface MoneyFactory {
  <Required extends boolean = true, Mapped extends boolean = true>(
    options: MoneyOptions & FieldOptions<string, Required, Mapped> & {
      /** Gives a decimal string such as `'19.90'`, which loses no digit. */
      exact: true
    }
  ): Made<string, Required, Mapped>
  <Required extends boolean = true, Mapped extends boolean = true>(
    options?: MoneyOptions & FieldOptions<number, Required, Mapped> & { exact?: false }
  ): Made<number, Required, Mapped>
}

export const number = numberField<FieldFactory<number, NumberOptions>>('number', ['locale'])
export const integer = numberField<FieldFactory<number, NumberOptions>>('integer', ['locale'])
export const money = numberField<MoneyFactory>('money', ['locale', 'currency', 'scale', 'minorUnits', 'exact'])
export const percent = numberField<FieldFactory<number, PercentOptions>>('percent', ['locale', 'fraction'])
export const range = numberField<FieldFactory<number, RangeOptions>>('range', [], { min: 0, max: 100, step: 1 })
