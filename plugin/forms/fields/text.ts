import type { Attributes, GivenAttributes } from '../../html/attributes.js'
import { type Refusal, refuse } from '../messages.js'
import { parseEmail, parseUrl } from '../values/internet-addresses.js'
import { patternAttribute, wholeMatch } from '../values/patterns.js'
import { asType, countCharacters, hasLineBreak, toAscii } from '../values/text.js'
import { submittedText } from './custom.js'
import { type Context, type Control, expectOption, type FieldFactory, inputField, type Look } from './field.js'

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

type Parse = (text: string, options: UrlOptions) => string | Refusal

function brokenConstraint (text: string, options: TextOptions): Refusal | undefined {
  const { minLength = 0, maxLength = Infinity, pattern } = options
  const length = countCharacters(text)
  if (length < minLength) return refuse('minLength', { min: minLength })
  if (length > maxLength) return refuse('maxLength', { max: maxLength })
  return pattern === undefined || wholeMatch(pattern).test(text) ? undefined : refuse('pattern')
}

/** Joins accents to their letters if the text would otherwise be refused. Any other text stays as it was typed. */
function composedToFit (text: string, options: TextOptions): string {
  return /\p{M}|[\u1160-\u11ff]/u.test(text) && brokenConstraint(text, options) ? text.normalize() : text
}

// An email input refuses other letters before the @, turns those after it into Punycode, and drops spaces.
const suitsEmailInput = (text: string): boolean => /^[\w.!#$%&'*+/=?^`{|}~@-]*$/.test(text)

// The server may trim or respell any other text before it tests the pattern.
const staysAsTyped = (text: string): boolean => !/^ | $|[^ -~]/.test(text)

function inputType (type: string, shown: string): Attributes {
  // A URL input refuses an address that has no scheme.
  const isPlain = type === 'url' || (type === 'email' && !suitsEmailInput(shown))
  return isPlain ? { type: 'text', inputmode: type, autocapitalize: 'none', spellcheck: 'false' } : { type }
}

/** Version 0.1.0 put every value in an input, which dropped its line breaks. */
function withLineBreaksBack (submitted: unknown, { initial }: Context<TextOptions>): unknown {
  return typeof initial === 'string' && submitted === initial.replace(/[\r\n]/g, '') ? initial : submitted
}

function textControl (type: string, parse?: Parse): Control<TextOptions> {
  const isExact = type === 'password' || type === 'hidden'
  const isAddress = type === 'email' || type === 'url'
  // An input would drop the line breaks of a stored value, so such a value is edited in a textarea.
  const isMultiline = (initial: unknown): boolean =>
    type === 'textarea' || type === 'hidden' || (type !== 'password' && !isAddress && hasLineBreak(initial))

  function look (
    [shown = '']: readonly string[],
    { options, initial }: Context<TextOptions & { attr?: GivenAttributes }>
  ): Look {
    if (type === 'hidden') return { element: 'input', attributes: { type } }
    const element = isMultiline(initial) ? 'textarea' : 'input'
    // What is typed as a URL may lack the scheme that the constraints count on.
    const { minLength, pattern } = type === 'url' ? {} as TextOptions : options
    const isAsTested = element === 'input' && staysAsTyped(shown)
    const attributes = Object.assign(element === 'input' ? inputType(type, shown) : {}, {
      minlength: minLength,
      maxlength: options.maxLength,
      pattern: pattern !== undefined && isAsTested && patternAttribute(pattern, options.trim ?? !isExact)
    })
    // The page script sets these aside where the browser would be stricter than the server.
    const strict = [options.maxLength !== undefined && 'maxlength', attributes.pattern && 'pattern', type === 'email' && 'type']
    const lenient = strict.filter((name) => name && options.attr?.[name] === undefined)
    return { element, attributes: Object.assign(attributes, { 'data-lenient': lenient.join(' ') || undefined }) }
  }

  return {
    read (submitted, { options, initial }) {
      const text = submittedText(submitted, options.trim ?? !isExact)
      if (typeof text !== 'string') return text
      const code = (isMultiline(initial) ? controlInText : controlInLine).exec(text)?.[0].charCodeAt(0)
      if (code !== undefined) {
        return refuse('controlCharacter', { character: `U+${code.toString(16).toUpperCase().padStart(4, '0')}` })
      }
      const parsed = parse ? parse(text, options) : text
      return typeof parsed === 'string' && !isExact ? composedToFit(parsed, options) : parsed
    },
    show: (value) => type === 'password' ? [] : [String(value)],
    // With its spaces, line breaks and control characters, unless only those would make it invalid.
    keep (read, { initial, options }) {
      if (typeof initial !== 'string' || read === null || isAddress) return read
      return typeof read === 'string' && brokenConstraint(initial, options) ? read : initial
    },
    restore: isExact || type === 'textarea' ? undefined : withLineBreaksBack,
    store: (text: string, before) => type === 'password' ? undefined : asType(text, typeof before),
    check (text: string, { options }) {
      const refusal = brokenConstraint(text, options)
      return refusal && brokenConstraint(text.normalize(), options) && refusal
    },
    look,
    looksUsual: (shown, { options, initial }) => !isMultiline(initial) &&
      (options.pattern === undefined || staysAsTyped(shown)) && (type !== 'email' || suitsEmailInput(shown)),
    literal: true,
    writeOnly: type === 'password'
  }
}

function textField<Own extends TextOptions> (
  type: string,
  parse?: Parse,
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

const readEmail: Parse = (text) => parseEmail(text) ?? refuse('email')

const readUrl: Parse = (text, { protocols = ['http', 'https'] }) =>
  parseUrl(text, protocols) ?? refuse('url', { example: `${protocols.at(-1)}://example.com` })

export const text = textField<TextOptions>('text')
export const textarea = textField<TextOptions>('textarea')
export const search = textField<TextOptions>('search')
export const password = textField<TextOptions>('password')
export const hidden = textField<TextOptions>('hidden')
export const tel = textField<TextOptions>('tel', toAscii)
export const email = textField<TextOptions>('email', readEmail)
export const url = textField<UrlOptions>('url', readUrl, ['protocols'])
