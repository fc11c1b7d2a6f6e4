import { type Refusal, refuse } from '../messages.js'
import { localize, parseDecimal, toNumber } from '../values/numbers.js'
import { assertRegion } from '../values/region.js'
import { remember } from '../values/remember.js'
import { submittedText } from './custom.js'
import { type Context, type Control, expectOption, type FieldFactory, inputField, type Look } from './field.js'

export interface RangeOptions {
  min?: number
  max?: number
  /** Counted from `min`, or else from 0. */
  step?: number
}

export interface NumberOptions extends RangeOptions {
  /** How the number is typed, as in `'de'` for 1.234,56. */
  locale?: string
}

export interface MoneyOptions extends NumberOptions {
  /** An ISO 4217 code such as `'EUR'`. It is shown beside the input, and sets `scale`. */
  currency?: string
  /** The most decimal places. The default is the currency's, or 2. */
  scale?: number
  /** Gives 1999 for 19.99. `min`, `max` and `step` then count in cents too. */
  minorUnits?: boolean
}

type Own = MoneyOptions & { required?: boolean }

const currencyOf = remember((currency) => {
  const symbols = (['narrowSymbol', 'symbol'] as const).map((currencyDisplay) =>
    new Intl.NumberFormat('en', { style: 'currency', currency, currencyDisplay }).formatToParts(1)[0]!.value)
  const { maximumFractionDigits } = new Intl.NumberFormat('en', { style: 'currency', currency }).resolvedOptions()
  return { symbol: symbols[0]!, signs: [currency, symbols[1]!, symbols[0]!], scale: maximumFractionDigits! }
})

function withoutCurrency (text: string, currency: string | undefined): string {
  const sign = currency && currencyOf(currency).signs.find((sign) => text.replace(/^-/, '').startsWith(sign) || text.endsWith(sign))
  return sign ? text.replace(sign, '') : text
}

function numberControl (type: 'number' | 'integer' | 'money' | 'range', defaults: RangeOptions = {}): Control<Own> {
  const scaleOf = ({ scale, currency }: Own): number => scale ?? (currency ? currencyOf(currency).scale : 2)
  const shiftOf = (options: Own): number => options.minorUnits ? scaleOf(options) : 0
  // A slider always sends a point.
  const localeOf = (context: Context<Own>): string | undefined => type === 'range' ? undefined : context.locale

  function plainText (value: unknown, options: Own): string {
    const decimal = type === 'money' ? parseDecimal(String(value), undefined) : undefined
    if (decimal === undefined) return String(value)
    const places = Math.max(scaleOf(options), shiftOf(options) - decimal.exponent)
    return toNumber(decimal, -shiftOf(options)).toFixed(Math.min(places, 100))
  }
  const show = (value: unknown, context: Context<Own>): string =>
    localize(plainText(value, context.options), localeOf(context))

  function parse (text: string, locale: string | undefined, options: Own): number | Refusal {
    const decimal = parseDecimal(withoutCurrency(text, options.currency), locale)
    const scale = type === 'money' ? scaleOf(options) : type === 'integer' ? 0 : 2
    if (scale === 0 && (decimal === undefined || decimal.exponent < 0)) return refuse('integer', { example: '1234' })
    if (decimal === undefined) return refuse('number', { example: localize(1234.56.toFixed(scale), locale) })
    if (type === 'money' && -decimal.exponent > scale) return refuse('scale', { scale })

    const value = toNumber(decimal, shiftOf(options))
    const exact = type === 'integer' || type === 'money'
      ? Number.isSafeInteger(toNumber(decimal, scale))
      : Number.isFinite(value)
    return exact ? value : refuse('tooManyDigits')
  }

  function look ([text]: readonly string[], context: Context<Own>): Look {
    const options = { ...defaults, ...context.options }
    const unit = options.currency && currencyOf(options.currency).symbol
    // A number input speaks the browser's language, not the form's, and blanks text that it cannot read.
    if (localeOf(context) || (text && !/^-?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?$/i.test(text))) {
      // The number pads of phones have no minus.
      const inputmode = (options.min ?? -1) >= 0 && (type === 'integer' ? 'numeric' : 'decimal')
      return { element: 'input', attributes: { type: 'text', inputmode }, unit }
    }
    const [min, max, step] = [options.min, options.max, options.step]
      .map((limit) => limit === undefined ? limit : plainText(limit, options))
    const anyStep = type === 'money' ? (10 ** -scaleOf(options)).toFixed(scaleOf(options)) : type !== 'integer' && 'any'
    // A slider cannot be empty.
    const slider = type === 'range' && (Boolean(text) || options.required !== false)
    return { element: 'input', attributes: { type: slider ? 'range' : 'number', min, max, step: step ?? anyStep }, unit }
  }

  return {
    read (submitted, context) {
      // A number from JSON is the value itself: in no locale, and in cents if the field counts in those.
      if (typeof submitted === 'number') return parse(plainText(submitted, context.options), undefined, context.options)
      const text = submittedText(submitted)
      return typeof text === 'string' ? parse(text, localeOf(context), context.options) : text
    },
    show: (value, context) => [show(value, context)],
    check (value: number, context) {
      const { min, max, step } = { ...defaults, ...context.options }
      if (min !== undefined && value < min) return refuse('min', { min: show(min, context) })
      if (max !== undefined && value > max) return refuse('max', { max: show(max, context) })
      const steps = step ? (value - (min ?? 0)) / step : 0
      return Math.abs(steps - Math.round(steps)) > 1e-7 ? refuse('step', { step: show(step, context) }) : undefined
    },
    look
  }
}

function numberField<Options extends RangeOptions> (
  type: Parameters<typeof numberControl>[0],
  more: string[],
  defaults?: RangeOptions
): FieldFactory<number, Options> {
  const control = numberControl(type, defaults)
  return (given) => {
    const options: Own = given ?? {}
    const made = inputField<never>(type, options, ['min', 'max', 'step', ...more], control)
    for (const name of ['min', 'max', 'step', 'scale']) expectOption(type, options, name, 'number')
    assertRegion(options)
    if (options.currency !== undefined && !/^[A-Z]{3}$/.test(options.currency)) {
      throw new TypeError(`The currency of field.money() is a code such as "EUR", not ${JSON.stringify(options.currency)}`)
    }
    return made
  }
}

export const number = numberField<NumberOptions>('number', ['locale'])
export const integer = numberField<NumberOptions>('integer', ['locale'])
export const money = numberField<MoneyOptions>('money', ['locale', 'currency', 'scale', 'minorUnits'])
export const range = numberField<RangeOptions>('range', [], { min: 0, max: 100, step: 1 })
