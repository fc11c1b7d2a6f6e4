import type { Attributes, GivenAttributes } from '../../html/attributes.js'
import { type Html, type HtmlValue, raw } from '../../html/html.js'
import { collectionOptions, skipsValidation } from '../fields/compound.js'
import { type CollectionSpec, type Context, type InputSpec, isRequired } from '../fields/field.js'
import { translated, translatedAttr, translatedLook } from '../language/translate.js'
import { updateButton } from '../live/form-parts.js'
import { lookupMarkup } from '../live/lookup-markup.js'
import { type Piece, Regions } from '../live/regions.js'
import { keyRole } from '../rows/keys.js'
import { allNodes, contextOf, type FieldNode, labelOf, textOf } from '../state/node.js'
import { shownValue } from '../state/shown-value.js'
import { fileAttributes, fileList, showsFile } from '../uploads/field/markup.js'
import { choiceInputs, selectOptions } from './choices.js'
import { collectionMarkup } from './collection.js'
import { type Drawing, nameOf } from './drawing.js'
import { element, mergeAttributes } from './elements.js'
import { Marks } from './marks.js'
import { hasFixedFrame, inFrame, withValue } from './row-frames.js'
import type { FieldView, Theme } from './themes/theme.js'

/** What a template can change about one field. */
export interface RowOptions {
  label?: string | Html | false
  help?: string | Html
  /** For the control. */
  attr?: GivenAttributes
  labelAttr?: GivenAttributes
  /** For the element round the label and the control. */
  rowAttr?: GivenAttributes
}

const isExpanded = ({ spec }: FieldNode): boolean => spec.kind === 'input' && spec.control.chooses === true && spec.options.expanded === true
const isFieldset = (node: FieldNode): boolean => node.spec.kind === 'group' || node.spec.kind === 'collection' || isExpanded(node)

/** Whether a field lies in an optional group, or in a new row that is dropped if it stays blank. */
function mayStayEmpty ({ parent, origin }: FieldNode): boolean {
  if (parent === undefined) return false
  if (parent.spec.kind === 'group' && !isRequired(parent.spec)) return true
  if (parent.spec.kind === 'collection' && collectionOptions(parent.spec).dropBlank && origin === undefined) return true
  return mayStayEmpty(parent)
}

/** Whether a control shows the key of a stored row, which no submission can change. */
function isFixedKey ({ parent: row, key }: FieldNode): boolean {
  return row?.origin !== undefined && keyRole(row.parent!.spec as CollectionSpec, key) === 'fixed'
}

function shownIn (node: FieldNode, spec: InputSpec, context: Context): readonly string[] {
  return spec.type === 'password' ? [] : node.typed ?? shownValue(node, spec, context)
}

const constraints = ['minlength', 'maxlength', 'pattern', 'min', 'max']

/** A slider keeps its range, which is also its scale. */
function unconstrained (attributes: Attributes): Attributes {
  if (attributes.type === 'range') return attributes
  const rest = Object.fromEntries(Object.entries(attributes).filter(([name]) => !constraints.includes(name)))
  return rest.step ? { ...rest, step: 'any' } : rest
}

/** Draws the fields of one form, and remembers which it has drawn. */
export class FieldMarkup {
  readonly #drawing: Drawing
  readonly #theme: Theme
  readonly #marks: Marks
  readonly #regions: Regions
  readonly #drawn = new Set<FieldNode>()
  readonly #reported = new Set<FieldNode>()

  constructor (drawing: Drawing) {
    this.#drawing = drawing
    this.#theme = drawing.theme
    this.#marks = new Marks(drawing)
    this.#regions = new Regions(drawing)
  }

  piece (piece: Piece, node: FieldNode, options: RowOptions = {}): HtmlValue {
    const draw = (isOff: boolean): HtmlValue => isOff ? this.#switchedOff(piece, node) : this[piece](node, options)
    return this.#regions.around(node, piece, draw)
  }

  /** It has errors only if the app has given it some, and then the form must not be refused in silence. */
  #switchedOff (piece: Piece, node: FieldNode): HtmlValue {
    if (piece === 'row' || piece === 'widget') this.#drawn.add(node)
    const showsErrors = piece === 'row' || piece === 'errors'
    return showsErrors && allNodes(node).map((field) => !this.#reported.has(field) && this.errors(field))
  }

  /** The button that updates dependent fields where there is no script. */
  updateButton (root: FieldNode): HtmlValue {
    return updateButton(root, this.#drawing)
  }

  row (node: FieldNode, options: RowOptions = {}): HtmlValue {
    const { kind, type } = node.spec
    if (kind === 'repeated') return this.widget(node, options)
    if (kind === 'button' || type === 'hidden') return [this.widget(node, options), this.errors(node)]
    if (isFieldset(node)) return this.#fieldset(node, options)

    const field = this.#view(node)
    const draw = (control: HtmlValue): Html => this.#theme.row({
      field,
      label: this.label(node, options),
      errors: this.errors(node),
      help: this.help(node, options),
      widget: control,
      attributes: mergeAttributes({}, options.rowAttr)
    })
    const isFixed = Object.keys(options).length === 0 && hasFixedFrame(node, this.#drawing)
    return isFixed ? this.#fixedRow(node, field, draw) : draw(this.widget(node, options))
  }

