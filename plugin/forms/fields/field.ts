import type { Attributes } from '../../html/attributes.js'
import type { Html } from '../../html/html.js'
import { assertKnownOptions } from '../../known-options.js'
import type { Limits } from '../limits.js'
import { assertMessages, type Messages, type Refusal } from '../messages.js'
import type { Shape } from '../schema/shape.js'

/** What `validate` gives: nothing or `false` when all is well, else a message, several, or messages by path. */
export type Verdict =
  | string | readonly string[] | { readonly [path: string]: string | readonly string[] | false | null | undefined }
  | false | null | undefined | void

/** The options of every field. */
export interface FieldOptions<Value, Required extends boolean = boolean, Mapped extends boolean = boolean> {
  /** Checked in the browser and on the server. An optional field that is left empty gives `null`. */
  required?: Required
  /** The default comes from the name. `false` keeps it for screen readers only. */
  label?: string | Html | false
  help?: string | Html
  /** More attributes for the control. */
  attr?: Attributes
  /** Keeps the initial value, whatever is submitted. */
  disabled?: boolean
  /** `false` leaves the field out of `data`; use `form.get()` and `form.set()`. */
  mapped?: Mapped
  /** Shown where the initial data has no value. */
  default?: NoInfer<Value>
  messages?: Messages
  /** Runs when the field has a value that passed its constraints. `data` is the whole form, as far as it was read. */
  validate?: (value: NoInfer<Value>, data: Readonly<Record<string, unknown>>) => Verdict | PromiseLike<Verdict>
}

export type Options = FieldOptions<unknown> & Readonly<Record<string, unknown>>

/** What a control knows while it reads or shows a value. */
export interface Context<Own = Options> {
  options: Own
  locale: string | undefined
  timeZone: string
  limits: Limits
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
  /** Shown beside the control: a currency. */
  unit?: string
}

/** The behaviour of a field that holds one value. */
export interface Control<Own = Options> {
  /** Gives the value, a refusal, or `null` for nothing. */
  read (submitted: unknown, context: Context<Own>): unknown
  /** Gives the text that stands for a value in the page. */
  show (value: unknown, context: Context<Own>): string[]
  /** Checks constraints, which a button can skip. */
  check? (value: never, context: Context<Own>): Refusal | undefined
  look (shown: readonly string[], context: Context<Own>): Look
  /** What stands for no value, where that is not `null`. Such a field is optional by default. */
  empty? (options: Own): false | never[] | null
  /** Browsers send nothing at all for it when it is empty. */
  silent?: boolean
}

export interface Schema {
  shape: Shape | undefined
  /** Whether its messages are fit to show. Where they are not, fields check the guessed constraints themselves. */
  speaks: boolean
  validate (input: unknown): Promise<{ value?: unknown, issues?: readonly Issue[] }>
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
}

export type InputSpec = Common & { kind: 'input', control: Control }
export type GroupSpec = Common & { kind: 'group', fields: ReadonlyMap<string, Spec>, schema?: Schema }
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
    throw new TypeError(`${place} must be a field such as field.text(); it got ${found}`)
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

const commonOptions = ['required', 'label', 'help', 'attr', 'disabled', 'mapped', 'default', 'messages', 'validate']

/** Checks a field's options, and gives the part of its spec that every kind has. */
export function common (type: string, given: object, own: readonly string[], shared = commonOptions): Common {
  const known = [...shared, ...own]
  assertKnownOptions(`field.${type}()`, given, known)
  const options: Options = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined))
  if (options.messages) assertMessages(options.messages)
  for (const name of ['required', 'disabled', 'mapped']) expectOption(type, options, name, 'boolean')
  if (shared.includes('validate')) expectOption(type, options, 'validate', 'function')
  return { type, known, options, rules: options }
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
  control: Control<never>
): Result {
  return new Field({ kind: 'input', ...common(type, options, own), control: control as unknown as Control }) as Result
}

export function emptyValue (spec: InputSpec): false | never[] | null {
  return spec.control.empty?.(spec.options) ?? null
}

export function isRequired (spec: Spec): boolean {
  if (spec.options.required !== undefined) return spec.options.required
  if (spec.kind === 'repeated') return isRequired(spec.input)
  return spec.kind === 'input' ? emptyValue(spec) === null : spec.kind === 'group'
}

export function isMapped (spec: Spec): boolean {
  return spec.kind !== 'button' && spec.options.mapped !== false
}

/** Whether a field, or any field inside it, passes a test. */
export function holds (spec: Spec, test: (spec: Spec) => boolean): boolean {
  if (test(spec)) return true
  if (spec.kind === 'group') return [...spec.fields.values()].some((inner) => holds(inner, test))
  if (spec.kind === 'collection') return holds(spec.row, test)
  return spec.kind === 'repeated' && test(spec.input)
}

/** Whether a browser is sure to send something for a field, even when it is left empty. */
export function alwaysSent (spec: Spec): boolean {
  if (spec.options.disabled) return false
  if (spec.kind === 'group') return [...spec.fields.values()].some(alwaysSent)
  if (spec.kind === 'repeated') return alwaysSent(spec.input)
  return spec.kind === 'input' && !spec.control.silent
}
