import { createRequire } from 'node:module'
import type * as Re2 from 're2js'

// A match costs at most the size of the program for each character, and `{1000}` makes a short pattern a long one.
const maxProgramSize = 20000

let re2: typeof Re2 | undefined

/** Compiles a test of whole strings that takes linear time, whoever wrote the expression. */
export function linearRegExp (source: string): (text: string) => boolean {
  re2 ??= createRequire(import.meta.url)('re2js') as typeof Re2
  const compiled = re2.RE2JS.compile(source)
  if (compiled.programSize() > maxProgramSize) throw new SyntaxError('it repeats too much')
  return (text) => compiled.matches(text)
}
