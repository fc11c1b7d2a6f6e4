import type { FastifyRequest } from 'fastify'
import { flatAttributes, type GivenAttributes } from '../html/attributes.js'
import { requiredText } from '../html/text.js'
import { assertKnownOptions } from '../known-options.js'
import { type Eventually, whenReady } from '../lifecycle/eventually.js'
import { type Address, addressOptionNames, defaultAddress, withAddress } from './address.js'
import { awaitedForm } from './computed/awaited-form.js'
import { assertDependencies } from './computed/dependencies.js'
import { holdsComputed } from './computed/options.js'
import { assertPlainOptions, type Compute, type FormScope, isPromise } from './computed/scope.js'
import { groupSpec, kRoot } from './fields/compound.js'
import type { BesidesData, DataFrom, InputOf, OutputOf, PathsOf, Validated, ValuesOf } from './fields/data.js'
import {
  assertGroups,
  type DataClass,
  Field,
  type Fields,
  type GroupSpec,
  type Spec,
  type Validation
} from './fields/field.js'
import { hidden } from './fields/text.js'
import type { Form } from './form.js'
import { FormState, type Setup } from './form-state.js'
import { assertCanSubmitItself, autoSubmitDelay } from './live/auto-submit.js'
import { warnProcess } from './model/places.js'
import { isStandardSchema, optionsResolver } from './own-options.js'
import { attachSchema } from './schema/attach.js'
import { defaultSettings, type Settings, settingsOptionNames, type SettingsOptions, withCallSettings, withSettings } from './settings.js'
import { assertKnownGroups } from './validation/groups.js'

interface Shared extends Address, SettingsOptions {
  /** For the `<form>` element. */
  attr?: GivenAttributes
  /** Turns the browser's own validation off. */
  novalidate?: boolean
  /** `false` neither renders nor checks the token of @fastify/csrf-protection, as a cached page needs. */
  csrf?: boolean
  /** Checks each field when the visitor leaves it. */
  live?: boolean
  /** Makes it a GET form that submits itself when typing has paused for so many milliseconds. `true` is 200. */
  autoSubmit?: number | boolean
  /** The validation groups that apply. Without this option or a button's, all do. */
  groups?: readonly string[]
}

