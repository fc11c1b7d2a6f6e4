import type { Token } from './pattern-tokens.js'

export const componentNames = ['protocol', 'username', 'password', 'hostname', 'port', 'pathname', 'search', 'hash'] as const

export type Components = Partial<Record<typeof componentNames[number], Token[]>>

/** Cuts a URL Pattern into the components that it spells out, as the standard's constructor string parser does. */
export function splitPattern (tokens: Token[], isSpecial: (protocol: Token[]) => boolean): Components {
  const marks = separators(tokens)
  const components: Components = {}
  let position = 0

  function find (wanted: string): number {
    let index = position
    while (index < tokens.length && !wanted.includes(marks[index]!)) index++
    return index
  }
  const takeUpTo = (end: number): Token[] => tokens.slice(position, position = end)
  const skip = (mark: string): boolean => marks[position] === mark && ++position > 0

  let special = false
  if (find(':') < tokens.length) {
    components.protocol = takeUpTo(find(':'))
    special = isSpecial(components.protocol)
    skip(':')
    const slashes = marks[position] === '/' && marks[position + 1] === '/'
    if (slashes) position += 2
    components.hostname = []
    components.port = []
    if (slashes || special) {
      if (marks[find('@/?#')] === '@') {
        components.username = takeUpTo(find(':@'))
        if (skip(':')) components.password = takeUpTo(find('@'))
        skip('@')
      }
      const start = position
      // An IPv6 address has colons of its own.
      if (marks[position] === '[') position = find(']')
      const end = find(':/?#')
      components.hostname = tokens.slice(start, position = end)
      if (skip(':')) components.port = takeUpTo(find('/?#'))
      if (position === tokens.length) return components
    }
  }

  const path = takeUpTo(find('?#'))
  if (path.length > 0 || components.protocol || tokens.length === 0) {
    components.pathname = path.length === 0 && special ? [{ type: 'char', value: '/', text: '/' }] : path
  }
  if (skip('?')) components.search = takeUpTo(find('#'))
  if (skip('#')) {
    if (components.pathname) components.search ??= []
    components.hash = takeUpTo(tokens.length)
  }
  return components
}

/** For each token, the character by which it could separate components, or a space. */
function separators (tokens: Token[]): string[] {
  let depth = 0
  return tokens.map(({ type, value }, index) => {
    if (type === 'open') depth++
    else if (type === 'close' && depth > 0) depth--
    if (depth > 0) return ' '
    if (type === 'char' || type === 'escaped' || type === 'colon') return value
    const modifies = ['name', 'regexp', 'close', 'asterisk'].includes(tokens[index - 1]?.type ?? '')
    return type === 'modifier' && value === '?' && !modifies ? '?' : ' '
  })
}
