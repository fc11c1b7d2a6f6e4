import { countBreaks } from './place.js'
import type { Tag } from './tags.js'

export interface Unpaired {
  bracket: string
  line: number
  isOpening: boolean
}

const closers: Record<string, string> = { '(': ')', '[': ']', '{': '}' }

const comment = String.raw`//.*|/\*[^]*?\*/`
const quoted = String.raw`'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|\x60(?:\\[^]|[^\x60\\])*\x60`
const pattern = String.raw`(?<=(?:^|[([{,;=:!&|?+>]|\breturn)\s*)/(?:\\.|[^/\\\n])+/`
// What may hold a bracket that is none is matched too, and so passed over.
const tokens = new RegExp(String.raw`${comment}|${quoted}|${pattern}|([()[\]{}])`, 'g')

/** Finds the first bracket in a template's code that closes nothing, or else the last that is never closed. */
export function unpairedBracket (tags: Tag[]): Unpaired | undefined {
  const open: Unpaired[] = []
  for (const tag of tags.filter(({ isJavaScript }) => isJavaScript)) {
    for (const { 1: bracket, index } of tag.code.matchAll(tokens)) {
      if (bracket === undefined) continue
      const found = { bracket, line: tag.line + countBreaks(tag.code.slice(0, index)), isOpening: bracket in closers }
      if (found.isOpening) open.push(found)
      else if (closers[open.pop()?.bracket ?? ''] !== bracket) return found
    }
  }
  return open.at(-1)
}
