import { narrow } from './text.js'

const word = "[\\p{L}\\p{M}\\p{N}!#$%&'*+/=?^_`{|}~-]+"
const label = '(?!-)[\\p{L}\\p{M}\\p{N}-]+(?<!-)'
const emailAddress = new RegExp(`^${word}(?:\\.${word})*@${label}(?:\\.${label})+$`, 'u')

/** Gives the address, which may have been copied as a link or with its owner's name. */
export function parseEmail (typed: string): string | undefined {
  if (typed.length > 1000) return undefined
  const text = narrow(typed)
  const address = /^[^<>@]*<([^<>]+)>$/.exec(text)?.[1] ?? text.replace(/^mailto:/i, '')
  return address.length <= 254 && emailAddress.test(address) ? address : undefined
}

// A host with a top-level domain, or an IPv4 address. With no scheme, nothing less is surely a web address.
const bareHost = /^(?:(?:[\p{L}\p{M}\p{N}-]{1,63}\.){1,20}\p{L}[\p{L}\p{M}\p{N}-]{1,62}|(?:\d{1,3}\.){3}\d{1,3})(?::\d{1,5})?(?:[/?#]|$)/u

function withScheme (text: string, protocols: readonly string[]): string {
  const scheme = ['https', 'http'].find((web) => protocols.includes(web))
  const rest = text.replace(/^\/\//, '')
  return scheme && bareHost.test(rest) ? `${scheme}://${rest}` : text
}

// The URL parser mends or accepts each of these, and the address that results is not the one that was meant.
function isMistyped (text: string, { hostname }: URL): boolean {
  const isPastedTwice = /^https?:\/\/[^/?#]*https?:\/\//i.test(text)
  return isPastedTwice || !/^https?:\/\/[^/\\]/i.test(text) || /^(?:www\.)?https?$|^\.|\.\.|,/.test(hostname)
}

/** The scheme is checked because the value tends to end up in an href, where `javascript:` would run. */
export function parseUrl (typed: string, protocols: readonly string[]): string | undefined {
  const text = withScheme(typed, protocols)
  const url = /\s/.test(text) ? null : URL.parse(text)
  const scheme = url?.protocol.slice(0, -1) ?? ''
  if (!url || !protocols.includes(scheme)) return undefined
  return /^https?$/.test(scheme) && isMistyped(text, url) ? undefined : text
}
