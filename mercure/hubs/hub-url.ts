import { cleanText, invalidConfig } from '../settings.js'
import { quote, wellKnownPath } from '../updates/topics.js'

/** Reads a hub's URL as people type it. Only a public URL may be a bare path. */
export function hubUrl (name: string, value: unknown, { relative = false } = {}): string | undefined {
  const text = cleanText(name, value)
  if (text === undefined) return undefined
  // These may hold a password or a token, so the message leaves the value out.
  if (/[?#]|^([^/]*\/\/)?[^/]*@/.test(text)) {
    throw invalidConfig(`${name} has a user name, a query or a fragment`, 'Give only the scheme, host and path; keys go in the jwt option')
  }

  const isPath = relative && /^\/(?![/\\])/.test(text)
  if (!isPath && !/^https?:\/\//i.test(text)) {
    // Anything that does not look like a host may be a secret in the wrong variable.
    const host = /^(?:\w+:\/\/)?([\w-]{1,30}(?:\.[\w-]{1,30})*(?::\d+)?(?:\/[\w./-]{0,30})?)$/.exec(text)?.[1]
    throw invalidConfig(`${name}${host ? ` is ${quote(text)}` : ''}: the scheme http:// or https:// is missing`, `Write it as ${quote(`http://${host ?? 'hub:3000'}`)}`)
  }
  const whole = isPath ? `http://app${text}` : text
  if (/\s/.test(text) || !URL.canParse(whole)) {
    throw invalidConfig(`${name} is ${quote(text)}, which is not a URL`, `Write it as https://hub.example.com${wellKnownPath}`)
  }
  const { origin, pathname } = new URL(whole)
  return (isPath ? '' : origin) + (pathname.replace(/\/+$/, '') || wellKnownPath)
}
