import type { Spend } from './linear-regexp.js'
import { compileComponent } from './pattern-component.js'
import { componentNames, type Components, splitPattern } from './pattern-split.js'
import { type Token, tokenize } from './pattern-tokens.js'

// URLPattern itself, native or polyfilled, backtracks, and even its constructor runs the pattern. A hub takes
// patterns from anyone, so this follows the standard with a linear engine instead.

const defaultPorts: Record<string, string> = { http: '80', https: '443', ws: '80', wss: '443', ftp: '21', file: '' }

const text = (value: string): Token[] => [...value].map((value) => ({ type: 'escaped', value, text: `\\${value}` }))
const written = (tokens: Token[] = []): string => tokens.map((token) => token.text).join('')

function through (part: 'username' | 'password' | 'pathname' | 'search' | 'hash', value: string): string {
  const url = new URL('https://host.invalid')
  url[part] = value
  return url[part]
}

const canonical = {
  protocol: (value: string) => value && new URL(`${value}://host.invalid`).protocol.slice(0, -1),
  username: (value: string) => through('username', value),
  password: (value: string) => through('password', value),
  hostname (value: string) {
    if (/[/\\?#@]/.test(value)) throw new SyntaxError('its host name runs into the path')
    return /[[\]:]/.test(value) ? value.toLowerCase() : value && new URL(`https://${value}`).hostname
  },
  port (value: string) {
    if (/\D/.test(value)) throw new SyntaxError('its port is not a number')
    return value && new URL(`other://host.invalid:${value}`).port
  },
  // The dash keeps a piece that follows a group from being read as a whole segment.
  pathname: (value: string) => value.startsWith('/') ? through('pathname', value) : through('pathname', `/-${value}`).slice(2),
  search: (value: string) => through('search', `?${value}`).slice(1),
  hash: (value: string) => through('hash', `#${value}`).slice(1)
}

const opaquePath = (value: string): string => value.replace(/[^ -~]+/g, encodeURIComponent)

/** Compiles a URL Pattern, which may be relative to `base`. An invalid one throws. */
export function compileUrlPattern (pattern: string, base: URL, spend?: Spend): (url: URL) => boolean {
  const isSpecial = (protocol: Token[]): boolean =>
    Object.keys(defaultPorts).some(compileComponent(protocol, { canonical: canonical.protocol }, spend))
  const components = splitPattern(tokenize(pattern), isSpecial)
  if (components.protocol === undefined) inherit(components, base)
  if (written(components.port) === defaultPorts[written(components.protocol)]) components.port = []
  const special = isSpecial(components.protocol!)

  const tests = componentNames.flatMap((name) => {
    const tokens = components[name]
    if (tokens === undefined) return []
    const test = compileComponent(tokens, name === 'pathname'
      ? special ? { delimiter: '/', canonical: canonical.pathname } : { canonical: opaquePath }
      : { delimiter: name === 'hostname' ? '.' : undefined, canonical: canonical[name] }, spend)
    if (name === 'protocol') return (url: URL) => test(url.protocol.slice(0, -1))
    if (name === 'search' || name === 'hash') return (url: URL) => test(url[name].slice(1))
    return (url: URL) => test(url[name])
  })
  return (url) => tests.every((test) => test(url))
}

function inherit (components: Components, base: URL): void {
  components.protocol = text(base.protocol.slice(0, -1))
  components.hostname = text(base.hostname)
  components.port = text(base.port)
  if (components.pathname === undefined) {
    components.pathname = text(base.pathname)
    components.search ??= []
  } else if (!/^[\\{]?\//.test(written(components.pathname))) {
    const folder = base.pathname.slice(0, base.pathname.lastIndexOf('/'))
    components.pathname.unshift(...text(folder), ...tokenize('/'))
  }
}
