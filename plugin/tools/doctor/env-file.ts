import { Problem } from './report.js'

/**
 * Reads the `MERCURE_` variables of a `.env` file. Where readers of such files disagree on a value, it stops: the
 * doctor must not pass a secret that the app reads differently. No message holds a value.
 */
export function parseEnvFile (source: string, path: string): Record<string, string> {
  const lines = source.split(/\r*\n|\r/)
  const variables: Record<string, string> = {}

  for (let index = 0; index < lines.length; index++) {
    const line = lines[index]!
    const where = `Line ${index + 1} of ${path}`
    const refuse = (what: string, fix: string): Problem => new Problem('TURBO_DOCTOR_ENV_SYNTAX', `${where} ${what}`, fix)
    const [, name, rest = ''] = /^\s*(?:export\s+)?([\w.-]+)\s*=(.*)$/s.exec(line) ?? []
    if (name === undefined) {
      if (/^[^#=]{0,12}MERCURE_/.test(line.trim())) throw refuse('is not an assignment', 'Write it as NAME=value')
      continue
    }

    const isOurs = name.startsWith('MERCURE_')
    const typed = rest.trimStart()
    let value: string
    if (/^["'`]/.test(typed)) {
      const quoted = readQuoted(lines, index, typed)
      if (quoted === undefined) {
        if (isOurs) throw refuse(`opens a quote in ${name} that does not close at the end of a line`, 'Close it, and wrap a value that holds quotes in the other kind')
        continue
      }
      index = quoted.lastLine
      value = typed[0] === '"' ? quoted.value.replaceAll('\\n', '\n') : quoted.value
    } else {
      value = rest.split(/\s#/, 1)[0]!.trim()
      if (isOurs && value.includes('#')) throw refuse(`has a # in ${name}, where some readers start a comment`, 'Put the value in single quotes')
      if (isOurs && /^[“”„‘’]/.test(value)) throw refuse(`has typographic quotes round ${name}`, 'Use straight quotes')
    }

    if (!isOurs) continue
    if (value.includes('\uFFFD')) throw refuse(`has a character in ${name} that is not UTF-8`, 'Save the file as UTF-8')
    variables[name] = value
  }
  return variables
}

/** Finds the end of a quoted value, which may be lines away. Only a comment may follow it. */
function readQuoted (lines: string[], first: number, typed: string): { value: string, lastLine: number } | undefined {
  const mark = typed[0]!
  const pieces = []
  for (let index = first; index < lines.length; index++) {
    const line = index === first ? typed.slice(1) : lines[index]!
    const end = line.indexOf(mark)
    pieces.push(end < 0 ? line : line.slice(0, end))
    if (end >= 0) return /^\s*(#|$)/.test(line.slice(end + 1)) ? { value: pieces.join('\n'), lastLine: index } : undefined
  }
  return undefined
}
