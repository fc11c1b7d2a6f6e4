import { MercureError } from '../errors.js'
import { type Token, tokenize } from '../matching/pattern-tokens.js'
import { expressionSource, parseTemplate, type Template } from '../matching/uri-template.js'
import { quote } from '../updates/topics.js'

const scheme = /^[A-Za-z][A-Za-z\d+.-]*:/

// A colon outside braces would end the scheme, even when escaped.
const escapePattern = (text: string): string => text.replace(/[\\+*?{}()]/g, '\\$&').replaceAll(':', '{\\:}')

/** A group is named after its expression, so that any process can tell the template from the pattern. */
function groupName (expression: string, index: number): string {
  const spelt = expression.replace(/[^A-Za-z\d]/g, (character) => `_${character.charCodeAt(0).toString(16)}`)
  return `e${index}_${spelt}`
}

function expressionNamed (name: string): string {
  const spelt = name.slice(name.indexOf('_') + 1)
  return spelt.replace(/_([\da-f]{2})/g, (_escape, code: string) => String.fromCharCode(parseInt(code, 16)))
}

/**
 * Translates a URI Template into a URL Pattern that matches no more than it does. `/books/:id` would not do: it also
 * matches any query, any fragment and characters that no expansion gives.
 */
export function templateToPattern (text: string, template: Template): string {
  const refuse = (reason: string): never => {
    throw new MercureError('MERCURE_INVALID_TOPIC', `The URI Template ${quote(text)} has no URL Pattern that means the same, because ${reason}`, {
      hint: 'List the topics one by one, or write the pattern yourself with urlPattern()'
    })
  }

  const first = typeof template[0] === 'string' ? template[0] : ''
  const origin = /^[^:/?#]+:\/\/[^/?#]*(?=\/)/.exec(first)?.[0] ?? ''
  const sample = template.map((part) => typeof part === 'string' ? part : `${part.operator.replace('+', '')}x`).join('')
  // That rules out URNs too, which the official hub matches with no pattern at all.
  if (origin === '' && (scheme.test(sample) || sample.startsWith('//'))) {
    refuse('it is neither relative nor a URL whose scheme and host are spelt out up to a slash')
  }
  // A pattern's parser tidies each piece of text by itself, so dots before an expression count as a segment too.
  const hasDots = template.some((part) => typeof part === 'string' && /(^|\/)(\.|%2e){1,2}$/i.test(part) && (part === first || part.includes('/')))
  if (hasDots || !isCanonical(sample, origin)) {
    refuse('a URL parser would rewrite it (capitals in the host, a default port, or . or .. in the path)')
  }

  const sections = ['', '', '']
  let section = 0
  let sealed = false
  for (const [index, part] of template.entries()) {
    if (typeof part === 'string') {
      for (const piece of part.slice(index === 0 ? origin.length : 0).split(/([?#])/)) {
        const starts = piece === '?' ? 1 : piece === '#' ? 2 : 0
        if (sealed && piece !== '') refuse('text follows its query or fragment expression')
        if (starts > section) section = starts
        else sections[section] += escapePattern(piece)
      }
    } else {
      const starts = part.operator === '?' ? 1 : part.operator === '#' ? 2 : 0
      if ((sealed || starts > 0) && starts <= section) refuse('its query or fragment is in more than one piece')
      if (starts > 0) [section, sealed] = [starts, true]
      sections[section] += `:${groupName(part.text, index)}(${expressionSource(part, starts > 0 ? '' : undefined)})`
    }
  }

  const [path, search, hash] = sections as [string, string, string]
  if (origin === '' && /^\(/.test(path) && (template[0] as { operator: string }).operator !== '') {
    refuse('it starts with an expression that could make it absolute or relative')
  }
  // A user name and password that a pattern leaves out are wildcards, so they are spelt out as empty.
  const head = origin.replace(/\[.*\]/, (address) => address.replaceAll(':', '\\:')).replace('//', '//\\:@')
  return `${head.replaceAll('+', '\\+')}${path}\\?${search}#${hash}`
}

/** The URI Template that a URL Pattern was translated from, if it was. */
export function patternToTemplate (pattern: string): string | undefined {
  try {
    const text = tokenize(pattern).map(templateText).join('')
      .replace('//:@', '//')
      // The translation spells out an empty query and fragment, and the mark before an expression that brings its own.
      .replace(/#(?=\{#|$)/, '')
      .replace(/\?(?=\{[?#]|#|$)/, '')
    const template = parseTemplate(text)
    return template && templateToPattern(text, template) === pattern ? text : undefined
  } catch {
    return undefined
  }
}

function templateText ({ type, value }: Token): string {
  if (type === 'name') return `{${expressionNamed(value)}}`
  return ['char', 'colon', 'escaped'].includes(type) ? value : ''
}

function isCanonical (sample: string, origin: string): boolean {
  const encoded = sample.toWellFormed().replace(/[^ -~]+/g, encodeURIComponent)
  const whole = origin === '' ? `https://hub.invalid${sample.startsWith('/') ? '' : '/'}${encoded}` : encoded
  return !origin.includes('@') && URL.canParse(whole) && new URL(whole).href === whole
}
