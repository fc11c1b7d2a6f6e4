import type { HtmlValue } from '../../html/html.js'
import { collectionOptions, marks } from '../fields/compound.js'
import { alwaysSent, type CollectionSpec } from '../fields/field.js'
import { identitiesOf } from '../rows/identities.js'
import type { FieldNode } from '../state/node.js'
import { versionOf } from '../state/version.js'
import { type Drawing, inputName, nameOf } from './drawing.js'
import { hiddenInput } from './elements.js'

/** What a page says of a list. */
interface Listing {
  shown: readonly string[] | undefined
  identityOf (row: FieldNode): string | undefined
}

/** Draws the hidden inputs that say which records a page showed, each of them once. */
export class Marks {
  readonly #drawing: Drawing
  readonly #drawn = new Set<FieldNode>()
  readonly #listings = new Map<FieldNode, Listing>()

  constructor (drawing: Drawing) {
    this.#drawing = drawing
  }

  /** The identity of the record that a row shows. */
  identityOf (row: FieldNode): string | undefined {
    return this.#listing(row.parent!).identityOf(row)
  }

  of (node: FieldNode): HtmlValue {
    const { spec, parent } = node
    const isRow = parent?.spec.kind === 'collection'
    const hasVersion = spec.kind === 'group' && spec.version !== undefined && parent !== undefined
    if (!(isRow || hasVersion || spec.kind === 'collection') || this.#drawn.has(node)) return false
    this.#drawn.add(node)
    const shown = spec.kind === 'collection' && this.#listing(node).shown
    return [
      shown && this.#input(node, marks.list, shown.join(' ')),
      hasVersion && !this.#drawing.isQuery && this.#input(node, marks.version, versionOf(node)),
      isRow && this.#rowMark(node)
    ]
  }

  #rowMark (row: FieldNode): HtmlValue {
    const identity = this.identityOf(row)
    // A new row needs one only if it may send nothing else.
    if (identity === undefined && alwaysSent(row.spec)) return false
    return this.#input(row.parent!, marks.row + row.key, identity ?? '')
  }

  #input (owner: FieldNode, name: string, value: string): HtmlValue {
    return hiddenInput(inputName(nameOf(owner, this.#drawing), name), value)
  }

  #listing (collection: FieldNode): Listing {
    if (!this.#listings.has(collection)) this.#listings.set(collection, this.#newListing(collection))
    return this.#listings.get(collection)!
  }

  #newListing ({ spec, source, records, identities, applied, sent, disabled }: FieldNode): Listing {
    const list = spec as CollectionSpec
    if (disabled || this.#drawing.isQuery || collectionOptions(list).key === false) {
      return { shown: undefined, identityOf: () => undefined }
    }
    if (source === 'record' && applied && this.#drawing.isValid) {
      const saved = identitiesOf(list, applied.records, this.#drawing.settings)
      const drawn = new Map([...applied.origins].map(([row, origin]) => [row, saved[origin]!]))
      return { shown: [...drawn.values()], identityOf: (row) => drawn.get(row) }
    }
    if (source === 'record') {
      const shown = identities ?? identitiesOf(list, records!, this.#drawing.settings)
      return { shown, identityOf: ({ origin }) => origin === undefined ? undefined : shown[origin] }
    }
    // A form that was read without its record hands on what it was told, for applyTo() to use in the end.
    const told = new Map(sent?.rows.map(({ key, identity }) => [key, identity]))
    return { shown: sent?.shown, identityOf: ({ key }) => told.get(key) }
  }
}
