import type { Refusal } from '../messages.js'
import type { Direction } from '../rows/arrange.js'
import type { FieldNode } from './node.js'

/** What a submission holds besides the values of its fields. */
export interface Submission {
  clicked: FieldNode | undefined
  /** Whether the visitor only asked to add, remove or move a row. */
  editsRows: boolean
  /** The row that was just added, or the collection that had no room for one. */
  added: FieldNode | undefined
  moved: { row: FieldNode, direction: Direction } | undefined
  /** Where the record is no longer as the page showed it. The visitor is told whichever button they pressed. */
  conflicts: [node: FieldNode, refusal: Refusal][]
  /** Whether the form was given initial data, which its rows can be checked against. */
  readonly hasRecord: boolean
  /** Whether it comes from a page that we rendered, and not from JSON or a form written by hand. */
  readonly isPage: boolean
  /** Whether that page was rendered by version 0.1.0. */
  readonly isOldPage: boolean
  /** How many rows it has, in all its collections. */
  rowCount: number
}