/** What `defineForm` takes. */
export interface FormConfig<List extends Fields, Schema, Only = never, Instance = never, Valid = never> extends Shared {
  fields?: List
  /** A Standard Schema or a JSON Schema. Fields and constraints that are left out are guessed from it. */
  schema?: Schema
  /** The keys of the schema that become fields. The others are neither shown, read nor required. */
  only?: readonly Only[]
  /** Makes the `data` of a valid form an instance: a class, or a function that builds one from the values. */
  dataClass?: DataClass<Instance, NoInfer<DataFrom<List, Schema, Only>>>
  /** The record's property that changes with each save, such as `'updatedAt'`. A stale save is refused. */
  version?: string
  /** Checks across fields, once each of them is valid. */
  validate?: Validation<[data: NoInfer<Valid>]>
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

const behaviourNames = ['novalidate', 'csrf', 'groups', 'live', 'autoSubmit']
const sharedNames = [...addressOptionNames, ...settingsOptionNames, 'attr', ...behaviourNames]
const functionNames = ['schema', 'dataClass', 'validate', 'fields', 'initial', ...settingsOptionNames]
export const formOptionNames = [...sharedNames, 'initial', 'key', 'options']

/** What the app contributes to each of its forms. */
export interface Host {
  settings: Settings
  methodOverride: boolean
  /** Gives the URL by which a browser reaches an action. */
  locate?: (action: string) => string
  request?: FastifyRequest
}

interface Built {
  config: Shared
  root: GroupSpec
}

type Build = (options: object, scope: FormScope | undefined) => Eventually<Built>

/** Refuses a field that was left to a schema, if no schema has said what it lacks. */
function assertComplete (spec: Spec, path: string): void {
  if (spec.awaitsGuess) {
    throw new TypeError(`The field "${path}" is to be guessed, but no schema describes it; correct its name, or name its type, as in field.text()`)
  }
  if (spec.type === 'choice' && spec.options.choices === undefined) {
    throw new TypeError(`The field "${path}" needs choices: field.choice({ choices: ['a', 'b'] })`)
  }
  if (spec.kind === 'collection') assertComplete(spec.row, path)
  if (spec.kind === 'group') for (const [name, inner] of spec.fields) assertComplete(inner, path ? `${path}.${name}` : name)
}

/** Names the version. A field of that name, which a schema may well have, must not write an old one back. */
function withVersion (root: GroupSpec, version: string): GroupSpec {
  if (typeof version !== 'string' || version === '') {
    throw new TypeError(`The version of a form is the name of a property, as in version: 'updatedAt'; it got ${typeof version}`)
  }
  const found = root.fields.get(version)
  if (found === undefined) return { ...root, version }
  const shown = found.guessed ? { ...Field.specOf(hidden(), version), makeDefault: found.makeDefault } : found
  const disabled = { ...shown, options: { ...shown.options, disabled: true } }
  return { ...root, version, fields: new Map(root.fields).set(version, disabled) }
}

function build (config: FormConfig<Fields, object, string, object>): Built {
  if (isPromise(config)) throw new TypeError('defineForm() was given a promise; await it, or give a function that returns it')
  assertKnownOptions('defineForm()', config, [...sharedNames, 'fields', 'schema', 'only', 'dataClass', 'version', 'validate'])
  assertPlainOptions('defineForm()', { ...config, fields: undefined, version: undefined }, functionNames)
  withAddress(defaultAddress, config)
  withSettings(defaultSettings, config)
  if (autoSubmitDelay(config.autoSubmit) !== undefined) assertCanSubmitItself(config.method ?? 'GET')
  const { fields, schema, only, dataClass, validate, groups } = config
  if (only !== undefined && schema === undefined) {
    throw new TypeError('The only option lists keys of a schema, and this form has none; give it a schema, or declare just those fields')
  }
  if (dataClass !== undefined && typeof dataClass !== 'function') {
    throw new TypeError(`The dataClass of a form is a class, or a function that builds the instance; it got ${typeof dataClass}`)
  }
  const declared = groupSpec(fields ?? {}, { validate, dataClass })
  const root = schema === undefined ? declared : attachSchema(declared, schema, only)
  assertComplete(root, '')
  if (holdsComputed(root)) assertDependencies(root)
  assertGroups('a form', groups)
  assertKnownGroups(root, groups)
  return { config, root: config.version === undefined ? root : withVersion(root, config.version) }
}

function setupOf ({ config, root }: Built, call: FormOptions<object>, host: Host): Setup & { csrf: boolean } {
  const { initial, key } = call
  assertGroups('a form', call.groups)
  if (call.groups) assertKnownGroups(root, call.groups)
  const autoSubmit = autoSubmitDelay(call.autoSubmit ?? config.autoSubmit)
  const base = autoSubmit === undefined ? defaultAddress : { ...defaultAddress, method: 'GET' as const }
  return {
    root,
    initial,
    key: key == null ? undefined : requiredText('The key of a form', key),
    address: withAddress(withAddress(base, config, host.locate), call, host.locate),
    locate: host.locate,
    request: host.request,
    settings: withCallSettings(withSettings(host.settings, config), call),
    attr: { ...flatAttributes(config.attr), ...flatAttributes(call.attr) },
    novalidate: call.novalidate ?? config.novalidate,
    live: call.live ?? config.live ?? false,
    autoSubmit,
    methodOverride: host.methodOverride,
    groups: call.groups ?? config.groups,
    warn: warnProcess,
    csrf: call.csrf ?? config.csrf ?? true,
    csrfToken: () => undefined
  }
}

/**
 * A reusable form. Make one with {@link defineForm}.
 *
 * @example
 * function crudRoutes<Data> (definition: FormDefinition<Data>) {}
 */
export class FormDefinition<Data = Record<string, unknown>, Unmapped = object, Options = object> {
  /** For type inference only. */
  declare readonly '~types': { data: Data, unmapped: Unmapped, options: Options }
  readonly #build: Build

  constructor (build: Build) {
    this.#build = build
  }

