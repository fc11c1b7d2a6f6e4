/** A token of the URL Pattern Standard's syntax. `text` is what it took up in the pattern. */
export interface Token {
  type: 'char' | 'escaped' | 'colon' | 'name' | 'regexp' | 'asterisk' | 'modifier' | 'open' | 'close'
  value: string
  text: string
}

const name = /[$_\p{ID_Start}](?:[$\p{ID_Continue}]|\u200c|\u200d)*/uy
const punctuation: Record<string, Token['type']> = { '*': 'asterisk', '+': 'modifier', '?': 'modifier', '{': 'open', '}': 'close' }

export function tokenize (pattern: string): Token[] {
  const tokens: Token[] = []
  for (let index = 0; index < pattern.length;) {
    const token = tokenAt(pattern, index)
    tokens.push(token)
    index += token.text.length
  }
  return tokens
}

function tokenAt (pattern: string, index: number): Token {
  const character = String.fromCodePoint(pattern.codePointAt(index)!)
  if (character === '\\') {
    if (index + 1 === pattern.length) throw new SyntaxError('it ends with a backslash')
    const value = String.fromCodePoint(pattern.codePointAt(index + 1)!)
    return { type: 'escaped', value, text: `\\${value}` }
  }
  if (character === ':') {
    name.lastIndex = index + 1
    const value = name.exec(pattern)?.[0]
    return value ? { type: 'name', value, text: `:${value}` } : { type: 'colon', value: ':', text: ':' }
  }
  if (character === '(') {
    const text = pattern.slice(index, groupEnd(pattern, index))
    if (/^\([?)]|[^ -~]/.test(text)) throw new SyntaxError('a group is empty, starts with ? or is not ASCII')
    return { type: 'regexp', value: text.slice(1, -1), text }
  }
  return { type: punctuation[character] ?? 'char', value: character, text: character }
}

function groupEnd (pattern: string, start: number): number {
  let depth = 1
  for (let index = start + 1; index < pattern.length; index++) {
    if (pattern[index] === '\\') index++
    else if (pattern[index] === ')' && --depth === 0) return index + 1
    else if (pattern[index] === '(') {
      if (pattern[index + 1] !== '?') throw new SyntaxError('a group inside another must start with (?:')
      depth++
    }
  }
  throw new SyntaxError('a ( is never closed')
}
