// A field that is misspelt, or whose property has no setter, would lose what the visitor typed with no sign of it.
import { type GroupSpec, isMapped, isWriteOnly } from '../fields/field.js'
import { isObject, isPlain } from '../values/records.js'
import { hasProperty, isWritable } from './properties.js'

/** Tells the developer of a likely mistake. */
export type Warn = (code: `TURBO_${string}`, message: string) => void

export const warnProcess: Warn = (code, message) => process.emitWarning(message, { code })

const reported = new WeakMap<GroupSpec['fields'], Set<string>>()

function report (group: GroupSpec, record: object, name: string, warn: Warn): void {
  const className = record.constructor.name || 'The object'
  const fault = hasProperty(record, name)
    ? `${className} can give "${name}" but has no way to take it; add a setter, or disable the field`
    : `${className} has no property "${name}", and no getter or setter for it; correct the field's name, declare the property, or give the field mapped: false`
  const earlier = reported.get(group.fields) ?? new Set()
  if (earlier.has(fault)) return
  reported.set(group.fields, earlier.add(fault))
  warn('TURBO_FORM_NO_PROPERTY', fault)
}

/** A parsed query, for one, has a prototype but no class. */
function isChecked (record: unknown): record is object {
  if (!isObject(record) || isPlain(record) || process.env.NODE_ENV === 'production') return false
  const { constructor } = record as object
  return typeof constructor === 'function' && constructor.name !== 'Object'
}

/** Reports the fields that a class instance has nothing to show for. */
export function checkReadable (group: GroupSpec, record: unknown, warn: Warn): void {
  // An instance of one branch of a union lacks the fields of the others.
  if (!isChecked(record) || group.shape?.variants) return
  for (const [name, spec] of group.fields) {
    if (isMapped(spec) && !isWriteOnly(spec) && !hasProperty(record, name)) report(group, record, name, warn)
  }
}

/** Reports a field whose value is about to go to a class instance that has no place for it. */
export function checkWritable (group: GroupSpec, record: unknown, name: string, warn: Warn): void {
  if (isChecked(record) && !isWritable(record, name)) report(group, record, name, warn)
}