  /** It gives a promise only for a definition that is an async function. */
  static setUp (definition: unknown, call: FormOptions<object>, host: Host): Eventually<Setup & { csrf: boolean }> {
    if (!(definition instanceof FormDefinition)) throw new TypeError('Expected a form definition; make one with defineForm({ name, fields })')
    const { initial } = call
    if (initial != null && (typeof initial !== 'object' || initial instanceof Promise)) {
      throw new TypeError(`The initial data of a form must be an object, not ${initial instanceof Promise ? 'a promise (await it first)' : typeof initial}`)
    }
    assertPlainOptions('a form', initial ? { ...call, initial: undefined } : call, functionNames)
    const scope = { data: (initial ?? {}) as FormScope['data'], request: host.request }
    return whenReady(definition.#build(call.options ?? {}, scope), (built) => setupOf(built, call, host))
  }

  /**
   * Makes a form with no request and no Fastify. `fastify.createForm()` does the same with the app's settings.
   * If the definition is async, or has options that are functions, await it.
   *
   * @example
   * const form = await taskForm.create().submit({ title: 'Write' })
   */
  create (options: FormOptions<Options> = {}): Form<Data, Unmapped> {
    return createForm(this, options, { settings: defaultSettings, methodOverride: true }) as Form<Data, Unmapped>
  }

  [kRoot] (options: Partial<Options> | undefined): GroupSpec {
    const built = this.#build(options ?? {}, undefined)
    if (!(built instanceof Promise)) return built.root
    built.catch(() => {})
    throw cannotBeEmbedded()
  }
}

const cannotBeEmbedded = (): TypeError =>
  new TypeError('field.group() cannot hold a definition that is async or a function of the request; make the options of its fields functions, or pass it options')

/** `prepare` sees the form before its caller does. */
export function createForm (
  definition: unknown,
  options: FormOptions<object>,
  host: Host,
  prepare = (form: FormState): FormState => form
): unknown {
  assertKnownOptions('A form', options, formOptionNames)
  const setup = FormDefinition.setUp(definition, options, host)
  const made = whenReady(setup, (ready) => prepare(new FormState(ready)))
  const isReady = !(setup instanceof Promise) && !holdsComputed(setup.root)
  return isReady ? made : awaitedForm({ made, show: async (form) => FormState.compute(form) })
}

/**
 * The data of a definition's valid forms.
 *
 * @example
 * function save (task: DataOf<typeof taskForm>) {}
 */
export type DataOf<Definition extends { '~types': { data: unknown } }> = Definition['~types']['data']

type NoFields = Record<never, never>

type Defined<List extends Fields, Schema, Only, Instance, Options = Record<string, never>> = FormDefinition<
  [Instance] extends [never] ? DataFrom<List, Schema, Only> : Instance,
  [Instance] extends [never] ? BesidesData<List, Schema, Only> : ValuesOf<List, 'unmapped'>,
  Options
>

/**
 * Defines a form. To give it options, pass their defaults or a Standard Schema of them, and a function of them.
 * A function alone gets the initial data and the request. Either may be async.
 *
 * @example
 * const taskForm = defineForm({ name: 'task', fields: { title: field.text(), save: field.submit() } })
 * const dueForm = defineForm({ needsDate: false }, ({ needsDate }) => ({
 *   fields: { due: field.date({ required: needsDate }) }
 * }))
 * const teamForm = defineForm(async ({ request }) => ({ fields: await fieldsFor(request) }))
 */
export function defineForm<
  List extends Fields = NoFields,
  Schema extends object | undefined = undefined,
  const Only extends PathsOf<InputOf<Schema>> = never,
  Instance extends object = never,
  Valid = Validated<List, Schema, Only>
> (
  config: Compute<FormConfig<List, Schema, Only, Instance, Valid>> | FormConfig<List, Schema, Only, Instance, Valid>
): Defined<List, Schema, Only, NoInfer<Instance>>
export function defineForm<
  OptionsSchema extends { '~standard': unknown },
  List extends Fields = NoFields,
  Schema extends object | undefined = undefined,
  const Only extends PathsOf<InputOf<Schema>> = never,
  Instance extends object = never,
  Valid = Validated<List, Schema, Only>
> (
  options: OptionsSchema,
  config: (options: OutputOf<OptionsSchema>, scope: FormScope) =>
  Eventually<FormConfig<List, Schema, Only, Instance, Valid>>
): Defined<List, Schema, Only, NoInfer<Instance>, InputOf<OptionsSchema>>
export function defineForm<
  Options extends object,
  List extends Fields = NoFields,
  Schema extends object | undefined = undefined,
  const Only extends PathsOf<InputOf<Schema>> = never,
  Instance extends object = never,
  Valid = Validated<List, Schema, Only>
> (
  defaults: Options,
  config: (options: Options, scope: FormScope) => Eventually<FormConfig<List, Schema, Only, Instance, Valid>>
): Defined<List, Schema, Only, NoInfer<Instance>, Options>
export function defineForm (first: object, configure?: (options: object, scope: FormScope) => object): unknown {
  const isFunction = typeof first === 'function' && !isStandardSchema(first)
  const isMisplaced = configure === undefined ? typeof first === 'function' && !isFunction : isFunction || typeof configure !== 'function'
  if (isMisplaced) {
    throw new TypeError('A form with options takes their defaults and then a function: defineForm({ urgent: false }, (options) => ({ fields }))')
  }
  const fixed = configure || isFunction ? undefined : build(first as object)
  const resolve = optionsResolver(configure ? first : {})
  return new FormDefinition((given, scope) => {
    const options = resolve(given)
    if (fixed) return fixed
    if (isFunction && scope === undefined) throw cannotBeEmbedded()
    const known = scope ?? { data: {}, request: undefined }
    const config = configure ? configure(options, known) : (first as Compute<object>)(known)
    return isPromise(config) ? Promise.resolve(config).then(build as never) : build(config)
  })
}
