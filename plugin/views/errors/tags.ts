import type { Eta } from 'eta'
import { countBreaks } from './place.js'

/** What Eta parses a template into: text, and tags. `t` is `e` for code, `i` for `<%=` and `r` for `<%~`. */
export type Piece = string | { t: string, val: string }

export interface Tag {
  code: string
  /** The lines on which its code starts and ends. */
  line: number
  lastLine: number
  /** A custom tag holds text. */
  isJavaScript: boolean
}

export const isTag = (piece: Piece): piece is Exclude<Piece, string> => typeof piece !== 'string'

/** Finds the tags in a template as it is written, before a plugin or `rmWhitespace` has moved them. */
export function tagsOf (eta: Eta, source: string): Tag[] {
  const [opening, closing] = eta.config.tags
  const pieces: Piece[] = eta.withConfig({ plugins: [], rmWhitespace: false }).parse(source)
  let position = 0
  let line = 1
  const moveTo = (index: number): number => {
    line += countBreaks(source.slice(position, index))
    position = index
    return line
  }

  return pieces.filter(isTag).map(({ t: type, val: code }) => {
    const start = source.indexOf(code, source.indexOf(opening, position) + opening.length)
    const tag = { code, line: moveTo(start), lastLine: moveTo(start + code.length), isJavaScript: /^[eir]$/.test(type) }
    moveTo(source.indexOf(closing, position) + closing.length)
    return tag
  })
}

const AsyncFunction = (async () => {}).constructor as FunctionConstructor

/** Eta lets a raw tag hold what cannot be an argument, such as a second statement or the start of a block's body. */
export function isExpression (code: string): boolean {
  try {
    AsyncFunction(`f(${code})`)
    return true
  } catch {
    return false
  }
}
