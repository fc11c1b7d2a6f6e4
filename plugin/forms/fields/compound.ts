import type { Attributes } from '../../html/attributes.js'
import type { Html } from '../../html/html.js'
import type { ValuesOf } from './data.js'
import {
  common,
  expectOption,
  Field,
  type FieldOptions,
  type Fields,
  type GroupSpec,
  type Made,
  type RoleOf,
  type Spec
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

export function assertName (name: string, what: string): void {
  if (typeof name !== 'string' || !/^[\p{L}\p{N}_$-]+$/u.test(name)) {
    throw new TypeError(`${JSON.stringify(name)} cannot name a ${what}; use letters, digits, "_" and "-"`)
  }
  if (name in Object.prototype || Object.values<string>(reserved).includes(name)) {
    throw new TypeError(`"${name}" is reserved and cannot name a ${what}; choose another name`)
  }
}

export function groupSpec (fields: Fields, options: object): GroupSpec {
  if (typeof fields !== 'object' || fields === null || Array.isArray(fields) || fields instanceof Field) {
    throw new TypeError('Fields are given as an object: { title: field.text() }')
  }
  const specs = new Map<string, Spec>()
  for (const [name, field] of Object.entries(fields)) {
    assertName(name, 'field')
    specs.set(name, Field.specOf(field, `"${name}"`))
  }
  return { kind: 'group', ...common('group', options, []), fields: specs }
}

export const kRoot = Symbol('fastify-turbo.root')

/** A form definition, as far as another form needs to know it. */
export interface Embeddable<Data, Options> {
  readonly '~types': { data: Data, options: Options }
  [kRoot] (options: Partial<Options> | undefined): GroupSpec
}

export function group<Data, Options, Required extends boolean = true, Mapped extends boolean = true> (
  definition: Embeddable<Data, Options>,
  options?: FieldOptions<Data, Required, Mapped> & { options?: Partial<NoInfer<Options>> }
): Made<Data, Required, Mapped>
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
  const { options: outer } = common('group', own, [])
  const [first, second] = [root.options.validate, outer.validate]
  const options = { ...root.options, ...outer }
  if (first && second) options.validate = async (value, data) => await first(value, data) || second(value, data)
  // The buttons belong to the form when it stands alone.
  const fields = new Map([...root.fields].filter(([, spec]) => spec.kind !== 'button'))
  return new Field({ ...root, fields, options, rules: options })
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
}

export function collection<Row, Mapped extends boolean = true> (
  row: Field<Row>,
  options: CollectionOptions & FieldOptions<Row[], boolean, Mapped> = {}
): Field<Row[], RoleOf<Mapped>> {
  const spec = Field.specOf(row, 'The row of field.collection()')
  if (spec.kind === 'button' || spec.options.mapped === false) {
    throw new TypeError('The row of field.collection() must hold a mapped value; put mapped: false on the collection itself')
  }
  for (const name of ['min', 'max']) expectOption('collection', options, name, 'number')
  return new Field({ kind: 'collection', ...common('collection', options, ['min', 'max', 'add', 'remove']), row: spec })
}

export interface RepeatedOptions<Mapped extends boolean> {
  /** The label of the first input, where the field inside has none. */
  label?: string | Html
  /** The label of the second input. */
  repeatLabel?: string | Html
  mapped?: Mapped
  messages?: FieldOptions<never>['messages']
}

export function repeated<Value, Part extends 'mapped' | 'unmapped', Mapped extends boolean = true> (
  input: Field<Value, Part>,
  options: RepeatedOptions<Mapped> = {}
): Field<Value, Mapped extends false ? 'unmapped' : Part> {
  const spec = Field.specOf(input, 'The first argument of field.repeated()')
  if (spec.kind !== 'input' || spec.type === 'file') {
    throw new TypeError(`field.repeated() repeats one input, such as field.password(); it got field.${spec.type}()`)
  }
  const { mapped, label } = spec.options
  const own = common('repeated', { mapped, label, ...options }, ['repeatLabel'], ['label', 'mapped', 'messages'])
  return new Field({ kind: 'repeated', ...own, input: spec })
}

export interface SubmitOptions<Validate extends boolean> {
  label?: string | Html
  attr?: Attributes
  disabled?: boolean
  /** `false` skips `required`, constraints, `validate` and the schema, as for "Save draft". */
  validate?: Validate
}

export function submit<Validate extends boolean = true> (
  options: SubmitOptions<Validate> = {}
): Field<never, Validate extends true ? 'button' : 'skipping button'> {
  const spec = common('submit', options, ['validate'], ['label', 'attr', 'disabled'])
  expectOption('submit', options, 'validate', 'boolean')
  return new Field({ kind: 'button', ...spec })
}

export function skipsValidation (button: Spec): boolean {
  return (button.options.validate as unknown) === false
}
