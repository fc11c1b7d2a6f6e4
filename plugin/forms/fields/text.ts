import { type Refusal, refuse } from '../messages.js'
import { countCharacters, toAscii } from '../values/text.js'
import { submittedText } from './custom.js'
import { type Control, expectOption, type FieldFactory, inputField } from './field.js'

export interface TextOptions {
  minLength?: number
  maxLength?: number
  /** Must match the whole value, as in HTML. */
  pattern?: string | RegExp
  /** `false` keeps spaces at the ends. */
  trim?: boolean
}

export interface UrlOptions extends TextOptions {
  /** The schemes to accept. The default is `['http', 'https']`. */
  protocols?: readonly string[]
}

/* eslint-disable no-control-regex -- these are what the patterns are for */
const controlInLine = /[\0-\x08\n-\x1f\x7f]/
// Databases refuse NUL and HTML cannot show it again.
const controlInText = /\0/
/* eslint-enable no-control-regex */

function wholeMatch (pattern: string | RegExp): RegExp {
  const { source, flags } = typeof pattern === 'string' ? { source: pattern, flags: compiles(pattern) ? 'v' : 'u' } : pattern
  return new RegExp(`^(?:${source})$`, flags.replace(/[gym]/g, ''))
}

function compiles (source: string): boolean {
  try {
    return Boolean(new RegExp(source, 'v'))
  } catch {
    return false
  }
}

// Browsers compile the attribute with the v flag and no other; what they would misread is checked on the server only.
function patternAttribute (pattern: string | RegExp | undefined): string | undefined {
  const source = pattern instanceof RegExp ? (pattern.ignoreCase ? undefined : pattern.source) : pattern
  return source !== undefined && compiles(source) ? source : undefined
}

function textControl (
  type: string,
  parse?: (text: string, options: UrlOptions) => string | Refusal
): Control<TextOptions> {
  const multiline = type === 'textarea' || type === 'hidden'
  const trimmed = type !== 'password' && type !== 'hidden'
  return {
    read (submitted, { options }) {
      const text = submittedText(submitted, options.trim ?? trimmed)
      if (typeof text !== 'string') return text
      const code = (multiline ? controlInText : controlInLine).exec(text)?.[0].charCodeAt(0)
      if (code === undefined) return parse ? parse(text, options) : text
      return refuse('controlCharacter', { character: `U+${code.toString(16).toUpperCase().padStart(4, '0')}` })
    },
    show: (value) => [String(value)],
    check (text: string, { options: { minLength = 0, maxLength = Infinity, pattern } }) {
      const length = countCharacters(text)
      if (length < minLength) return refuse('minLength', { min: minLength })
      if (length > maxLength) return refuse('maxLength', { max: maxLength })
      return pattern === undefined || wholeMatch(pattern).test(text) ? undefined : refuse('pattern')
    },
    look (_shown, { options }) {
      if (type === 'hidden') return { element: 'input', attributes: { type } }
      const lengths = { minlength: options.minLength, maxlength: options.maxLength }
      if (type === 'textarea') return { element: 'textarea', attributes: lengths }
      return { element: 'input', attributes: { type, ...lengths, pattern: patternAttribute(options.pattern) } }
    }
  }
}

function textField<Own extends TextOptions> (
  type: string,
  parse?: (text: string, options: UrlOptions) => string | Refusal,
  more: string[] = []
): FieldFactory<string, Own> {
  const control = textControl(type, parse)
  return (options) => {
    const made = inputField<never>(type, options ?? {}, ['minLength', 'maxLength', 'pattern', 'trim', ...more], control)
    for (const name of ['minLength', 'maxLength']) expectOption(type, options ?? {}, name, 'number')
    // A pattern that does not compile fails here, not at the first submission.
    if (options?.pattern !== undefined) wholeMatch(options.pattern)
    return made
  }
}

const emailAddress = /^[\p{L}\p{M}\p{N}.!#$%&'*+/=?^_`{|}~-]+@[\p{L}\p{M}\p{N}-]+(?:\.[\p{L}\p{M}\p{N}-]+)+$/u

function parseEmail (text: string): string | Refusal {
  return text.length <= 254 && emailAddress.test(text) ? text : refuse('email')
}

// The scheme is checked because the value tends to end up in an href, where `javascript:` would run.
function parseUrl (text: string, { protocols = ['http', 'https'] }: UrlOptions): string | Refusal {
  const scheme = /^(https?(?=:\/\/)|(?!https?:)[a-z][a-z\d+.-]*(?=:))/i.exec(text)?.[0].toLowerCase()
  if (scheme && protocols.includes(scheme) && !/\s/.test(text) && URL.canParse(text)) return text
  return refuse('url', { example: `${protocols.at(-1)}://example.com` })
}

export const text = textField<TextOptions>('text')
export const textarea = textField<TextOptions>('textarea')
export const search = textField<TextOptions>('search')
export const password = textField<TextOptions>('password')
export const hidden = textField<TextOptions>('hidden')
export const tel = textField<TextOptions>('tel', toAscii)
export const email = textField<TextOptions>('email', parseEmail)
export const url = textField<UrlOptions>('url', parseUrl, ['protocols'])
