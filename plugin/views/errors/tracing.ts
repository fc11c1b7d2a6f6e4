// Compiles a template so that the line of a failure can be found. The error's stack gives the exact line, even inside
// a tag of many lines. A stack may not reach the template, as when a query rejects, so each tag also notes its line
// as it runs.
import type { Eta } from 'eta'
import { LineMap, type Rewrite } from './line-map.js'
import type { Place } from './place.js'
import { isExpression, type Piece, type Tag, tagsOf } from './tags.js'
import { warnOfUndefined } from './undefined-warning.js'

export interface TemplateOptions {
  async?: boolean
  filepath?: string
}

export type Template = (this: Eta, data: unknown, options: object) => string | Promise<string>

export type Compile = (eta: Eta) => Template

/** One run of a traced template, which is given it as `options.turboRun`. */
export interface Run {
  line: number | undefined
  printing (tag: number, value: unknown): unknown
}

export interface Traced {
  template: Template
  startRun (): Run
  /** The line that a stack names. `isInnermost` says that no other template's code was called from there. */
  lineIn (frames: string): { line: number, isInnermost: boolean } | undefined
}

const scheme = 'compiled-template:'
const templateFrames = new RegExp(String.raw`(${scheme}\S*?):(\d+):\d+`, 'g')
// The language puts a function's name and parameters on two lines before the code that it is made from.
const linesBeforeCode = 2

// A statement before code that goes on from the last tag would cut the two apart.
const startsStatement = /^(?!(?:else|case|default|catch|finally|while|in|instanceof)\b)[\w$]/

// As a declaration, it is a syntax error wherever it would change the meaning, such as after an `if` with no braces.
const noting = (line: number | undefined): string => `const {} = [__turboRun.line = ${line}];`

export function trace (eta: Eta, compile: Compile, place: Required<Omit<Place, 'line'>>, path: string): Traced {
  const tags = tagsOf(eta, place.source)
  const map = new LineMap(tags)
  const url = scheme + encodeURIComponent(place.file.toWellFormed()).replaceAll('%2F', '/').replaceAll("'", '%27')
  const functionHeader = `${eta.config.functionHeader}\n;const __turboRun = options.turboRun;\n//# sourceURL=${url}`

  // The app's own filter may well turn `undefined` into something else.
  const checked: Rewrite = (piece, tag) => [eta.config.autoFilter ? piece : checkingPrinted(piece, tags.indexOf(tag))]
  const noted: Rewrite = (piece, tag) => piece.t === 'e' && !startsStatement.test(tag.code)
    ? [piece]
    : [{ ...piece, t: 'e', val: noting(tag.line) }, ...checked(piece, tag)]
  const compileWith = (...plugins: Eta['config']['plugins']): Template =>
    compile(eta.withConfig({ functionHeader, plugins: [...eta.config.plugins, ...plugins] }))

  let template
  try {
    template = compileWith(map.plugin(noted), notingLayout(tags))
  } catch {
    template = compileWith(map.plugin(checked))
  }

  function printing (tag: number, value: unknown): unknown {
    if (value === undefined) warnOfUndefined(path, place, tags[tag]!)
    return value
  }

  function lineIn (frames: string): ReturnType<Traced['lineIn']> {
    let isInnermost = true
    for (const [, frameUrl, codeLine] of frames.matchAll(templateFrames)) {
      isInnermost &&= frameUrl === url
      const line = frameUrl === url ? map.lineAt(Number(codeLine) - linesBeforeCode) : undefined
      if (line !== undefined) return { line, isInnermost }
    }
    return undefined
  }

  return { template, startRun: () => ({ line: undefined, printing }), lineIn }
}

function checkingPrinted (piece: Exclude<Piece, string>, tag: number): Piece {
  const code = piece.val.replace(/;\s*$/, '')
  return piece.t !== 'e' && isExpression(code) ? { ...piece, val: `__turboRun.printing(${tag}, ${code})` } : piece
}

/** Eta renders the layout after the last tag, and one that is missing is the fault of the tag that names it. */
function notingLayout (tags: Tag[]): Eta['config']['plugins'][number] {
  const line = tags.findLast(({ code }) => /\blayout\s*\(/.test(code))?.line
  return { processAST: (pieces: Piece[]) => [...pieces, { t: 'e', val: noting(line) }] }
}
