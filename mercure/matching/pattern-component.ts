import { linearRegExp, startingWith, type Spend } from './linear-regexp.js'
import type { Token } from './pattern-tokens.js'
import { escapeRegExp } from './uri-template.js'

export interface ComponentRules {
  /** What a named group stops at. */
  delimiter?: '.' | '/'
  /** Writes fixed text as the URL parser would. */
  canonical: (text: string) => string
}

/** Compiles one component of a URL Pattern, such as its path, into a test that takes linear time. */
export function compileComponent (
  tokens: Token[],
  { delimiter, canonical }: ComponentRules,
  spend?: Spend
): (text: string) => boolean {
  if (tokens.length === 1 && tokens[0]!.type === 'asterisk') return () => true
  if (tokens.every(isText)) {
    const fixed = canonical(tokens.map((token) => token.value).join(''))
    return (text) => text === fixed
  }

  const names = new Set<string>()
  let index = 0
  let start = ''
  let source = ''
  let fixed = ''

  const take = (...types: Array<Token['type']>): string | undefined =>
    types.includes(tokens[index]?.type as Token['type']) ? tokens[index++]!.value : undefined
  const literal = (text: string): string => escapeRegExp(canonical(text))

  function takeText (): string {
    let text = ''
    while (index < tokens.length && isText(tokens[index]!)) text += tokens[index++]!.value
    return text
  }

  function takeGroup (): string | undefined {
    const name = take('name')
    if (name !== undefined && names.size === names.add(name).size) throw new SyntaxError(`the name ${name} is used twice`)
    const regexp = take('regexp')
    if (regexp !== undefined) return `(?:${regexp})`
    if (name !== undefined) return delimiter ? `[^${delimiter}]+` : '.+'
    return take('asterisk') && '.*'
  }

  function add (prefix: string, group: string | undefined, suffix: string): void {
    const modifier = take('modifier', 'asterisk') ?? ''
    if (group === undefined && modifier === '') {
      fixed += prefix
      return
    }
    if (source === '') start = canonical(fixed)
    else source += literal(fixed)
    source += `(?:${literal(prefix)}${group ?? ''}${literal(suffix)})${modifier}`
    fixed = ''
  }

  while (index < tokens.length) {
    const character = take('char')
    const group = takeGroup()
    if (group !== undefined) {
      // The slash before a group is optional or repeated along with it.
      const isPrefix = character === '/' && delimiter === '/'
      if (!isPrefix) fixed += character ?? ''
      add(isPrefix ? '/' : '', group, '')
    } else if (character !== undefined || tokens[index]!.type === 'escaped') {
      fixed += character ?? take('escaped')
    } else if (take('open')) {
      const parts = [takeText(), takeGroup(), takeText()] as const
      if (!take('close')) throw new SyntaxError('a { is never closed, or holds more than one group')
      add(...parts)
    } else {
      throw new SyntaxError(`${tokens[index]!.text} is out of place`)
    }
  }
  return startingWith(start, linearRegExp(source + literal(fixed), spend))
}

const isText = ({ type }: Token): boolean => type === 'char' || type === 'escaped'
