/** A piece of a route's URL: literal text, or a parameter. The wildcard is the parameter `*`. */
export type PatternPart = string | { readonly name: string, readonly optional: boolean }

/** Splits a URL as Fastify's router reads it. */
export function parsePattern (pattern: string): PatternPart[] {
  const parts: PatternPart[] = []
  for (let rest = pattern; rest !== '';) {
    const [token, name] = /^(?:::|:([^(\-./?]*)|\*|[^:*]+)/.exec(rest)!
    rest = rest.slice(token.length)
    if (name !== undefined) {
      rest = rest.slice(regexLength(rest))
      parts.push({ name, optional: rest.startsWith('?') })
      rest = rest.replace(/^\?/, '')
    } else {
      parts.push(token === '*' ? { name: '*', optional: false } : token.replace('::', ':'))
    }
  }
  return parts
}

/** The same text for every spelling of one route, whatever its parameters are called. */
export function patternShape (pattern: string): string {
  const shape = parsePattern(pattern).map((part) => typeof part === 'string' ? part : part.name === '*' ? '*' : '{}')
  return shape.join('').replace(/\/$/, '')
}

function regexLength (text: string): number {
  if (!text.startsWith('(')) return 0
  let depth = 0
  for (let index = 0; index < text.length; index++) {
    if (text[index] === '\\') index++
    else if (text[index] === '(') depth++
    else if (text[index] === ')' && --depth === 0) return index + 1
  }
  return text.length
}