  /** Gives a row from what earlier requests have drawn of it. */
  #fixedRow (node: FieldNode, { required }: FieldView, draw: (control: HtmlValue) => Html): HtmlValue {
    const spec = node.spec as InputSpec
    const { theme, name, live, focus, isAlwaysChecked } = this.#drawing
    const isChecked = live && !node.disabled
    const place = { theme, id: this.#id(node), name, required, isChecked, hasConstraints: isAlwaysChecked(node) }
    this.#reported.add(node)

    // The app's own attributes may replace the value, or change between requests.
    if (spec.control.looksUsual && spec.options.attr === undefined && focus !== node) {
      const context = this.#context(node, {})
      const [value] = shownIn(node, spec, context)
      if (spec.control.looksUsual(value ?? '', context)) {
        this.#drawn.add(node)
        const drawWith = (text?: string): Html => draw(this.#control(node, spec, {}, text === undefined ? [] : [text]))
        return withValue(spec, place, value, drawWith)
      }
    }
    return inFrame(spec, place, this.widget(node), draw)
  }

  #fieldset (node: FieldNode, options: RowOptions): Html {
    const attributes = { id: this.#id(node), ...this.#description(node, options) }
    const own = isExpanded(node) ? attributes : this.#withAttr(attributes, node, options)
    return this.#theme.fieldset({
      field: this.#view(node),
      label: this.label(node, options),
      errors: this.errors(node),
      help: this.help(node, options),
      widget: this.widget(node, options),
      attributes: mergeAttributes(own, options.rowAttr)
    })
  }

  label (node: FieldNode, options: RowOptions = {}): HtmlValue {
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

  help (node: FieldNode, options: RowOptions = {}): HtmlValue {
    const text = this.#help(node, options)
    return text ? this.#theme.help({ field: this.#view(node), text, attributes: { id: `${this.#id(node)}-help` } }) : ''
  }

  errors (node: FieldNode): HtmlValue {
    if (node.spec.kind === 'repeated') return node.children.map((half) => this.errors(half))
    this.#reported.add(node)
    // Beside nothing that can be seen, a message has to say what it is about.
    const about = node.spec.type === 'hidden' ? `${textOf(labelOf(node, this.#drawing.settings))}: ` : ''
    const messages = this.#drawing.messagesOf(node).map((message) => about + message)
    if (messages.length === 0) return this.#regions.errors(node, '')
    // Where no control can take the focus, the messages do.
    const focused = node === this.#drawing.focus && (node.spec.kind !== 'input' || node.spec.type === 'hidden' || node.disabled)
    const attributes = { id: `${this.#id(node)}-errors`, tabindex: focused && -1, autofocus: focused }
    return this.#regions.errors(node, this.#theme.errors({ field: this.#view(node), messages, attributes }))
  }

  widget (node: FieldNode, options: RowOptions = {}): HtmlValue {
    this.#drawn.add(node)
    const drawn = [this.#widget(node, options), this.#marks.of(node)]
    // Where a template draws a row field by field, the marks of the row and its list go with the first of them.
    for (let outer = node.parent; outer && !this.#drawn.has(outer); outer = outer.parent) {
      drawn.push(this.#marks.of(outer))
    }
    return drawn
  }

  #widget (node: FieldNode, options: RowOptions): HtmlValue {
    const { spec } = node
    switch (spec.kind) {
      case 'input': return this.#control(node, spec, options)
      case 'button': return this.#submit(node, options)
      case 'collection': return collectionMarkup(node, this.#view(node), this.#drawing, this.#marks, (row) => this.rest(row))
      case 'repeated': return node.children.map((half, index) => this.row(half, index === 0 ? options : { attr: options.attr }))
      case 'group': return node.children.map((child) => this.rest(child))
    }
  }

  /** Draws what has not been drawn of a field. */
  rest (node: FieldNode): HtmlValue {
    if (this.#drawn.has(node)) return this.unreported(node)
    if (!this.#isStarted(node)) return this.piece('row', node)
    this.#drawn.add(node)
    return [this.unreported(node), node.children.map((child) => this.rest(child)), this.#marks.of(node)]
  }

  /** Draws the errors that a template has passed over, so that a form is never refused in silence. */
  unreported (node: FieldNode): HtmlValue {
    if (this.#reported.has(node) || node.spec.kind === 'repeated') return ''
    return this.piece('errors', node)
  }

  #withAttr (attributes: Attributes, { spec }: FieldNode, options: RowOptions): Attributes {
    return mergeAttributes(mergeAttributes(attributes, translatedAttr(spec, this.#drawing.settings)), options.attr)
  }

  #isStarted (node: FieldNode): boolean {
    return this.#drawn.has(node) || node.children.some((child) => this.#isStarted(child))
  }

  #id ({ parent, key }: FieldNode): string {
    if (!parent) return this.#drawing.prefix
    const outer = this.#id(parent)
    return outer ? `${outer}_${key}` : key
  }

  #view (node: FieldNode): FieldView {
    const isDemanded = isRequired(node.spec) && !node.disabled && !mayStayEmpty(node) && !showsFile(node, this.#drawing)
    return {
      type: node.parent ? node.spec.type : 'form',
      path: node.path,
      required: isDemanded && this.#drawing.isAlwaysChecked(node),
      invalid: this.#drawing.messagesOf(node).length > 0
    }
  }

  #help (node: FieldNode, options: RowOptions): string | Html | undefined {
    if (node.parent?.spec.kind === 'repeated' && node.key === 'second') return undefined
    return options.help ?? translated(node.spec.options.help, this.#drawing.settings)
  }

  #hidesLabel ({ spec, parent }: FieldNode, options: RowOptions): boolean {
    const label = options.label ?? spec.options.label
    return label === false || (label === undefined && parent?.spec.kind === 'collection')
  }

  #description (node: FieldNode, options: RowOptions): Attributes {
    const id = this.#id(node)
    const help = this.#help(node, options) ? `${id}-help` : undefined
    const errors = this.#drawing.messagesOf(node).length > 0 ? `${id}-errors` : undefined
    return {
      'aria-label': this.#hidesLabel(node, options) && textOf(labelOf(node, this.#drawing.settings)),
      'aria-describedby': help && errors ? `${help} ${errors}` : help ?? errors
    }
  }

  #context (node: FieldNode, { attr }: RowOptions): Context {
    const { type, options } = node.spec
    const context = contextOf(node, this.#drawing.settings)
    // A slider or a color picker always sends a value, and its group could then never be left empty.
    if ((type === 'range' || type === 'color') && mayStayEmpty(node)) context.options = { ...options, required: false }
    if (attr?.type === 'number') context.options = { ...options, attr }
    return context
  }

  #control (node: FieldNode, spec: InputSpec, options: RowOptions, given?: readonly string[]): HtmlValue {
    const context = this.#context(node, options)
    const shown = given ?? shownIn(node, spec, context)
    const look = translatedLook(spec.control.look(shown, context), spec, this.#drawing.settings)
    const field = this.#view(node)
    const { type } = look.attributes
    const name = nameOf(node, this.#drawing) + (spec.options.multiple ? '[]' : '')
    const base = { type, id: this.#id(node), name, disabled: node.disabled }
    if (type === 'hidden') return element('input', this.#withAttr({ ...base, value: shown[0] }, node, options))

    const { focus } = this.#drawing
    // Object.assign, because V8 is slow to add properties to a spread copy, and this runs for every control.
    const own = this.#withAttr(Object.assign(base, {
      value: look.element === 'input' && type !== 'file' && shown[0],
      // HTML allows none on a control that always has a value, and on a set of checkboxes it would demand them all.
      required: field.required && type !== 'range' && type !== 'color' && !(look.options && type === 'checkbox')
    }, this.#drawing.isAlwaysChecked(node) ? look.attributes : unconstrained(look.attributes), {
      'aria-invalid': field.invalid && 'true'
    }, isFixedKey(node) && { readonly: true }, this.#description(node, options)), node, options)
    // The first error counts for more than the place that the app chose for an empty form.
    const overrides = [focus && { autofocus: focus === node }, look.type && { type: look.type }] as const
    const attributes: Attributes = Object.assign(own, ...overrides)
    if (spec.control.looksUp) {
      return lookupMarkup(node, { field, attributes, options: look.options!, shown }, this.#drawing)
    }
    if (look.element === 'choices') return choiceInputs(look.options!, shown, { field, attributes }, this.#theme)

    // A parser drops the first line break of a textarea, so it gets one to drop.
    const text = look.element === 'textarea' && [shown[0]?.match(/^[\r\n]/) && raw('\n'), shown[0]]
    const content = look.options ? selectOptions(look.options, shown) : text
    if (spec.type === 'file') {
      const list = fileList(node, field, base, this.#drawing)
      const all = fileAttributes(node, attributes, list, this.#drawing)
      return [this.#theme.widget({ field, element: 'input', attributes: all, content, unit: undefined }), list?.markup]
    }
    return this.#theme.widget({ field, element: look.element, attributes, content, unit: look.unit })
  }

  #submit (node: FieldNode, options: RowOptions): Html {
    const attributes = {
      type: 'submit',
      id: this.#id(node),
      name: nameOf(node, this.#drawing),
      disabled: node.disabled,
      formnovalidate: skipsValidation(node.spec)
    }
    return this.#theme.button({
      field: this.#view(node),
      role: 'submit',
      text: options.label || labelOf(node, this.#drawing.settings),
      attributes: this.#withAttr(attributes, node, options)
    })
  }
}
