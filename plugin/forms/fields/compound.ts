import type { GivenAttributes } from '../../html/attributes.js'
import type { Html } from '../../html/html.js'
import { isPromise, type MaybeComputed } from '../computed/scope.js'
import type { Draft, ValuesOf } from './data.js'
import {
  type CollectionSpec,
  common,
  type DataClass,
  dependentOptions,
  type DependentOptions,
  expectOption,
  Field,
  type FieldOptions,
  type Fields,
  type GroupSpec,
  type Made,
  type RoleOf,
  type Spec,
  transformerOf
} from './field.js'

/** The names that a rendered form uses for itself. */
export const reserved = Object.freeze({
  form: '_form',
  method: '_method',
  csrf: '_csrf',
  enter: '_enter',
  row: '_row',
  add: '_add',
  remove: '_remove'
})

/** More of them, which stand where no field's name can, or only in a form that asks for them. */
export const marks = Object.freeze({
  /** Tells a page that shows a record from one of version 0.1.0, which had none of these marks. */
  revision: '_form:revision',
  /** The identities of the records that a list showed. */
  list: '_list',
  /** Followed by a row's key: the identity of its record. */
  row: '_row_',
  up: '_up',
  down: '_down',
  version: '_version'
})

const reservedNames: readonly string[] = Object.values(reserved)

export function assertName (name: string, what: string): void {
  if (typeof name !== 'string' || !/^[\p{L}\p{N}_$-]+$/u.test(name)) {
    throw new TypeError(`${JSON.stringify(name)} cannot name a ${what}; use letters, digits, "_" and "-"`)
  }
  if (name in Object.prototype || reservedNames.includes(name)) {
    throw new TypeError(`"${name}" is reserved and cannot name a ${what}; choose another name`)
  }
}

export function groupSpec (fields: Fields, options: object): GroupSpec {
  if (isPromise(fields) || typeof fields === 'function') {
    throw new TypeError('Fields cannot be a promise or a function; make the whole definition one: defineForm(async ({ request }) => ({ fields }))')
  }
  if (typeof fields !== 'object' || fields === null || Array.isArray(fields) || fields instanceof Field) {
    throw new TypeError('Fields are given as an object: { title: field.text() }')
  }
  const specs = new Map<string, Spec>()
  for (const [name, field] of Object.entries(fields)) {
    assertName(name, 'field')
    specs.set(name, Field.specOf(field, `"${name}"`))
  }
  expectOption('group', options, 'dataClass', 'function')
  return { kind: 'group', ...common('group', options, ['dataClass']), fields: specs }
}

export const kRoot = Symbol('fastify-turbo.root')

/** A form definition, as far as another form needs to know it. */
export interface Embeddable<Data, Options> {
  readonly '~types': { data: Data, options: Options }
  [kRoot] (options: Partial<Options> | undefined): GroupSpec
}

/** The rules of all that lies inside such a field may be passed over, so it promises no more than a draft. */
type InGroups<Value, Mapped extends boolean> = FieldOptions<Value, boolean, Mapped> & { groups: readonly string[] }

export function group<Data, Options, Mapped extends boolean = true> (
  definition: Embeddable<Data, Options>,
  options: InGroups<Data, Mapped> & { options?: Partial<NoInfer<Options>> }
): Made<Draft<Data>, false, Mapped>
export function group<Data, Options, Required extends boolean = true, Mapped extends boolean = true> (
  definition: Embeddable<Data, Options>,
  options?: FieldOptions<Data, Required, Mapped> & { options?: Partial<NoInfer<Options>> }
): Made<Data, Required, Mapped>
export function group<
  List extends Fields,
  Instance extends object,
  Required extends boolean = true,
  Mapped extends boolean = true
> (
  fields: List,
  options: FieldOptions<ValuesOf<List>, Required, Mapped> & { dataClass: DataClass<Instance, ValuesOf<List>> }
): Made<Instance, Required, Mapped>
export function group<List extends Fields, Mapped extends boolean = true> (
  fields: List,
  options: InGroups<ValuesOf<List>, Mapped>
): Made<Draft<ValuesOf<List>>, false, Mapped>
export function group<List extends Fields, Required extends boolean = true, Mapped extends boolean = true> (
  fields: List,
  options?: FieldOptions<ValuesOf<List>, Required, Mapped>
): Made<ValuesOf<List>, Required, Mapped>
export function group (
  inner: Fields | Embeddable<unknown, object>,
  given: object = {}
): Field<unknown, RoleOf<boolean>> {
  if (typeof inner !== 'object' || inner === null || !(kRoot in inner)) return new Field(groupSpec(inner, given))

  const { options: passed, ...own } = given as { options?: object }
  const root = (inner as Embeddable<unknown, object>)[kRoot](passed)
  const { options: outer, groups } = common('group', own, [])
  const { validate: innerValidate, ...inherited } = root.options
  const options = { ...inherited, ...outer }
  // The buttons belong to the form when it stands alone.
  const fields = new Map([...root.fields].filter(([, spec]) => spec.kind !== 'button'))
  return new Field({ ...root, fields, options, rules: options, groups, innerValidate })
}

