import { refuse } from '../messages.js'
import { type Control, type Field, type FieldOptions, inputField, type RoleOf } from './field.js'

function read (submitted: unknown): unknown {
  // Hand-written forms put a hidden 0 before the checkbox, so that the last value counts.
  const last: unknown = Array.isArray(submitted) ? submitted.at(-1) : submitted
  if (last == null) return null
  const text = typeof last === 'object' ? undefined : String(last).trim().toLowerCase()
  if (['1', 'on', 'true', 'yes'].includes(text!)) return true
  return ['', '0', 'off', 'false', 'no'].includes(text!) ? null : refuse('invalid')
}

/** How databases that have no booleans spell them, as unticked and ticked. */
const storedPairs: readonly (readonly [unknown, unknown])[] = [
  [0, 1],
  [0n, 1n],
  ['0', '1'],
  ['f', 't'],
  ['F', 'T'],
  ['n', 'y'],
  ['N', 'Y'],
  ['false', 'true'],
  ['no', 'yes']
]

export function isTicked (stored: unknown): boolean {
  // MySQL gives a BIT as a buffer.
  if (stored instanceof Uint8Array) return stored.some(Boolean)
  return read(stored) === true || storedPairs.some(([, ticked]) => stored === ticked)
}

const control: Control = {
  read,
  show: (value) => isTicked(value) ? ['1'] : [],
  store: (ticked: boolean, before) => storedPairs.find((pair) => pair.includes(before))?.[Number(ticked)],
  look: (shown) => ({ element: 'input', attributes: { type: 'checkbox', value: '1', checked: read(shown) === true } }),
  empty: () => false,
  silent: true
}

export function checkbox<Mapped extends boolean = true> (
  options: FieldOptions<boolean, boolean, Mapped> = {}
): Field<boolean, RoleOf<Mapped>> {
  return inputField('checkbox', options, [], control)
}
