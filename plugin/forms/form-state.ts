import type { FastifyRequest } from 'fastify'
import { TurboError } from '../errors.js'
import { flatAttributes, type GivenAttributes } from '../html/attributes.js'
import { html, type Html } from '../html/html.js'
import { assertKnownOptions } from '../known-options.js'
import { addressOptionNames, type Resolved, withAddress } from './address.js'
import { noteAppEdits, snapshot } from './applying/app-edits.js'
import { apply } from './applying/apply.js'
import { assertSettable } from './computed/dependencies.js'
import { holdsComputed } from './computed/options.js'
import { refuseOrphans } from './computed/orphans.js'
import { Resolution } from './computed/resolution.js'
import { skipsValidation } from './fields/compound.js'
import { type GroupSpec, holdsFiles, isMapped } from './fields/field.js'
import type { FormErrors, FormRendering } from './form.js'
import { asShown } from './language/page-region.js'
import type { Piece } from './live/regions.js'
import { checkTouched, isUpdate, refuseUnfinishedSearches, searchingFields } from './live/updates.js'
import { FieldMarkup, type RowOptions } from './markup/field-markup.js'
import { openForm, type StartOptions } from './markup/form-markup.js'
import { withTheme } from './markup/themes/themes.js'
import { refuse } from './messages.js'
import { Instances } from './model/instances.js'
import { checkReadable, type Warn } from './model/places.js'
import type { Settings } from './settings.js'
import { bind } from './state/bind.js'
import { dataOf } from './state/data.js'
import { fill, storedStart, withFewestRows } from './state/fill.js'
import { addError, allNodes, hasErrors, type FieldNode, nodeAt, type Start } from './state/node.js'
import type { Submission } from './state/submission.js'
import { fileMessages } from './uploads/field/messages.js'
import { noteApplied, removedFiles } from './uploads/field/removals.js'
import type { FormUploads } from './uploads/form-uploads.js'
import { chosenGroups, offeredGroups, rulesApply } from './validation/groups.js'
import { transformOnly, validate } from './validation/validate.js'

/** A definition with every option resolved. */
export interface Setup {
  root: GroupSpec
  /** The validation groups of the call. */
  groups: readonly string[] | undefined
  warn: Warn
  address: Resolved
  settings: Settings
  key: string | undefined
  initial: object | null | undefined
  attr: GivenAttributes | undefined
  novalidate: boolean | undefined
  methodOverride: boolean
  live: boolean
  autoSubmit: number | undefined
  request: FastifyRequest | undefined
  locate?: (action: string) => string
  csrfToken (): string | undefined
  /** Of a form that is read from a request. */
  uploads?: FormUploads
}

const rowOptionNames = ['label', 'help', 'attr', 'labelAttr', 'rowAttr']

/** The class behind `Form`. Its state is private, so a form that is logged shows no password. */
export class FormState implements FormRendering {
  readonly #setup: Setup
  readonly #instances: Instances
  readonly #resolution: Resolution | undefined
  /** A form with no initial data builds it when it is first needed, which a submission does for itself. */
  #fields: FieldNode | undefined
  #submission: Submission | undefined
  #validated = false
  /** The data as plain values. */
  #values: unknown
  /** The data of a valid form as the app has it, with instances of its data classes. */
  #data: unknown
  /** The data of a valid form, as it was when the app's changes to it were last noted. */
  #original: unknown
  #markup: FieldMarkup | undefined
  #inTemplate = false
  /** Between `start()` and `end()`. */
  #isOpen = false

  constructor (setup: Setup) {
    this.#setup = setup
    this.#resolution = holdsComputed(setup.root) ? new Resolution(() => setup.settings, setup.request) : undefined
    if (setup.initial || this.#resolution) this.#fields = this.#filled()
    this.#instances = new Instances(setup.warn)
    for (const { spec, initial } of setup.initial ? allNodes(this.#root) : []) {
      if (spec.kind === 'group') checkReadable(spec, initial, setup.warn)
    }
  }

  /** Runs the functions of a form that is to show its initial data. It gives nothing if there are none. */
  static compute (form: FormState): Promise<void> | undefined {
    return form.#resolution?.settle(() => form.#filled()).then((root) => {
      form.#fields = root
      form.#values = undefined
    })
  }

  /** Tells a form that a template is about to draw it, or has done so. */
  static markInTemplate (form: FormState, inTemplate: boolean): void {
    form.#inTemplate = inTemplate
  }

  get name (): string {
    return this.#setup.address.name
  }

  get id (): string {
    return this.#id(this.name)
  }

  get submitted (): boolean {
    return this.#submission !== undefined
  }

  get valid (): boolean {
    return this.#validated && !hasErrors(this.#root)
  }

  get data (): unknown {
    this.#values ??= dataOf(this.#root)
    return this.#data !== undefined && this.valid ? this.#data : this.#values
  }

