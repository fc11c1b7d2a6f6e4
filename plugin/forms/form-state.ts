import { TurboError } from '../errors.js'
import type { Attributes } from '../html/attributes.js'
import { html, type Html } from '../html/html.js'
import { assertKnownOptions } from '../known-options.js'
import { addressOptionNames, type Resolved, withAddress } from './address.js'
import { skipsValidation } from './fields/compound.js'
import { type GroupSpec, isMapped } from './fields/field.js'
import type { FormErrors, FormRendering } from './form.js'
import { FieldMarkup, type RowOptions } from './markup/field-markup.js'
import { openForm, type StartOptions } from './markup/form-markup.js'
import { withTheme } from './markup/themes.js'
import { refuse } from './messages.js'
import type { Settings } from './settings.js'
import { bind, type Bound } from './state/bind.js'
import { dataOf, writeOnto } from './state/data.js'
import { fill, withFewestRows } from './state/fill.js'
import { addError, allNodes, hasErrors, type Node, nodeAt, wording } from './state/node.js'
import { validate } from './state/validate.js'

/** A definition with every option resolved. */
export interface Setup {
  root: GroupSpec
  address: Resolved
  settings: Settings
  key: string | undefined
  initial: object | null | undefined
  attr: Attributes | undefined
  novalidate: boolean | undefined
  methodOverride: boolean
  csrfToken (): string | undefined
}

const rowOptionNames = ['label', 'help', 'attr', 'labelAttr', 'rowAttr']

/** The class behind `Form`. Its state is private, so a form that is logged shows no password. */
export class FormState implements FormRendering {
  readonly #setup: Setup
  #root: Node
  #submission: Bound | undefined
  #validated = false
  #data: unknown
  #markup: FieldMarkup | undefined
  #inTemplate = false

  constructor (setup: Setup) {
    this.#setup = setup
    this.#root = withFewestRows(fill(setup.root, undefined, '', setup.initial))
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
    return this.#data ??= dataOf(this.#root)
  }

  get clicked (): string | null {
    return this.#submission?.clicked?.path ?? null
  }

  // One name serves handlers as data and templates as a call. Only a template gets the function, so that a handler
  // can compare, copy and serialize a plain object.
  get errors (): FormErrors {
    const messagesOf = this.#messages()
    const entries = allNodes(this.#root).map((node) => [node.path, [...messagesOf(node)]] as const)
    const errors = Object.fromEntries(entries.filter(([, messages]) => messages.length > 0))
    if (!this.#inTemplate && !this.#markup) return errors
    const draw = (path?: string): Html => this.errorList(path)
    for (const builtIn of ['name', 'length']) Reflect.deleteProperty(draw, builtIn)
    const members = { toJSON: { value: () => errors }, ...Object.getOwnPropertyDescriptors(errors) }
    return Object.defineProperties(Object.setPrototypeOf(draw, Object.prototype) as FormErrors, members)
  }

  get (path: string): unknown {
    const node = nodeAt(this.#root, path)
    return node.spec.kind === 'button' ? node === this.#submission?.clicked : dataOf(node)
  }

  set (path: string, value: unknown): void {
    const { spec, parent, key } = nodeAt(this.#root, path)
    if (!parent) throw new TypeError('form.set() needs the path of a field; give the whole data as the initial option')
    if (this.submitted && isMapped(spec)) {
      throw new TypeError(`form.set() cannot change "${path}" after submission, which would get round validation; change form.data or the saved object`)
    }
    // A new node takes the path that follows its siblings, so those after it step aside.
    const following = parent.children.splice(parent.children.findIndex((child) => child.key === key)).slice(1)
    fill(spec, parent, key, value)
    parent.children.push(...following)
    if (!this.submitted) this.#data = undefined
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
    const { root, settings } = this.#setup
    const submission = this.#submission = bind(root, this.#root, values ?? {}, options.partial ?? false, settings)
    const { clicked, editsRows, added } = submission
    this.#root = submission.root

    if (editsRows) {
      // The visitor has not finished, so nothing is wrong yet; but a form that was not validated is not valid.
      for (const node of allNodes(this.#root)) node.errors = []
      if (added?.spec.kind === 'collection' && !added.kept) addError(added, refuse('maxRows', { max: added.spec.options.max as number }), settings)
    } else if (!clicked || !skipsValidation(clicked.spec)) {
      await validate(this.#root, settings)
    }
    this.#validated = !editsRows
    this.#data = this.#markup = undefined
    return this
  }

  applyTo (target: object): object {
    if (!this.valid) throw new TurboError('TURBO_FORM_STATE', `The form "${this.name}" is not valid, so it has no data to apply; check form.valid first`)
    if (typeof target !== 'object' || target === null) throw new TypeError(`form.applyTo() needs an object to write onto, not ${target}`)
    return writeOnto(target as Record<string, unknown>, this.#root, this.data as Record<string, unknown>)
  }

  render (options?: StartOptions): Html {
    return html`${this.start(options)}${this.end()}`
  }

  start (options: StartOptions = {}): Html {
    assertKnownOptions('form.start()', options, [...addressOptionNames, 'attr', 'novalidate', 'theme'])
    const setup = this.#setup
    const address = withAddress(setup.address, options)
    const theme = withTheme(setup.settings.theme, options.theme)
    const attr = { ...setup.attr, ...options.attr }
    const novalidate = options.novalidate ?? setup.novalidate
    const opening = openForm(this.#root, { ...setup, ...address, id: this.#id(address.name), attr, novalidate }, theme)
    this.#markup = this.#newMarkup(address.name, theme)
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
    const closing = html`${options.rest !== false && this.rest()}</form>`
    this.#markup = undefined
    return closing
  }

  #piece (piece: 'row' | 'label' | 'widget' | 'help' | 'errors', path: string, options: RowOptions = {}): Html {
    assertKnownOptions(`form.${piece}()`, options, rowOptionNames)
    return html`${(this.#markup ??= this.#newMarkup())[piece](nodeAt(this.#root, path), options)}`
  }

  #prefix (name: string): string {
    // An id cannot hold white space. `%` is escaped too, so that two keys never share an id.
    return [name, this.#setup.key?.replace(/[\s%]/g, encodeURIComponent)].filter(Boolean).join('_')
  }

  // Not the bare prefix, which for the key 7 would be the id that domId() gives the record itself.
  #id (name: string): string {
    return `${this.#prefix(name) || 'form'}-form`
  }

  #newMarkup (name = this.name, theme = this.#setup.settings.theme): FieldMarkup {
    const added = this.#submission?.added
    const focus = allNodes(this.#root).find((node) => node.errors.length > 0) ??
      (added && allNodes(added).find(({ spec }) => spec.kind === 'input' && spec.type !== 'hidden'))
    const { settings } = this.#setup
    return new FieldMarkup({ name, prefix: this.#prefix(name), theme, settings, focus, messagesOf: this.#messages() })
  }

  /** A page cannot put a file back into its input, so a form that is shown again says so. */
  #messages (): (node: Node) => readonly string[] {
    const shownAgain = this.submitted && !this.valid
    return (node) => {
      if (!shownAgain || node.spec.type !== 'file' || node.kept || node.blank || node.errors.length > 0) return node.errors
      const name = [node.value as File | File[]].flat().map((file) => file.name).join(', ')
      return [wording(node, refuse('fileAgain', { name }), this.#setup.settings)]
    }
  }
}
