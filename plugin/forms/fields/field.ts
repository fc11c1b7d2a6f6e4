import type { Attributes, GivenAttributes } from '../../html/attributes.js'
import type { Html } from '../../html/html.js'
import { assertKnownOptions } from '../../known-options.js'
import { assertPlainOptions, type Compute, type MaybeComputed } from '../computed/scope.js'
import type { Limits } from '../limits.js'
import { assertMessages, type Messages, type Refusal } from '../messages.js'
import type { Shape } from '../schema/shape.js'
import { isPlain } from '../values/records.js'

/** What `validate` gives: nothing or `false` when all is well, else a message, several, or messages by path. */
export type ValidationResult =
  | string | readonly string[] | { readonly [path: string]: string | readonly string[] | false | null | undefined }
  | false | null | undefined | void

/** A function that checks a value, or one for each validation group. That of `default` always runs. */
export type Validation<Arguments extends unknown[]> =
  | Validator<Arguments>
  | { readonly [group: string]: Validator<Arguments> }

type Validator<Arguments extends unknown[]> = (...given: Arguments) => ValidationResult | PromiseLike<ValidationResult>

/** A class whose constructor needs no arguments, or a function that builds the instance from a form's valid values. */
export type DataClass<Instance, Values> = (new () => Instance) | ((values: Values) => Instance)

// `includes` gives a boolean, so a field with groups is inferred to be one that may or may not be required.
type Groups<Required> = readonly string[] & { includes (group: never): Required }

/** What makes a field follow others. */
export interface DependentOptions<Required extends boolean = boolean> {
  /** The fields whose values its functions need. The page updates it when one of them changes. */
  dependsOn?: readonly string[]
  /** While it gives nothing true, the field is not shown, required or read. */
  // As with groups, the member that every function has makes its field one that may or may not be required.
  when?: Compute<unknown> & { hasOwnProperty (name: never): Required }
}

/** The options of every field. */
export interface FieldOptions<Value, Required extends boolean = boolean, Mapped extends boolean = boolean>
  extends DependentOptions<Required> {
  /** Checked in the browser and on the server. An optional field that is left empty gives `null`. */
  required?: Required
  /** The default comes from the name. `false` keeps it for screen readers only. */
  label?: MaybeComputed<string | Html | false>
  help?: MaybeComputed<string | Html>
  /** More attributes for the control. */
  attr?: GivenAttributes
  /** Keeps the initial value, whatever is submitted. */
  disabled?: boolean
  /** `false` leaves the field out of `data`; use `form.get()` and `form.set()`. */
  mapped?: Mapped
  /** Shown where the initial data has no value. */
  default?: MaybeComputed<NoInfer<Value>>
  messages?: Messages
  /** Runs when the field has a value that passed its constraints. `data` is the whole form, as far as it was read. */
  validate?: Validation<[value: NoInfer<Value>, data: Readonly<Record<string, unknown>>]>
  /** Its `required`, constraints and `validate` apply only when one of these validation groups is chosen. */
  groups?: Groups<Required>
}

/** The options of a field that is being shown or read, whose functions have given their values. */
export type Options = Omit<FieldOptions<unknown>, 'label' | 'help'> & {
  label?: string | Html | false
  help?: string | Html
} & Readonly<Record<string, unknown>>

/** What a control knows while it reads or shows a value. */
export interface Context<Own = Options> {
  options: Own
  locale: string | undefined
  timeZone: string
  limits: Limits
  /** The value that the field started with, in the form in which the app holds it. */
  initial: unknown
}

export interface Option {
  value: string
  label: string
  disabled: boolean
  group: string | undefined
}

/** How a control looks, before a theme dresses it. */
export interface Look {
  element: 'input' | 'textarea' | 'select' | 'choices'
  attributes: Attributes
  options?: readonly Option[]
  /** Shown beside the control: a currency or a percent sign. */
  unit?: string
  /** The type of an input, where it must win over one that the app gives in `attr`. */
  type?: string
}

