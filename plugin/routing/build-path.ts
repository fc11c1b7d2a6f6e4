import { TurboError } from '../errors.js'
import { describe } from '../streams/stream.js'
import type { PatternPart } from './route-pattern.js'

/**
 * Values for a route's parameters. The rest become the query, and `'#'` is the anchor.
 *
 * @example
 * path('task', { id: 7, tag: ['a', 'b'], '#': 'notes' })  // '/tasks/7?tag=a&tag=b#notes'
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a record of any other type refuses an interface
export type PathParams = Readonly<Record<string, any>>

export function buildPath (route: string, parts: readonly PatternPart[], params: PathParams): string {
  if (typeof params !== 'object' || params === null || Array.isArray(params)) {
    throw new TypeError(`The params of route "${route}" must be an object, such as { id: 7 }; got ${describe(params)}`)
  }
  const unused = new Map<string, unknown>(Object.entries(params))
  const take = (name: string): string => {
    const value = unused.get(name)
    unused.delete(name)
    return value == null ? '' : textOf(route, name, value)
  }

  let path = ''
  for (const part of parts) {
    if (typeof part === 'string') {
      path += encodeURI(part)
      continue
    }
    const text = take(part.name)
    if (text !== '' || part.name === '*') path += encodeParameter(route, part.name, text)
    else if (part.optional) path = path.replace(/\/$/, '')
    else throw new TurboError('TURBO_ROUTE_PARAM', `Route "${route}" needs a value for "${part.name}": path('${route}', { ${part.name} })`)
  }
  // A path that starts with two slashes would name another host.
  path = path.replace(/^\/\//, '/%2F') || '/'

  const anchor = encodeURIComponent(take('#'))
  const query = [...unused].flatMap(([name, values]) => [values].flat().filter((value) => value != null)
    .map((value) => `${encodeURIComponent(name.toWellFormed())}=${encodeURIComponent(textOf(route, name, value))}`))
  return path + (query.length > 0 ? `?${query.join('&')}` : '') + (anchor && `#${anchor}`)
}

function encodeParameter (route: string, name: string, text: string): string {
  const segments = name === '*' ? text.split('/') : [text]
  if (segments.includes('.') || segments.includes('..')) {
    throw new TurboError('TURBO_ROUTE_PARAM', `"${name}" of route "${route}" holds "." or "..", which a browser resolves to another path; pass it in the query`)
  }
  return segments.map(encodeURIComponent).join('/')
}

function textOf (route: string, name: string, value: NonNullable<unknown>): string {
  if (value instanceof Date) return value.toISOString()
  const printable = typeof value !== 'function' && !Array.isArray(value) && value.toString && value.toString !== Object.prototype.toString
  if (printable) return String(value).toWellFormed()
  throw new TypeError(`"${name}" of route "${route}" must be text or a number; got ${describe(value)}`)
}
