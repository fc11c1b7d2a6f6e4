/** An exact number: `digits` times ten to the power of `exponent`. `digits` has its sign, and no zero at either end. */
export interface Decimal {
  digits: string
  exponent: number
}

export function decimal (negative: boolean, written: string, exponent: number): Decimal {
  const significant = written.replace(/0+$/, '')
  const digits = significant.replace(/^0+/, '')
  if (digits === '') return { digits: '0', exponent: 0 }
  return { digits: negative ? `-${digits}` : digits, exponent: exponent + written.length - significant.length }
}

/** Reads a number as programs write it: a number, a bigint, a decimal string or an ORM's decimal object. */
export function decimalOf (value: unknown): Decimal | undefined {
  const match = /^([+-]?)(\d{0,400})(?:\.(\d{0,400}))?(?:e([+-]?\d{1,3}))?$/i.exec(String(value))
  const [, sign, whole = '', fraction = '', exponent = '0'] = match ?? []
  if (whole + fraction === '') return undefined
  return decimal(sign === '-', whole + fraction, Number(exponent) - fraction.length)
}

/** Moves the point to the right. Multiplying would turn 19.99 into 1998.9999999999998. */
export function shift ({ digits, exponent }: Decimal, places: number): Decimal {
  return { digits, exponent: digits === '0' ? 0 : exponent + places }
}

export const toNumber = ({ digits, exponent }: Decimal): number => Number(`${digits}e${exponent}`)

/** Writes every digit, and at least `places` after the point. */
export function toText ({ digits, exponent }: Decimal, places = 0): string {
  const sign = digits.startsWith('-') ? '-' : ''
  const after = Math.max(places, -exponent)
  const padded = (digits.slice(sign.length) + '0'.repeat(exponent + after)).padStart(after + 1, '0')
  return after === 0 ? sign + padded : `${sign}${padded.slice(0, -after)}.${padded.slice(-after)}`
}

/** Whether a number keeps every digit. */
export const fitsNumber = (value: Decimal): boolean => toText(decimalOf(toNumber(value))!) === toText(value)

/** Gives whole numbers that stand in the same proportions. */
function toCommonScale (values: readonly Decimal[]): bigint[] {
  const lowest = Math.min(...values.map(({ exponent }) => exponent))
  return values.map(({ digits, exponent }) => BigInt(digits) * 10n ** BigInt(exponent - lowest))
}

/** A number or a decimal string. */
export type Amount = number | string

export function isLess (left: Amount, right: Amount): boolean {
  // Only digits that a number cannot hold need the exact comparison.
  if (Number(left) !== Number(right)) return Number(left) < Number(right)
  const [first, second] = toCommonScale([decimalOf(left)!, decimalOf(right)!])
  return first! < second!
}

/** Whether a value lies a whole number of steps from `base`. */
export function isOnStep (value: Amount, step: Amount, base: Amount = 0): boolean {
  const decimals = [value, step, base].map(decimalOf)
  if (decimals.includes(undefined) || Number(step) === 0) return true
  const [scaledValue, scaledStep, scaledBase] = toCommonScale(decimals as Decimal[])
  if ((scaledValue! - scaledBase!) % scaledStep! === 0n) return true
  // A step such as 1/3, or a sum such as 0.1 + 0.2, has no exact decimal.
  const steps = (Number(value) - Number(base)) / Number(step)
  return Math.abs(steps) < 1e9 && Math.abs(steps - Math.round(steps)) <= 1e-7
}