/** The behaviour of a field that holds one value. */
export interface Control<Own = Options> {
  /** Gives the value, a refusal, or `null` for nothing. */
  read (submitted: unknown, context: Context<Own>, isFromPage?: boolean): unknown
  /** Gives the text that stands for a value in the page. */
  show (value: unknown, context: Context<Own>): string[]
  /** Gives the value of a control that was left as it was shown, where that is not what `read` made of it. */
  keep? (read: unknown, context: Context<Own>): unknown
  /** Gives a value in the form of the one that it replaces, such as a `Date`; or nothing, if that tells it nothing. */
  store? (value: never, before: unknown, context: Context<Own>): unknown
  /** Gives back what a page of version 0.1.0 lost of a stored value that the visitor left alone. */
  restore? (submitted: unknown, context: Context<Own>): unknown
  /** Checks constraints, which a button can skip. */
  check? (value: never, context: Context<Own>): Refusal | undefined
  look (shown: readonly string[], context: Context<Own>): Look
  /** Whether it is an `<input>` that looks with this text just as it does with none, but for its `value`. */
  looksUsual? (shown: string, context: Context<Own>): boolean
  /** What stands for no value, where that is not `null`. Such a field is optional by default. */
  empty? (options: Own): false | never[] | null
  /** Browsers send nothing at all for it when it is empty. */
  silent?: boolean
  /** Its value is picked from a list. */
  chooses?: boolean
  /** That list is found by searching. */
  looksUp?: boolean
  /** Any change to its text is an edit, even one that reads as the same value. */
  literal?: boolean
  /** Its value never goes into the page, so an empty control does not mean that the value was cleared. */
  writeOnly?: boolean
}

export interface Schema {
  shape: Shape | undefined
  /** Whether its messages are fit to show. Where they are not, fields check the guessed constraints themselves. */
  speaks: boolean
  /** Whether it can be told to pass over a property. */
  spares: boolean
  /** Whether it writes into its input, which must then hold none of the record's own objects. */
  writesDefaults?: boolean
  /** Whether version 0.1.0 could not describe it. */
  wasOpaque?: boolean
  /** `spared` has the names of the properties in `input` that it must let through as they are. */
  validate (input: unknown, spared: ReadonlySet<string>): Promise<{ value?: unknown, issues?: readonly Issue[] }>
}

export interface Issue {
  path: readonly string[]
  message: string | Refusal
}

interface Common {
  /** The name after `field.` */
  type: string
  known: readonly string[]
  /** The options as given, and under them those guessed from a schema. */
  options: Options
  /** The options that the field enforces; the rest are left to the schema. */
  rules: Options
  /** The validation groups that its rules are in, or that a button chooses. */
  groups?: readonly string[] | undefined
  /** Whether it only holds options, for the field that a schema is to put in its place. */
  awaitsGuess?: boolean
  /** Whether the app left the whole field to a schema. */
  guessed?: boolean
  /** Asks the schema for its default, which may be a new one each time. */
  makeDefault?: () => unknown
  /** Of a computed field in one form: whether it is yet to be worked out, switched off by `when`, or in use. */
  state?: 'pending' | 'off' | 'on'
  /** Whether its `default` came from a function. */
  hasComputedDefault?: boolean
}

/** Turns a value between the form in which the model holds it and that of its field. */
export interface Transformer {
  toForm (stored: unknown): unknown
  toModel (value: unknown, context: object): unknown
}

export type InputSpec = Common & { kind: 'input', control: Control, transformer?: Transformer }
export type GroupSpec = Common & {
  kind: 'group'
  fields: ReadonlyMap<string, Spec>
  /** Its own schema, if it is a whole definition. */
  schema?: Schema
  /** What its own schema, or that of a form round it, says of it. */
  shape?: Shape
  /** The `validate` of the definition that it embeds. That of its own options runs after it. */
  innerValidate?: Options['validate']
  /** The property of its record that changes with each save. */
  version?: string
}
export type CollectionSpec = Common & { kind: 'collection', row: Spec }
export type RepeatedSpec = Common & { kind: 'repeated', input: InputSpec }
export type Spec = InputSpec | GroupSpec | CollectionSpec | RepeatedSpec | Common & { kind: 'button' }

