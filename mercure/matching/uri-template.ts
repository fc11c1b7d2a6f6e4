/** An expression of RFC 6570, such as `{?page,size}`. */
export interface Expression {
  /** What stands between the braces. */
  text: string
  operator: string
  variables: Variable[]
}

interface Variable {
  name: string
  explode: boolean
  maxLength: number | undefined
}

/** Literal text and expressions, in order. */
export type Template = Array<string | Expression>

const variable = /^((?:\w|%[\dA-Fa-f]{2})(?:\.?(?:\w|%[\dA-Fa-f]{2}))*)(?:(\*)|:([1-9]\d{0,3}))?$/
// The grammar of RFC 6570 leaves out the apostrophe, but its examples use one, and the official hub takes it.
const notLiteral = /[ "<>\\^`{|}]|%(?![\dA-Fa-f]{2})/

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
  return { text, operator, variables }
}

export const escapeRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&')

// Written so that RE2 and JavaScript's `v` flag, which URL Patterns use, both read them the same way.
const hex = '[0-9A-Fa-f]'
const unreserved = '[\\w.~\\-]'
const unreservedOrComma = '[\\w.~,\\-]'
const reserved = "[\\w.~:\\/?#\\[\\]@!$&'\\(\\)*+,;=\\-]"
const orEscaped = (characters: string): string => `(?:${characters}|%${hex}${hex})`

/** Up to this prefix length a character's bytes are checked one by one, which for a longer one costs too much. */
const longestStrictPrefix = 40

/** At most `length` characters, each of them `plain` or the percent-encoded bytes of one character in UTF-8. */
function prefixSource (plain: string, length: number): string {
  const more = `%[89ABab]${hex}`
  const encoded = length <= longestStrictPrefix
    ? `%[0-7]${hex}|%(?:[CDcd]${hex}|(?:[Ee]${hex}|[Ff][0-4]${more})${more})${more}`
    : `%[0-7C-Fc-f]${hex}(?:${more})*`
  return `(?:${plain}|${encoded}){0,${Math.min(length, 255)}}`
}

const repeated = (item: string, separator: string): string => `${item}(?:${separator}${item})*`

/** The expansions of one variable, be its value a string, a list or a map. */
function variableSource ({ name, explode, maxLength }: Variable, operator: string, separator: string): string {
  const keepsReserved = operator === '+' || operator === '#'
  const isNamed = operator !== '' && ';?&'.includes(operator)
  const assigned = (value: string): string => operator === ';' ? `(?:=${value})?` : `=${value}`
  const withName = (value: string): string => isNamed ? escapeRegExp(name) + assigned(value) : value

  if (maxLength !== undefined) return withName(prefixSource(keepsReserved ? reserved : unreserved, maxLength))
  if (keepsReserved) return `${orEscaped(reserved)}*`
  if (!explode) return withName(`${orEscaped(unreservedOrComma)}*`)

  // An exploded map brings names of its own, and those of a list are the variable's.
  const character = orEscaped(unreserved)
  const pairs = repeated(`${character}+${assigned(`${character}*`)}`, separator)
  return isNamed ? pairs : `(?:${repeated(`${character}*`, separator)}|${pairs})`
}

/**
 * Gives a regular expression for the expansions of an expression. `lead` stands for the operator's first character.
 */
export function expressionSource ({ operator, variables }: Expression, lead?: string): string {
  const separator = escapeRegExp(operator === '?' ? '&' : operator !== '' && './;&'.includes(operator) ? operator : ',')
  lead ??= operator === '+' ? '' : escapeRegExp(operator)

  // Any variable may be undefined, so each either follows those before it or comes first. That names it only twice.
  const items = variables.map((variable) => variableSource(variable, operator, separator))
  const someInOrder = items.reduce((earlier, item) => `(?:${earlier}(?:${separator}${item})?|${item})`)
  return `(?:${lead}${someInOrder})?`
}

export function templateSource (template: Template): string {
  return template.map((part) => typeof part === 'string' ? escapeRegExp(part) : expressionSource(part)).join('')
}
