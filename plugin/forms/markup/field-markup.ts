import type { Attributes } from '../../html/attributes.js'
import { type Html, type HtmlValue, raw } from '../../html/html.js'
import { reserved, skipsValidation } from '../fields/compound.js'
import { alwaysSent, type CollectionSpec, type InputSpec, isRequired } from '../fields/field.js'
import { refuse } from '../messages.js'
import type { Settings } from '../settings.js'
import { blankRow, nextKey } from '../state/fill.js'
import { contextOf, labelOf, type Node, textOf, wording } from '../state/node.js'
import { choiceInputs, selectOptions } from './choices.js'
import { element, mergeAttributes } from './elements.js'
import type { FieldView, Theme } from './theme.js'

/** What a template can change about one field. */
export interface RowOptions {
  label?: string | Html | false
  help?: string | Html
  /** For the control. */
  attr?: Attributes
  labelAttr?: Attributes
  /** For the element round the label and the control. */
  rowAttr?: Attributes
}

/** What stays the same while one form is drawn. */
export interface Drawing {
  name: string
  /** What every id starts with. */
  prefix: string
  theme: Theme
  settings: Settings
  focus: Node | undefined
  messagesOf (node: Node): readonly string[]
}

export const inputName = (outer: string, key: string): string => outer ? `${outer}[${key}]` : key
export const hiddenInput = (name: string, value: string): Html => element('input', { type: 'hidden', name, value })

const isExpanded = ({ spec }: Node): boolean => spec.type === 'choice' && spec.options.expanded === true
const isFieldset = (node: Node): boolean => node.spec.kind === 'group' || node.spec.kind === 'collection' || isExpanded(node)

// Inside an optional group the browser must accept empty controls, since all of them may be.
const inOptionalGroup = ({ parent }: Node): boolean =>
  parent !== undefined && ((parent.spec.kind === 'group' && !isRequired(parent.spec)) || inOptionalGroup(parent))

const withAttr = (attributes: Attributes, node: Node, options: RowOptions): Attributes =>
  mergeAttributes(mergeAttributes(attributes, node.spec.options.attr), options.attr)

/** Draws the fields of one form, and remembers which it has drawn. */
export class FieldMarkup {
  readonly #drawing: Drawing
  readonly #theme: Theme
  readonly #drawn = new Set<Node>()
  readonly #reported = new Set<Node>()

  constructor (drawing: Drawing) {
    this.#drawing = drawing
    this.#theme = drawing.theme
  }