export type Role = 'mapped' | 'unmapped' | 'button' | 'skipping button'

/**
 * One field of a form. Make one with `field.text()` and its like; it can be used in any number of forms.
 *
 * @example
 * const title: Field<string> = field.text({ maxLength: 80 })
 */
export class Field<Value = unknown, Part extends Role = 'mapped'> {
  /** For type inference only. */
  declare readonly '~types': { value: Value, role: Part }
  readonly #spec: Spec

  constructor (spec: Spec) {
    this.#spec = spec
  }

  static specOf (field: unknown, place: string): Spec {
    if (field instanceof Field) return field.#spec
    const found = typeof field === 'function' ? 'a function (call it)' : field === null ? 'null' : typeof field
    const hint = isPlain(field) ? '. To give options to a field of the schema, write field.guess(options)' : ''
    throw new TypeError(`${place} must be a field such as field.text(); it got ${found}${hint}`)
  }
}

export type Fields = Readonly<Record<string, Field<unknown, Role>>>
export type RoleOf<Mapped extends boolean> = Mapped extends false ? 'unmapped' : 'mapped'
export type Made<Value, Required extends boolean, Mapped extends boolean> =
  Field<Required extends true ? Value : Value | null, RoleOf<Mapped>>

/**
 * A function like `field.text`, as `field.define()` gives.
 *
 * @example
 * const slug: FieldFactory<string, object> = field.define({ type: 'slug', parse: (text) => text.toLowerCase() })
 */
export type FieldFactory<Value, Own> = <Required extends boolean = true, Mapped extends boolean = true>(
  options?: Own & FieldOptions<Value, Required, Mapped>
) => Made<Value, Required, Mapped>

export const dependentOptions = ['dependsOn', 'when']

const ruleOptions = ['required', 'messages', 'validate', 'groups']
const commonOptions = ['label', 'help', 'attr', 'disabled', 'mapped', 'default', ...ruleOptions, ...dependentOptions]

const ownFunctions = ['choices', 'choiceValue', 'choiceLabel', 'search', 'find', 'current']
const functionOptions = ['label', 'repeatLabel', 'help', 'default', 'when', 'validate', 'dataClass', ...ownFunctions]

function assertDependent (type: string, { dependsOn = [], when }: Options): void {
  expectOption(type, { when }, 'when', 'function')
  if (Array.isArray(dependsOn) && dependsOn.every((name) => typeof name === 'string')) return
  throw new TypeError(`The dependsOn option of field.${type}() is a list of names, as in dependsOn: ['country']; it got ${JSON.stringify(dependsOn)}`)
}

export function assertGroups (owner: string, groups: unknown): void {
  if (groups === undefined || (Array.isArray(groups) && groups.every((group) => typeof group === 'string'))) return
  throw new TypeError(`The groups option of ${owner} is a list of names, as in groups: ['publish']; it got ${JSON.stringify(groups)}`)
}

function assertValidation (type: string, options: Options, groups: Common['groups']): void {
  const byGroup = isPlain(options.validate) ? Object.values(options.validate) : [options.validate]
  for (const validate of byGroup) expectOption(type, { validate }, 'validate', 'function')
  if (groups?.length === 0) {
    throw new TypeError(`The groups of field.${type}() are empty, so its rules would never apply; name one, or leave the option out`)
  }
}