  get clicked (): string | null {
    return this.#submission?.clicked?.path ?? null
  }

  // One name serves handlers as data and templates as a call. Only a template gets the function, so that a handler
  // can compare, copy and serialize a plain object.
  get errors (): FormErrors {
    // A script, or a page written by hand, sends no reference back.
    const messagesOf = this.#messages(this.#submission?.isPage)
    const entries = allNodes(this.#root).map((node) => [node.path, [...messagesOf(node)]] as const)
    const errors = Object.fromEntries(entries.filter(([, messages]) => messages.length > 0))
    if (!this.#inTemplate && !this.#isOpen) return errors
    const draw = (path?: string): Html => this.errorList(path)
    for (const builtIn of ['name', 'length']) Reflect.deleteProperty(draw, builtIn)
    const members = { toJSON: { value: () => errors }, ...Object.getOwnPropertyDescriptors(errors) }
    return Object.defineProperties(Object.setPrototypeOf(draw, Object.prototype) as FormErrors, members)
  }

  get (path: string): unknown {
    const node = nodeAt(this.#root, path)
    if (node.spec.kind === 'button') return node === this.#submission?.clicked
    return this.valid ? this.#instances.of(node.spec, dataOf(node)) : dataOf(node)
  }

  removedFiles (path: string): unknown[] {
    return removedFiles(nodeAt(this.#root, path))
  }

  set (path: string, value: unknown): void {
    const { spec, parent, key, origin } = nodeAt(this.#root, path)
    if (!parent) throw new TypeError('form.set() needs the path of a field; give the whole data as the initial option')
    if (this.submitted && isMapped(spec)) {
      throw new TypeError(`form.set() cannot change "${path}" after submission, which would get round validation; change form.data or the saved object`)
    }
    if (this.#resolution) assertSettable(this.#root, nodeAt(this.#root, path))
    // A new node takes the path that follows its siblings, so those after it step aside.
    const following = parent.children.splice(parent.children.findIndex((child) => child.key === key)).slice(1)
    fill(spec, parent, key, storedStart(spec, value, 'app')).origin = origin
    parent.children.push(...following)
    if (!this.submitted) this.#values = undefined
    this.#markup = undefined
  }

  addError (path: string, message?: string): void {
    const [at, text] = message === undefined ? ['', path] : [path, message]
    if (typeof text !== 'string' || text === '') throw new TypeError("form.addError() needs a message: form.addError('email', 'This address is taken.')")
    addError(nodeAt(this.#root, at), text, this.#setup.settings)
    this.#markup = undefined
  }

  async submit (values: unknown, options: { partial?: boolean } = {}): Promise<this> {
    assertKnownOptions('form.submit()', options, ['partial'])
    if (this.submitted) throw new TurboError('TURBO_FORM_STATE', `The form "${this.name}" has been submitted already; create another for each submission`)
    this.#setup.settings = asShown(this.#setup.settings, values)
    const { address, settings, groups } = this.#setup
    const partial = options.partial ?? false
    const isQuery = address.method === 'GET'
    const before = this.#fields ?? this.#start
    const binding = (): ReturnType<typeof bind> => bind(before, values ?? {}, { partial, isQuery }, settings)
    const { root, submission } = this.#resolution ? await this.#resolution.settle(binding, values) : binding()
    const { clicked, editsRows, added, conflicts } = submission
    const isFinished = !editsRows && !isUpdate(values)
    this.#fields = root
    this.#submission = submission
    if (this.#resolution) refuseOrphans(root, settings)

    if (editsRows) {
      // The visitor has not finished, so nothing is wrong yet; but a form that was not validated is not valid.
      for (const node of allNodes(this.#root)) node.errors = []
      if (added?.spec.kind === 'collection' && !added.kept) {
        addError(added, refuse('maxRows', { max: added.spec.options.max as number }), settings)
      }
    } else if (!isFinished) {
      await checkTouched(root, values, this.#setup)
    }
    for (const [node, refusal] of conflicts) addError(node, refusal, settings)
    if (isFinished) {
      if (this.#resolution) refuseUnfinishedSearches(root, settings)
      const isSkipped = clicked !== undefined && skipsValidation(clicked.spec)
      await (isSkipped ? transformOnly(root, settings) : validate(root, chosenGroups(root, clicked, groups), settings))
    }
    this.#validated = isFinished
    if (holdsFiles(root.spec)) await this.#setup.uploads?.keep(root, this.valid)
    this.#values = this.#markup = undefined
    if (this.valid) {
      this.#values = dataOf(root)
      this.#original = snapshot(root, this.#values)
      this.#data = this.#instances.of(root.spec, this.#values)
    }
    return this
  }

  applyTo (target: object): object {
    if (!this.valid) throw new TurboError('TURBO_FORM_STATE', `The form "${this.name}" is not valid, so it has no data to apply; check form.valid first`)
    if (typeof target !== 'object' || target === null) throw new TypeError(`form.applyTo() needs an object to write onto, not ${target}`)
    const { settings, warn } = this.#setup
    const instances = this.#instances
    const values = instances.valuesOf(this.#root.spec, this.#data)
    noteAppEdits(this.#root, this.#original, values)
    this.#original = snapshot(this.#root, values)
    apply(target, this.#root, values, { settings, warn, instances, isOldPage: this.#submission!.isOldPage })
    noteApplied(this.#root)
    this.#markup = undefined
    return target
  }

  render (options?: StartOptions): Html {
    return html`${this.start(options)}${this.end()}`
  }

  toString (): never {
    throw new TypeError(`The form "${this.name}" is not text; print form.render(), or its pieces from form.start() to form.end()`)
  }

  start (options: StartOptions = {}): Html {
    assertKnownOptions('form.start()', options, [...addressOptionNames, 'attr', 'novalidate', 'theme'])
    const setup = this.#setup
    const address = withAddress(setup.address, options, setup.locate)
    const theme = withTheme(setup.settings.theme, options.theme)
    const attr = { ...setup.attr, ...flatAttributes(options.attr) }
    const novalidate = options.novalidate ?? setup.novalidate
    const opening = openForm(this.#root, setup, { address, id: this.#id(address.name), attr, novalidate, theme })
    this.#markup = this.#newMarkup(address, theme)
    this.#isOpen = true
    return opening
  }

  row (path: string, options?: RowOptions): Html {
    return this.#piece('row', path, options)
  }

  label (path: string, options?: RowOptions): Html {
    return this.#piece('label', path, options)
  }

  widget (path: string, options?: RowOptions): Html {
    return this.#piece('widget', path, options)
  }

  help (path: string, options?: RowOptions): Html {
    return this.#piece('help', path, options)
  }

  errorList (path = ''): Html {
    return this.#piece('errors', path)
  }

  rest (): Html {
    const markup = this.#markup ??= this.#newMarkup()
    return html`${markup.unreported(this.#root)}${markup.widget(this.#root)}`
  }

  end (options: { rest?: boolean } = {}): Html {
    assertKnownOptions('form.end()', options, ['rest'])
    const update = this.#resolution && (this.#markup ??= this.#newMarkup()).updateButton(this.#root)
    const closing = html`${options.rest !== false && this.rest()}${update}</form>`
    this.#markup = undefined
    this.#isOpen = false
    return closing
  }

  #piece (piece: Piece, path: string, options: RowOptions = {}): Html {
    assertKnownOptions(`form.${piece}()`, options, rowOptionNames)
    return html`${(this.#markup ??= this.#newMarkup()).piece(piece, nodeAt(this.#root, path), options)}`
  }

  get #root (): FieldNode {
    return this.#fields ??= this.#filled()
  }

  get #start (): Start & { spec: GroupSpec } {
    const { root: spec, initial } = this.#setup
    return { spec, initial, source: 'record', computed: this.#resolution }
  }

  #filled (): FieldNode {
    return withFewestRows(fill(this.#setup.root, undefined, '', this.#start))
  }

  #prefix (name: string): string {
    // An id cannot hold white space. `%` is escaped too, so that two keys never share an id.
    const key = this.#setup.key?.replace(/[\s%]/g, encodeURIComponent)
    return name && key ? `${name}_${key}` : name || (key ?? '')
  }

  // Not the bare prefix, which for the key 7 would be the id that domId() gives the record itself.
  #id (name: string): string {
    return `${this.#prefix(name) || 'form'}-form`
  }

  #newMarkup ({ name, method } = this.#setup.address, theme = this.#setup.settings.theme): FieldMarkup {
    const { added, moved } = this.#submission ?? {}
    const focus = allNodes(this.#root).find((node) => node.errors.length > 0) ??
      (added && allNodes(added).find(({ spec }) => spec.kind === 'input' && spec.type !== 'hidden')) ??
      (this.#resolution && searchingFields(this.#root)[0])
    const { settings, groups, live } = this.#setup
    const offered = offeredGroups(this.#root, groups)
    return new FieldMarkup({
      name,
      prefix: this.#prefix(name),
      isQuery: method === 'GET',
      isValid: this.valid,
      live,
      theme,
      settings,
      focus,
      moved: focus ? undefined : moved,
      isAlwaysChecked: (node) => offered.every((chosen) => rulesApply(node, chosen)),
      messagesOf: this.#messages()
    })
  }

  #messages (sendsReferences = true): (node: FieldNode) => readonly string[] {
    const shownAgain = this.submitted && !this.valid
    return (node) => shownAgain ? fileMessages(node, this.#setup.settings, sendsReferences) : node.errors
  }
}