export interface CollectionOptions {
  /** The fewest rows. A new form starts with this many. */
  min?: number
  /** The most rows. */
  max?: number
  /** The label of the button that adds a row, or `false` to accept no new rows. */
  add?: string | false
  /** The label of the buttons that remove a row, or `false` to keep every initial row. */
  remove?: string | false
  /** Gives each row buttons that move it up and down. */
  move?: boolean
  /** The property that tells the records of rows apart. The default is `id` or `_id`; `false` goes by position. */
  key?: string | false
  /** Leaves out a new row in which nothing was entered. */
  dropBlank?: boolean
}

export const collectionOptions = (spec: CollectionSpec): CollectionOptions => spec.options as CollectionOptions

export function collection<Row, Mapped extends boolean = true> (
  row: Field<Row>,
  options: CollectionOptions & InGroups<Row[], Mapped>
): Field<Draft<Row[]>, RoleOf<Mapped>>
export function collection<Row, Mapped extends boolean = true> (
  row: Field<Row>,
  options?: CollectionOptions & FieldOptions<Row[], boolean, Mapped>
): Field<Row[], RoleOf<Mapped>>
export function collection (row: Field, options: CollectionOptions = {}): Field<unknown, RoleOf<boolean>> {
  const spec = Field.specOf(row, 'The row of field.collection()')
  if (spec.kind === 'button' || spec.options.mapped === false) {
    throw new TypeError('The row of field.collection() must hold a mapped value; put mapped: false on the collection itself')
  }
  if (typeof spec.options.when === 'function') {
    throw new TypeError('The row of field.collection() cannot be switched off; put when on the collection, or on the fields of its row')
  }
  for (const name of ['min', 'max']) expectOption('collection', options, name, 'number')
  for (const name of ['move', 'dropBlank']) expectOption('collection', options, name, 'boolean')
  const { key = false } = options
  if (key !== false && (typeof key !== 'string' || key === '' || spec.kind !== 'group')) {
    throw new TypeError(`The key of field.collection() names a property of rows that are groups, as in key: 'sku'; it got ${JSON.stringify(key)} for rows of field.${spec.type}()`)
  }
  const own = ['min', 'max', 'add', 'remove', 'move', 'key', 'dropBlank']
  return new Field({ kind: 'collection', ...common('collection', options, own), row: spec })
}

export interface RepeatedOptions<Mapped extends boolean> {
  /** The label of the first input, where the field inside has none. */
  label?: MaybeComputed<string | Html>
  /** The label of the second input. */
  repeatLabel?: MaybeComputed<string | Html>
  mapped?: Mapped
  messages?: FieldOptions<never>['messages']
}

export function repeated<Value, Part extends 'mapped' | 'unmapped', Mapped extends boolean = true> (
  input: Field<Value, Part>,
  options: RepeatedOptions<Mapped> = {}
): Field<Value, Mapped extends false ? 'unmapped' : Part> {
  const spec = Field.specOf(input, 'The first argument of field.repeated()')
  if (spec.kind !== 'input' || spec.type === 'file' || spec.awaitsGuess || spec.transformer) {
    const found = transformerOf(spec) ? 'transform' : spec.type
    throw new TypeError(`field.repeated() repeats one input, such as field.password(); it got field.${found}()`)
  }
  const { mapped, label, dependsOn, when } = spec.options
  const inherited = { mapped, label, ...spec.known.lastIndexOf('when') === spec.known.indexOf('when') && { dependsOn, when } }
  const shared = ['label', 'mapped', 'messages', ...dependentOptions]
  const own = common('repeated', { ...inherited, ...options }, ['repeatLabel'], shared)
  return new Field({ kind: 'repeated', ...own, input: spec })
}

export interface SubmitOptions<Validate extends boolean> extends DependentOptions {
  label?: MaybeComputed<string | Html>
  attr?: GivenAttributes
  disabled?: boolean
  /** `false` skips `required`, constraints, `validate` and the schema, as for "Save draft". */
  validate?: Validate
  /** The validation groups that apply when it is pressed, besides those of the call. */
  groups?: readonly string[]
}

export function submit<Validate extends boolean = true> (
  options: SubmitOptions<Validate> = {}
): Field<never, Validate extends true ? 'button' : 'skipping button'> {
  const spec = common('submit', options, ['validate'], ['label', 'attr', 'disabled', 'groups', ...dependentOptions])
  expectOption('submit', options, 'validate', 'boolean')
  return new Field({ kind: 'button', ...spec })
}

export function skipsValidation (button: Spec): boolean {
  return (button.options.validate as unknown) === false
}