/** Checks a field's options, and gives the part of its spec that every kind has. `free` ones may hold anything. */
export function common (
  type: string,
  given: object,
  own: readonly string[],
  shared = commonOptions,
  free: readonly string[] = []
): Common {
  const known = [...shared, ...own]
  assertKnownOptions(`field.${type}()`, given, known)
  const options: Options = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined))
  const checked: Options = Object.fromEntries(Object.entries(options).filter(([name]) => !free.includes(name)))
  assertPlainOptions(`field.${type}()`, checked, functionOptions)
  assertDependent(type, checked)
  if (options.messages) assertMessages(options.messages)
  for (const name of ['required', 'disabled', 'mapped']) expectOption(type, options, name, 'boolean')
  // A type of the app's may have an option of its own by that name.
  const groups = own.includes('groups') ? undefined : options.groups
  assertGroups(`field.${type}()`, groups)
  if (shared.includes('validate')) assertValidation(type, options, groups)
  return { type, known, options, rules: options, groups }
}

export function expectOption (type: string, options: object, name: string, expected: 'boolean' | 'number' | 'function'): void {
  const value = (options as Options)[name]
  if (value !== undefined && (typeof value !== expected || Number.isNaN(value))) {
    throw new TypeError(`The ${name} option of field.${type}() must be a ${expected}, not ${JSON.stringify(value)}`)
  }
}

export function inputField<Result> (
  type: string,
  options: object,
  own: readonly string[],
  control: Control<never>,
  free?: readonly string[]
): Result {
  const spec = common(type, options, own, commonOptions, free)
  return new Field({ kind: 'input', ...spec, control: control as unknown as Control }) as Result
}

export function emptyValue (spec: InputSpec): false | never[] | null {
  return spec.control.empty?.(spec.options) ?? null
}

export function isRequired (spec: Spec): boolean {
  if (spec.options.required !== undefined) return spec.options.required
  if (spec.kind === 'repeated') return isRequired(spec.input)
  return spec.kind === 'input' ? emptyValue(spec) === null : spec.kind === 'group'
}

export function defaultOf (spec: Spec): unknown {
  return spec.makeDefault ? spec.makeDefault() : spec.options.default
}

export const transformerOf = (spec: Spec): Transformer | undefined => spec.kind === 'input' ? spec.transformer : undefined

/** Gives a value of the model as its field takes it. */
export function inFieldForm (spec: Spec, stored: unknown): unknown {
  const transformer = transformerOf(spec)
  return transformer && stored != null ? transformer.toForm(stored) ?? null : stored
}

export function isMapped (spec: Spec): boolean {
  return spec.kind !== 'button' && spec.options.mapped !== false
}

/** Whether a field is a password or a file, whose value no page shows. */
export function isWriteOnly (spec: Spec): boolean {
  return spec.kind === 'repeated' ? isWriteOnly(spec.input) : spec.kind === 'input' && spec.control.writeOnly === true
}

/** Whether a field, or any field inside it, passes a test. */
export function holds (spec: Spec, test: (spec: Spec) => boolean): boolean {
  if (test(spec)) return true
  if (spec.kind === 'group') {
    for (const inner of spec.fields.values()) if (holds(inner, test)) return true
    return false
  }
  if (spec.kind === 'collection') return holds(spec.row, test)
  return spec.kind === 'repeated' && test(spec.input)
}

/** Gives `holds` for a test that goes by the definition alone, and so is worked out once for each. */
export function holding (test: (spec: Spec) => boolean): (spec: Spec) => boolean {
  const answers = new WeakMap<Spec, boolean>()
  return (spec) => {
    let answer = answers.get(spec)
    if (answer === undefined) answers.set(spec, answer = holds(spec, test))
    return answer
  }
}

export const holdsFiles = holding(({ type }) => type === 'file')

/** Whether a browser is sure to send something for a field, even when it is left empty. */
export function alwaysSent (spec: Spec): boolean {
  if (spec.options.disabled || typeof spec.options.when === 'function') return false
  if (spec.kind === 'group') return [...spec.fields.values()].some(alwaysSent)
  if (spec.kind === 'repeated') return alwaysSent(spec.input)
  return spec.kind === 'input' && !spec.control.silent
}
