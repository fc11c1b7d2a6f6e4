/** An expression of RFC 6570, such as `{?page,size}`. */
export interface Expression {
  operator: string
  variables: Array<{ name: string, explode: boolean, maxLength: number | undefined }>
}

/** Literal text and expressions, in order. */
export type Template = Array<string | Expression>

const variable = /^((?:\w|%[\dA-Fa-f]{2})(?:\.?(?:\w|%[\dA-Fa-f]{2}))*)(?:(\*)|:([1-9]\d{0,3}))?$/
const notLiteral = /[ "'<>\\^`{|}]|%(?![\dA-Fa-f]{2})/

/** Reads a URI Template. Text with no expression, or that is not a valid template, gives nothing: it is exact. */
export function parseTemplate (text: string): Template | undefined {
  const pieces = text.split(/\{([^{}]*)\}/)
  if (pieces.length === 1) return undefined
  const template: Template = []
  for (const [index, piece] of pieces.entries()) {
    const part = index % 2 === 1 ? parseExpression(piece) : notLiteral.test(piece) ? undefined : piece
    if (part === undefined) return undefined
    if (part !== '') template.push(part)
  }
  return template
}

function parseExpression (text: string): Expression | undefined {
  const operator = /^[+#./;?&]/.exec(text)?.[0] ?? ''
  const variables = []
  for (const spec of text.slice(operator.length).split(',')) {
    const found = variable.exec(spec)
    if (!found) return undefined
    const [, name, star, length] = found
    variables.push({ name: name!, explode: star !== undefined, maxLength: length ? Number(length) : undefined })
  }
  return { operator, variables }
}

export const escapeRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&')

// Written so that RE2 and JavaScript's `v` flag, which URL Patterns use, both read them the same way.
const escaped = '%[0-9A-Fa-f][0-9A-Fa-f]'
const unreserved = `(?:[\\w.~\\-]|${escaped})`
const unreservedOrComma = `(?:[\\w.~,\\-]|${escaped})`
const reserved = `(?:[\\w.~:\\/?#\\[\\]@!$&'\\(\\)*+,;=\\-]|${escaped})`

/**
 * Gives a regular expression for the expansions of an expression, and never for more. `lead` stands for the
 * operator's first character.
 */
export function expressionSource ({ operator, variables }: Expression, lead?: string): string {
  const named = operator !== '' && ';?&'.includes(operator)
  const separator = escapeRegExp(operator === '?' ? '&' : operator !== '' && './;&'.includes(operator) ? operator : ',')
  lead ??= operator === '+' ? '' : escapeRegExp(operator)

  const items = variables.map(({ name, explode, maxLength }) => {
    const plain = maxLength !== undefined || explode ? unreserved : unreservedOrComma
    const value = (operator === '+' || operator === '#' ? reserved : plain) +
      (maxLength === undefined ? '*' : `{0,${Math.min(maxLength, 255)}}`)
    const item = !named ? value : escapeRegExp(name) + (operator === ';' ? `(?:=${value})?` : `=${value}`)
    return explode ? `${item}(?:${separator}${item})*` : item
  })
  if (items.length === 1) return `(?:${lead}${items[0]})?`
  // Any variable may be undefined. Naming each once or twice, not once for each that could come first, keeps this
  // linear in size.
  const any = `(?:${items.join('|')})`
  return `(?:${lead}${any}${items.slice(1).map((item) => `(?:${separator}${item})?`).join('')})?`
}

export function templateSource (template: Template): string {
  return template.map((part) => typeof part === 'string' ? escapeRegExp(part) : expressionSource(part)).join('')
}
