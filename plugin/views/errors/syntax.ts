// Eta reports a syntax error in a tag with all the code that it generated, and no line.
import { Script } from 'node:vm'
import type { Eta } from 'eta'
import { unpairedBracket } from './brackets.js'
import { LineMap } from './line-map.js'
import { tagsOf } from './tags.js'

export interface Fault {
  reason: string
  line?: number
}

const parserMessage = /^(.*) at line (\d+) col \d+:\n/
const compilerMessage = /^Bad template syntax\n\n(.*)/

/** Says what is wrong with a template that Eta would not compile, and where. */
export function findFault (eta: Eta, source: string, options: { async?: boolean }, error: Error): Fault {
  try {
    const complaint = compilerMessage.exec(error.message)?.[1]
    if (complaint !== undefined) return faultInCode(eta, source, options, complaint)
    // Parsing it as it is written gives the line in the file.
    tagsOf(eta, source)
  } catch (parseError) {
    const [, complaint, line] = parserMessage.exec((parseError as Error).message) ?? []
    if (complaint !== undefined) return fault(complaint, Number(line))
  }
  return { reason: error.message }
}

const fault = (complaint: string, line: number | undefined): Fault =>
  ({ reason: `Bad template syntax: ${complaint}`, line })

function faultInCode (eta: Eta, source: string, options: { async?: boolean }, complaint: string): Fault {
  const tags = tagsOf(eta, source)
  const map = new LineMap(tags)
  const code = eta.withConfig({ plugins: [...eta.config.plugins, map.plugin()] }).compileToString(source, options)
  const codeLine = lineOfSyntaxError(code, eta.config.varName, options.async === true)
  if (codeLine === undefined) return fault(complaint, undefined)
  const line = map.lineAt(codeLine)
  const tag = map.tagAt(codeLine)

  // A tag that lacks its end runs on to the end of the next one.
  const [opening, closing] = eta.config.tags
  if (line !== undefined && tag?.code.includes(opening)) return fault(`a tag lacks its ${closing}`, tag.line)

  // JavaScript notices a missing or a spare bracket only further on, often in Eta's own code.
  const unpaired = unpairedBracket(tags)
  if (unpaired && (line === undefined || (!unpaired.isOpening && unpaired.line < line))) {
    return fault(`"${unpaired.bracket}" ${unpaired.isOpening ? 'is never closed' : 'closes nothing'}`, unpaired.line)
  }
  return fault(complaint, line ?? tag?.lastLine)
}

/** `new Function()` does not say where its code is wrong, and a Script does. This one is never run. */
function lineOfSyntaxError (code: string, it: string, isAsync: boolean): number | undefined {
  try {
    void new Script(`(${isAsync ? 'async ' : ''}function (${it}, options) {${code}\n})`, { filename: 'template' })
  } catch (error) {
    const line = /^template:(\d+)/.exec(String((error as Error).stack))?.[1]
    if (line !== undefined) return Number(line)
  }
  return undefined
}
