const hidden = '[hidden]'

const words = String.raw`passw|passphrase|passcode|pwd|secret|token|csrf|xsrf|jwt|authorization|credential|signature|nonce|(?:api|private|access)[-_]?key|sess(?:ion)?[-_]?id|(?<![a-z])(?:pass|signed|otp|cookie)(?![a-z])`
const secretName = new RegExp(words, 'i')
const secretParameter = /^(code|key|sig|state|auth|session|sid|ticket)$/i

// Text is cut before it is searched, so every closing quote and bracket is optional.
const quotedInJson = String.raw`\\"(?:\\\\\\?.|\\[^"]|[^\\])*(?:\\")?`
const quoted = String.raw`"(?:\\.|[^"\\])*"?|'[^']*'?|${quotedInJson}|&quot;(?:\\&quot;|\\\\|(?!&quot;).)*(?:&quot;)?`
const value = String.raw`${quoted}|\[[^\]]*\]?|\{[^}]*\}?|(?:(?:Bearer|Basic) +)?[^\s&"'<>,;}]+`
const namedValue = new RegExp(String.raw`((?:${words})[\w\]%.-]{0,40}(?:\\?["']|&quot;)?\s*[:=]\s*)(${value})`, 'gis')
const contentAttribute = new RegExp(String.raw`(\s(?:value|content)\s*=\s*)(${quoted}|[^\s>]+)`, 'gis')
const quoteMark = /^(\\?"|'|&quot;)/

export const isSecretName = (name: string): boolean => secretName.test(name)

function mask (_match: string, before: string, found: string): string {
  const quote = quoteMark.exec(found)?.[0] ?? ''
  return before + quote + hidden + quote
}

/**
 * Gives text that is safe to keep and show: at most `limit` characters, with none of the `known` secrets and nothing
 * that is named or shaped like one.
 */
export function redact (source: string, known: readonly string[], limit: number): string {
  const whole = known.reduce((text, secret) => text.replaceAll(secret, hidden), source)
  const text = whole.slice(0, limit)
    .replace(/<(?:input|meta)\b(?:"[^"]*"|'[^']*'|[^>])*>?/gi, (tag) =>
      // The cut may have taken the tag's name or type.
      isSecretName(tag) || !tag.endsWith('>') ? tag.replace(contentAttribute, mask) : tag)
    .replace(/(<textarea\b[^>]*>)[^<]*/gi, (all, tag: string) => isSecretName(tag) ? tag + hidden : all)
    .replace(namedValue, mask)
    .replace(/(?:eyJ[\w-]{6}|WyJ[\w-]{16})[\w.-]*/g, hidden)
    .replace(/\b(Bearer(?: +|%20|\+))[\w.~+/=-]{8,}/gi, `$1${hidden}`)
    .replace(/(\/\/[^\s/:@]*:)[^\s/@]+@/g, `$1${hidden}@`)
    .replace(/(-----BEGIN [A-Z ]*PRIVATE KEY-----).*?(?=-----END|$)/gs, `$1${hidden}`)
  // A slice keeps the whole string alive, and a copy does not.
  return Buffer.from(whole.length > limit ? `${text}…` : text).toString()
}

/** Hides what only a URL's place tells: query values by their decoded names, and long random parts. */
export function maskUrl (url: string): string {
  return url
    .replace(/([?&;])([^=&;?]*)=[^&]*/g, (all, separator: string, typed: string) => {
      const [name = ''] = new URLSearchParams(typed).keys()
      return isSecretName(name) || secretParameter.test(name) ? `${separator}${typed}=${hidden}` : all
    })
    .replace(/\w{32,}/g, hidden)
}
