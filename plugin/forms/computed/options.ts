// Which options of a field are worked out for each use of its form.
import { holding, type Spec } from '../fields/field.js'

/** A type of the app's may have an option of its own by one of these names. */
function sharedOption ({ known, options }: Spec, name: string): unknown {
  return known.indexOf(name) === known.lastIndexOf(name) ? options[name] : undefined
}

export const dependsOnOf = (spec: Spec): readonly string[] => sharedOption(spec, 'dependsOn') as string[] | undefined ?? []

export const hasCondition = (spec: Spec): boolean => sharedOption(spec, 'when') !== undefined

export const isLookup = (spec: Spec): boolean => spec.kind === 'input' && spec.control.looksUp === true

/** The options, beside `when`, that are functions of the data and the request. */
export function computedNames (spec: Spec): string[] {
  const names = ['label', 'help', 'default']
  if (spec.kind === 'repeated') names.push('repeatLabel')
  if (spec.kind === 'input' && spec.control.chooses) names.push('choices')
  return names.filter((name) => typeof sharedOption(spec, name) === 'function')
}

const answers = new WeakMap<Spec, boolean>()

/** Whether a field as it was declared must be worked out before it can be shown or read. */
export function isComputed (spec: Spec): boolean {
  if (spec.state !== undefined) return false
  if (!answers.has(spec)) {
    answers.set(spec, isLookup(spec) || hasCondition(spec) || dependsOnOf(spec).length + computedNames(spec).length > 0)
  }
  return answers.get(spec)!
}

export const holdsComputed = holding(isComputed)

/** A field with other values for some of its options. */
export function withOptions (spec: Spec, values: object, state: NonNullable<Spec['state']>): Spec {
  return { ...spec, options: { ...spec.options, ...values }, rules: { ...spec.rules, ...values }, state }
}

/** Stands for a field that is switched off, or is not yet worked out. It keeps its initial value, as if disabled. */
export function standIn (spec: Spec, state: 'off' | 'pending'): Spec {
  const blanks = Object.fromEntries(computedNames(spec).map((name) => [name, undefined]))
  const values = { ...blanks, default: undefined, disabled: true, required: false }
  return { ...withOptions(spec, values, state), makeDefault: undefined }
}
