// Reads the urlencoded body that a browser sends, which needs no thought about charsets and broken escapes.
import { isUtf8 } from 'node:buffer'
import type { ParsedUrlQuery } from 'node:querystring'
import { bareObject } from '../values/records.js'
import { rememberNames } from '../values/remember.js'

const decode = (text: string): string => text.includes('%') ? decodeURIComponent(text) : text

/** Every name has escaped brackets, and the same names come in each submission. */
const decodeName = rememberNames(decode)

/** Gives what `querystring.parse()` would, or nothing if the body or one of its escapes is not UTF-8. */
export function parseUsualBody (body: Buffer): ParsedUrlQuery | undefined {
  if (!isUtf8(body)) return undefined
  const fields = bareObject() as ParsedUrlQuery
  try {
    for (const pair of body.toString().replace(/\+/g, ' ').split('&')) {
      if (pair === '') continue
      const equals = pair.indexOf('=')
      const name = decodeName(equals < 0 ? pair : pair.slice(0, equals))
      const value = equals < 0 ? '' : decode(pair.slice(equals + 1))
      const before = fields[name]
      if (Array.isArray(before)) before.push(value)
      else fields[name] = before === undefined ? value : [before, value]
    }
  } catch {
    return undefined
  }
  return fields
}