  row (node: Node, options: RowOptions = {}): HtmlValue {
    const { kind, type } = node.spec
    if (kind === 'repeated') return this.widget(node, options)
    if (kind === 'button' || type === 'hidden') return [this.widget(node, options), this.errors(node)]
    const parts = {
      field: this.#view(node),
      label: this.label(node, options),
      errors: this.errors(node),
      help: this.help(node, options),
      widget: this.widget(node, options)
    }
    if (!isFieldset(node)) return this.#theme.row({ ...parts, attributes: options.rowAttr ?? {} })
    const attributes = { id: this.#id(node), ...this.#description(node, options) }
    const own = isExpanded(node) ? attributes : withAttr(attributes, node, options)
    return this.#theme.fieldset({ ...parts, attributes: mergeAttributes(own, options.rowAttr) })
  }

  label (node: Node, options: RowOptions = {}): HtmlValue {
    if (node.spec.kind === 'repeated') return this.label(node.children[0]!, options)
    if (this.#hidesLabel(node, options)) return ''
    const field = this.#view(node)
    const attributes = { for: !isFieldset(node) && this.#id(node), class: field.required && node.spec.kind !== 'group' && 'required' }
    return this.#theme.label({
      field,
      element: isFieldset(node) ? 'legend' : 'label',
      text: options.label || labelOf(node, this.#drawing.settings),
      attributes: mergeAttributes(attributes, options.labelAttr)
    })
  }

  help (node: Node, options: RowOptions = {}): HtmlValue {
    const text = this.#help(node, options)
    return text ? this.#theme.help({ field: this.#view(node), text, attributes: { id: `${this.#id(node)}-help` } }) : ''
  }

  errors (node: Node): HtmlValue {
    if (node.spec.kind === 'repeated') return node.children.map((half) => this.errors(half))
    this.#reported.add(node)
    // Beside nothing that can be seen, a message has to say what it is about.
    const about = node.spec.type === 'hidden' ? `${textOf(labelOf(node, this.#drawing.settings))}: ` : ''
    const messages = this.#drawing.messagesOf(node).map((message) => about + message)
    if (messages.length === 0) return ''
    // Where no control can take the focus, the messages do.
    const focused = node === this.#drawing.focus && (node.spec.kind !== 'input' || node.spec.type === 'hidden' || node.disabled)
    const attributes = { id: `${this.#id(node)}-errors`, tabindex: focused && -1, autofocus: focused }
    return this.#theme.errors({ field: this.#view(node), messages, attributes })
  }

  widget (node: Node, options: RowOptions = {}): HtmlValue {
    const { spec } = node
    this.#drawn.add(node)
    switch (spec.kind) {
      case 'input': return this.#control(node, spec, options)
      case 'button': return this.#submit(node, options)
      case 'collection': return this.#rows(node, spec)
      case 'repeated': return node.children.map((half, index) => this.row(half, index === 0 ? options : { attr: options.attr }))
      case 'group': return node.children.map((child) => this.rest(child))
    }
  }

  /** Draws what has not been drawn of a field. */
  rest (node: Node): HtmlValue {
    if (this.#drawn.has(node)) return this.unreported(node)
    if (!this.#isStarted(node)) return this.row(node)
    this.#drawn.add(node)
    const marks = node.spec.kind === 'collection' && node.children.map((row) => this.#rowMark(node, row))
    return [!this.#reported.has(node) && node.spec.kind !== 'repeated' && this.errors(node), marks, node.children.map((child) => this.rest(child))]
  }

  /** Draws the errors that a template has passed over, so that a form is never refused in silence. */
  unreported (node: Node): HtmlValue {
    if (this.#reported.has(node) || node.spec.kind === 'repeated') return ''
    return this.errors(node)
  }

  #isStarted (node: Node): boolean {
    return this.#drawn.has(node) || node.children.some((child) => this.#isStarted(child))
  }

  #name ({ parent, key }: Node): string {
    return parent ? inputName(this.#name(parent), key) : this.#drawing.name
  }

  #id ({ parent, key }: Node): string {
    if (!parent) return this.#drawing.prefix
    const outer = this.#id(parent)
    return outer ? `${outer}_${key}` : key
  }

  #view (node: Node): FieldView {
    return {
      type: node.parent ? node.spec.type : 'form',
      path: node.path,
      required: isRequired(node.spec) && !node.disabled && !inOptionalGroup(node),
      invalid: this.#drawing.messagesOf(node).length > 0
    }
  }

  #help (node: Node, options: RowOptions): string | Html | undefined {
    return node.parent?.spec.kind === 'repeated' && node.key === 'second' ? undefined : options.help ?? node.spec.options.help
  }

  #hidesLabel ({ spec, parent }: Node, options: RowOptions): boolean {
    const label = options.label ?? spec.options.label
    return label === false || (label === undefined && parent?.spec.kind === 'collection')
  }

  #description (node: Node, options: RowOptions): Attributes {
    const id = this.#id(node)
    const ids = [this.#help(node, options) && `${id}-help`, this.#drawing.messagesOf(node).length > 0 && `${id}-errors`]
    return {
      'aria-label': this.#hidesLabel(node, options) && textOf(labelOf(node, this.#drawing.settings)),
      'aria-describedby': ids.filter(Boolean).join(' ') || undefined
    }
  }

  #control (node: Node, spec: InputSpec, options: RowOptions): HtmlValue {
    const context = contextOf(node, this.#drawing.settings)
    const shown = spec.type === 'password' ? [] : node.typed ?? (node.value === null ? [] : spec.control.show(node.value, context))
    // A slider or a color picker always sends a value, and its group could then never be left empty.
    const mayStayEmpty = (spec.type === 'range' || spec.type === 'color') && inOptionalGroup(node)
    if (mayStayEmpty) context.options = { ...spec.options, required: false }
    const look = spec.control.look(shown, context)
    const field = this.#view(node)
    const { type } = look.attributes
    const name = this.#name(node) + (spec.options.multiple ? '[]' : '')
    const base = { type, id: this.#id(node), name, disabled: node.disabled }
    if (type === 'hidden') return element('input', withAttr({ ...base, value: shown[0] }, node, options))

    const { focus } = this.#drawing
    // Object.assign, because V8 is slow to add properties to a spread copy, and this runs for every control.
    const own = withAttr(Object.assign(base, {
      value: look.element === 'input' && type !== 'file' && shown[0],
      // HTML allows none on a control that always has a value, and on a set of checkboxes it would demand them all.
      required: field.required && type !== 'range' && type !== 'color' && !(look.options && type === 'checkbox')
    }, look.attributes, {
      'aria-invalid': field.invalid && 'true'
    }, this.#description(node, options)), node, options)
    // The first error counts for more than the place that the app chose for an empty form.
    const attributes: Attributes = focus ? Object.assign({}, own, { autofocus: focus === node }) : own
    if (look.element === 'choices') return choiceInputs(look.options!, shown, { field, attributes }, this.#theme)

    // A parser drops the first line break of a textarea, so it gets one to drop.
    const text = look.element === 'textarea' && [shown[0]?.match(/^[\r\n]/) && raw('\n'), shown[0]]
    const content = look.options ? selectOptions(look.options, shown) : text
    return this.#theme.widget({ field, element: look.element, attributes, content, unit: look.unit })
  }

  #submit (node: Node, options: RowOptions): Html {
    const attributes = { type: 'submit', id: this.#id(node), name: this.#name(node), disabled: node.disabled, formnovalidate: skipsValidation(node.spec) }
    return this.#theme.button({
      field: this.#view(node),
      role: 'submit',
      text: options.label || labelOf(node, this.#drawing.settings),
      attributes: withAttr(attributes, node, options)
    })
  }

  #rowMark (collection: Node, row: Node): HtmlValue {
    return !alwaysSent(row.spec) && hiddenInput(`${inputName(this.#name(collection), reserved.row)}[]`, row.key)
  }

  // The buttons submit the form, so they work with no script. The page script does the same without a request.
  #rows (node: Node, spec: CollectionSpec): HtmlValue {
    const field = this.#view(node)
    const button = (role: 'add' | 'remove', value?: string): HtmlValue => {
      const label = spec.options[role] as string | false | undefined
      if (label === false || node.disabled) return false
      const attributes = { name: inputName(this.#name(node), reserved[role]), value, formnovalidate: true, [`data-collection-${role}`]: true }
      return this.#theme.button({ field, role, attributes, text: label ?? wording(node, refuse(`${role}Row`), this.#drawing.settings) })
    }
    const item = (row: Node): Html => this.#theme.item({
      field,
      attributes: { 'data-collection-row': true },
      content: [this.#rowMark(node, row), this.rest(row)],
      remove: button('remove', row.key)
    })

    const rows = node.children.map(item)
    const add = button('add')
    if (!add) return element('div', { 'data-collection': true }, rows)
    // Each depth has a key of its own to replace, so that an outer row leaves the templates inside it alone.
    const key = `__row${node.path.split('.').length}__`
    const template = element('template', { 'data-key': key, 'data-next': nextKey(node), 'data-max': spec.options.max as number | undefined }, item(blankRow({ ...node, children: [] }, key)))
    return element('div', { 'data-collection': true }, rows, template, add)
  }
}
