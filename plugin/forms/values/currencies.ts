import { type Notation, notationOfFormat } from './numbers.js'
import { remember } from './remember.js'
import { toAscii } from './text.js'

const formatOf = (locale: string, currency: string, options?: Intl.NumberFormatOptions): Intl.NumberFormat =>
  new Intl.NumberFormat(locale, { style: 'currency', currency, ...options })

const signIn = (format: Intl.NumberFormat, amount: number): string =>
  format.formatToParts(amount).find(({ type }) => type === 'currency')?.value ?? ''

/** The sign to show beside an input, and the number of decimal places. */
export const currencyOf = remember((currency) => {
  const format = formatOf('en', currency, { currencyDisplay: 'narrowSymbol' })
  return { symbol: signIn(format, 1), scale: format.resolvedOptions().maximumFractionDigits! }
})

// Between them, these take every plural form of a currency's name.
const amounts = [0, 1, 1.5, 2, 3, 5, 11, 20, 100, 1e6]

function signsIn (locale: string, currency: string): string[] {
  return (['symbol', 'narrowSymbol', 'code', 'name'] as const).flatMap((currencyDisplay) => {
    const format = formatOf(locale, currency, { currencyDisplay, minimumFractionDigits: 0, maximumFractionDigits: 1 })
    return amounts.map((amount) => toAscii(signIn(format, amount)).toLowerCase())
  })
}

const spellings = remember((key) => {
  const [currency, locale] = key.split(' ') as [string, string]
  const signs = new Set([...signsIn(locale, currency), ...signsIn('en', currency)].filter(Boolean))
  return {
    signs: [...signs].sort((first, second) => second.length - first.length),
    notation: notationOfFormat(formatOf(locale, currency, { minimumFractionDigits: 2 }))
  }
})

/** How a locale writes amounts of a currency, which in Austria or French Switzerland is not how it writes numbers. */
export const moneyNotation = (currency: string, locale: string): Notation => spellings(`${currency} ${locale}`).notation

/** Takes the currency's sign, code or name off an amount, and puts a minus where a number has it. */
export function bareAmount (typed: string, currency: string | undefined, locale = 'en'): string {
  if (typed.length > 400) return typed
  let text = toAscii(typed).toLowerCase()
  const signs = currency && /[^\d .,-]/.test(text) ? spellings(`${currency} ${locale}`).signs : []
  for (const sign of signs) {
    const at = text.indexOf(sign)
    const [before, after] = [text.slice(0, at), text.slice(at + sign.length)]
    if (at === -1 || (/\d/.test(before) && /\d/.test(after))) continue
    text = before + after
    break
  }
  // Accountants write a loss in brackets, and some locales put the minus last.
  const [, bracketed, trailed] = /^(?:\((.+)\)|(.*\d) ?-)$/.exec(text.trim()) ?? []
  const loss = bracketed ?? trailed
  return loss === undefined ? text : `-${loss.trim()}`
}
