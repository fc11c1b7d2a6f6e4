import type { Attributes } from '../html/attributes.js'
import { assertKnownOptions } from '../known-options.js'
import { type Address, addressOptionNames, defaultAddress, withAddress } from './address.js'
import { groupSpec, kRoot } from './fields/compound.js'
import type { DataFrom, ValuesOf } from './fields/data.js'
import type { Fields, GroupSpec, Spec, Verdict } from './fields/field.js'
import type { Form } from './form.js'
import { FormState, type Setup } from './form-state.js'
import { attachSchema } from './schema/attach.js'
import { defaultSettings, type Settings, settingsOptionNames, type SettingsOptions, withSettings } from './settings.js'

interface Shared extends Address, SettingsOptions {
  /** For the `<form>` element. */
  attr?: Attributes
  /** Turns the browser's own validation off. */
  novalidate?: boolean
  /** `false` neither renders nor checks the token of @fastify/csrf-protection, as a cached page needs. */
  csrf?: boolean
}

/** What `defineForm` takes. */
export interface FormConfig<List extends Fields, Schema> extends Shared {
  fields?: List
  /** A Standard Schema or a JSON Schema. Fields and constraints that are left out are guessed from it. */
  schema?: Schema
  /** Checks across fields, once each of them is valid. */
  validate?: (data: NoInfer<DataFrom<List, Schema>>) => Verdict | PromiseLike<Verdict>
}

/** What can be set each time a form is used. */
export interface FormOptions<Options = Record<string, never>> extends Shared {
  /** A plain object or a class instance. It is only read. */
  initial?: object | null
  /** Tells apart several uses of one form on a page. It must be the same when the form is read. */
  key?: string | number | bigint
  /** The options of a definition that takes some. */
  options?: Partial<Options>
}

const sharedNames = [...addressOptionNames, ...settingsOptionNames, 'attr', 'novalidate', 'csrf']
export const formOptionNames = [...sharedNames, 'initial', 'key', 'options']

/** What the app contributes to each of its forms. */
export interface Host {
  settings: Settings
  methodOverride: boolean
}

interface Built {
  config: Shared
  root: GroupSpec
}

function assertChoices (spec: Spec, path: string): void {
  if (spec.type === 'choice' && spec.options.choices === undefined) {
    throw new TypeError(`The field "${path}" needs choices: field.choice({ choices: ['a', 'b'] })`)
  }
  if (spec.kind === 'collection') assertChoices(spec.row, path)
  if (spec.kind === 'group') for (const [name, inner] of spec.fields) assertChoices(inner, path ? `${path}.${name}` : name)
}

function build (config: FormConfig<Fields, object>): Built {
  assertKnownOptions('defineForm()', config, [...sharedNames, 'fields', 'schema', 'validate'])
  withAddress(defaultAddress, config)
  withSettings(defaultSettings, config)
  const declared = groupSpec(config.fields ?? {}, { validate: config.validate })
  const root = config.schema === undefined ? declared : attachSchema(declared, config.schema)
  assertChoices(root, '')
  return { config, root }
}

/**
 * A reusable form. Make one with {@link defineForm}.
 *
 * @example
 * function crudRoutes<Data> (definition: FormDefinition<Data>) {}
 */
export class FormDefinition<Data = Record<string, unknown>, Unmapped = object, Options = Record<string, never>> {
  /** For type inference only. */
  declare readonly '~types': { data: Data, options: Options }
  readonly #build: (options: object) => Built

  constructor (build: (options: object) => Built) {
    this.#build = build
  }

  static setUp (definition: unknown, call: FormOptions<object>, host: Host): Setup & { csrf: boolean } {
    if (!(definition instanceof FormDefinition)) throw new TypeError('Expected a form definition; make one with defineForm({ name, fields })')
    const { initial, key } = call
    if (initial != null && (typeof initial !== 'object' || initial instanceof Promise)) {
      throw new TypeError(`The initial data of a form must be an object, not ${initial instanceof Promise ? 'a promise (await it first)' : typeof initial}`)
    }
    const { config, root } = definition.#build(call.options ?? {})
    return {
      root,
      initial,
      key: key == null ? undefined : String(key),
      address: withAddress(withAddress(defaultAddress, config), call),
      settings: withSettings(withSettings(host.settings, config), call),
      attr: { ...config.attr, ...call.attr },
      novalidate: call.novalidate ?? config.novalidate,
      methodOverride: host.methodOverride,
      csrf: call.csrf ?? config.csrf ?? true,
      csrfToken: () => undefined
    }
  }

  /**
   * Makes a form with no request and no Fastify. `fastify.createForm()` does the same with the app's settings.
   *
   * @example
   * const form = await taskForm.create().submit({ title: 'Write' })
   */
  create (options: FormOptions<Options> = {}): Form<Data, Unmapped> {
    return createForm(this, options, { settings: defaultSettings, methodOverride: true }) as Form<Data, Unmapped>
  }

  [kRoot] (options: Partial<Options> | undefined): GroupSpec {
    return this.#build(options ?? {}).root
  }
}

export function createForm (definition: unknown, options: FormOptions<object>, host: Host): unknown {
  assertKnownOptions('A form', options, formOptionNames)
  return new FormState(FormDefinition.setUp(definition, options, host))
}

/**
 * The data of a definition's valid forms.
 *
 * @example
 * function save (task: DataOf<typeof taskForm>) {}
 */
export type DataOf<Definition extends { '~types': { data: unknown } }> = Definition['~types']['data']

type NoFields = Record<never, never>

/**
 * Defines a form. To give it options, pass their defaults and a function of them.
 *
 * @example
 * const taskForm = defineForm({ name: 'task', fields: { title: field.text(), save: field.submit() } })
 * const dueForm = defineForm({ needsDate: false }, ({ needsDate }) => ({
 *   fields: { due: field.date({ required: needsDate }) }
 * }))
 */
export function defineForm<List extends Fields = NoFields, Schema extends object | undefined = undefined> (
  config: FormConfig<List, Schema>
): FormDefinition<DataFrom<List, Schema>, ValuesOf<List, 'unmapped'>>
export function defineForm<
  Options extends object,
  List extends Fields = NoFields,
  Schema extends object | undefined = undefined
> (
  defaults: Options,
  config: (options: Options) => FormConfig<List, Schema>
): FormDefinition<DataFrom<List, Schema>, ValuesOf<List, 'unmapped'>, Options>
export function defineForm (first: object, configure?: (options: object) => object): unknown {
  if (typeof first === 'function' || (configure !== undefined && typeof configure !== 'function')) {
    throw new TypeError('A form with options takes their defaults and then a function: defineForm({ urgent: false }, (options) => ({ fields }))')
  }
  const fixed = configure ? undefined : build(first)
  return new FormDefinition((options) => {
    assertKnownOptions('This form', options, fixed ? [] : Object.keys(first))
    const given = Object.entries(options).filter(([, value]) => value !== undefined)
    return fixed ?? build(configure!({ ...first, ...Object.fromEntries(given) }))
  })
}
