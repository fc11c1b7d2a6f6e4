// Leads from a line of the code that Eta generates to the line of the template, by a comment before each tag's code.
import type { Eta } from 'eta'
import { isTag, type Piece, type Tag } from './tags.js'

type TagPiece = Exclude<Piece, string>

/** Gives the pieces that take the place of a tag. */
export type Rewrite = (piece: TagPiece, tag: Tag) => Piece[]

const label = /\/\*__turboTag(\d+)\*\//
const javaScriptLineBreak = /\r\n|[\n\r\u2028\u2029]/

export class LineMap {
  readonly #tags: Tag[]
  #code = ''

  constructor (tags: Tag[]) {
    this.#tags = tags
  }

  /** The Eta plugin that fills the map. It must be the last, so that it sees the code as it will run. */
  plugin (rewrite: Rewrite = (piece) => [piece]): Eta['config']['plugins'][number] {
    return {
      processAST: (pieces: Piece[]) => this.#labelled(pieces, rewrite),
      processFnString: (code: string) => {
        this.#code = code
        return code
      }
    }
  }

  /** The template's line for a line of the code. Eta's own code, and that which prints text, have none. */
  lineAt (codeLine: number): number | undefined {
    const found = this.#lastTagUpTo(codeLine)
    return found && found.line <= found.tag.lastLine ? found.line : undefined
  }

  /** The tag that a line of the code is in, or comes after. */
  tagAt (codeLine: number): Tag | undefined {
    return this.#lastTagUpTo(codeLine)?.tag
  }

  #lastTagUpTo (codeLine: number): { tag: Tag, line: number } | undefined {
    const lines = this.#code.split(javaScriptLineBreak, Math.max(codeLine, 0))
    const start = lines.findLastIndex((text) => label.test(text))
    const tag = this.#tags[Number(label.exec(lines[start] ?? '')?.[1])]
    return tag && { tag, line: tag.line + codeLine - 1 - start }
  }

  #labelled (pieces: Piece[], rewrite: Rewrite): Piece[] {
    // A plugin of the app's has added or removed tags, so they cannot be matched with those in the file.
    if (pieces.filter(isTag).length !== this.#tags.length) return pieces
    let count = 0
    return pieces.flatMap((piece) => {
      if (!isTag(piece)) return [piece]
      const index = count++
      const tag = this.#tags[index]!
      return tag.isJavaScript ? rewrite({ ...piece, val: `/*__turboTag${index}*/${piece.val}` }, tag) : [piece]
    })
  }
}
