import type { Html, HtmlValue } from '../../html/html.js'
import { dependenciesOf } from '../computed/dependencies.js'
import { dependsOnOf } from '../computed/options.js'
import { type Drawing, inputName, nameOf } from '../markup/drawing.js'
import { element, hiddenInput } from '../markup/elements.js'
import type { FieldNode } from '../state/node.js'
import { freshMark, placeOf } from './marks.js'

export type Piece = 'row' | 'label' | 'widget' | 'help' | 'errors'

const outward = (node: FieldNode | undefined): FieldNode[] => node ? [node, ...outward(node.parent)] : []

/** Marks the parts of a form that its page brings up to date: dependent fields, and each field's errors. */
export class Regions {
  readonly #drawing: Drawing
  /** The fields whose region is being drawn. */
  readonly #open = new Set<FieldNode>()
  readonly #marked = new Set<FieldNode>()

  constructor (drawing: Drawing) {
    this.#drawing = drawing
  }

  /** Draws a piece of a field, in a region if the field or a group round it can change. */
  around (node: FieldNode, piece: Piece, draw: (isOff: boolean) => HtmlValue): HtmlValue {
    if (node.computed === undefined) return draw(false)
    const chain = outward(node)
    const off = chain.findLast(({ spec }) => spec.state === 'off')
    const owners = chain.filter((field) => dependsOnOf(field.spec).length > 0 && !this.#open.has(field))
    if (owners.length === 0) return draw(off !== undefined)

    for (const owner of owners) this.#open.add(owner)
    const content = [off && this.#freshInput(off), draw(off !== undefined)]
    for (const owner of owners) this.#open.delete(owner)

    const dependencies = owners.flatMap(({ spec, parent }) => dependenciesOf(spec, parent)).map((way) => way.at(-1)!)
    const followsDefault = node.spec.hasComputedDefault && node.source === 'default' && node.unchanged
    return element('turbo-live-field', {
      field: nameOf(node, this.#drawing),
      piece,
      'depends-on': [...new Set(dependencies)].map((field) => nameOf(field, this.#drawing)).join(' '),
      fresh: followsDefault && (piece === 'row' || piece === 'widget') && this.#freshName(node)
    }, content)
  }

  /** A screen reader announces a change only in an element that was there before it. */
  errors (node: FieldNode, errors: HtmlValue): HtmlValue {
    const isChecked = this.#drawing.live && node.spec.kind === 'input' && !['hidden', 'file'].includes(node.spec.type)
    if (!isChecked || node.disabled) return errors
    const attributes = { 'data-errors-of': nameOf(node, this.#drawing), 'data-place': placeOf(node), 'aria-live': 'polite' }
    return element('div', attributes, errors)
  }

  /** Without it, a field that has just been switched on would be read as one that the visitor emptied. */
  #freshInput (off: FieldNode): Html | '' {
    if (this.#marked.has(off) || dependsOnOf(off.spec).length === 0) return ''
    this.#marked.add(off)
    return hiddenInput(this.#freshName(off), '')
  }

  #freshName (node: FieldNode): string {
    return inputName(this.#drawing.name, freshMark(placeOf(node)))
  }
}
