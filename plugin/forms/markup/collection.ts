import { isDeepStrictEqual } from 'node:util'
import { Html, type HtmlValue } from '../../html/html.js'
import { holdsComputed } from '../computed/options.js'
import { collectionOptions, marks, reserved } from '../fields/compound.js'
import type { CollectionSpec } from '../fields/field.js'
import { translated } from '../language/translate.js'
import { type MessageKey, refuse } from '../messages.js'
import { freeKey } from '../rows/arrange.js'
import { blankRow } from '../state/fill.js'
import { allNodes, type FieldNode, wording } from '../state/node.js'
import { type Drawing, inputName, nameOf } from './drawing.js'
import { element } from './elements.js'
import type { Marks } from './marks.js'
import type { FieldView } from './themes/theme.js'

const actions = {
  add: { role: 'add', name: reserved.add, message: 'addRow' },
  remove: { role: 'remove', name: reserved.remove, message: 'removeRow' },
  up: { role: 'move', name: marks.up, message: 'moveUp' },
  down: { role: 'move', name: marks.down, message: 'moveDown' }
} as const satisfies Record<string, { role: string, name: string, message: MessageKey }>

/** The row that the page script copies. A default that is new each time is left out, or all copies would share it. */
function templateRow (collection: FieldNode, key: string): FieldNode {
  const empty = { ...collection, children: [], records: [], identities: undefined, sent: undefined, applied: undefined }
  const row = blankRow(empty, key)
  for (const node of allNodes(row)) {
    const { kind, makeDefault } = node.spec
    if (kind === 'input' && makeDefault && !isDeepStrictEqual(makeDefault(), node.initial)) node.value = null
  }
  return row
}

/**
 * V8 holds joined text as a tree of its pieces until something reads it. A row has hundreds, and in a long list they
 * would live long enough for the garbage collector to move each of them twice.
 */
function inOnePiece (row: Html): Html {
  if (row instanceof Html && !row.isDeferred) Buffer.byteLength(row.toString())
  return row
}

/** Draws the rows of a collection. Its buttons submit the form, so they work with no script. */
export function collectionMarkup (
  node: FieldNode,
  field: FieldView,
  drawing: Drawing,
  rowMarks: Marks,
  drawRow: (row: FieldNode) => HtmlValue
): Html {
  const { theme, settings, moved } = drawing
  const options = collectionOptions(node.spec as CollectionSpec)
  // A row whose fields are worked out by functions can only come from the server.
  const hasTemplate = !holdsComputed((node.spec as CollectionSpec).row)

  function button (action: keyof typeof actions, label: string | false | undefined, row?: FieldNode): HtmlValue {
    if (label === false || node.disabled) return false
    const { role, name, message } = actions[action]
    const attributes = {
      name: inputName(nameOf(node, drawing), name),
      value: row?.key,
      formnovalidate: true,
      autofocus: row !== undefined && row === moved?.row && action === moved.direction,
      [`data-collection-${action}`]: action !== 'add' || hasTemplate
    }
    const text = translated(label, settings) ?? wording(node, refuse(message), settings)
    return theme.button({ field, role, attributes, text })
  }

  const item = (row: FieldNode): Html => theme.item({
    field,
    attributes: { 'data-collection-row': rowMarks.identityOf(row) ?? true },
    content: drawRow(row),
    remove: [
      options.move && [button('up', undefined, row), button('down', undefined, row)],
      button('remove', options.remove, row)
    ]
  })

  function template (): Html {
    // Each depth has a key of its own to replace, so that an outer row leaves the templates inside it alone.
    const key = `__row${node.path.split('.').length}__`
    const next = freeKey(node.children, node.records!.length)
    const attributes = { 'data-key': key, 'data-next': next, 'data-max': options.max }
    return element('template', attributes, item(templateRow(node, key)))
  }

  const rows = node.children.map((row) => inOnePiece(item(row)))
  const add = button('add', options.add)
  return element('div', { 'data-collection': true }, rows, add && hasTemplate && template(), add, rowMarks.of(node))
}
