import { cleanText, invalidConfig } from '../settings.js'
import { quote } from '../updates/topics.js'
import type { Protocol } from './protocol.js'
import { v0 } from './v0.js'
import { v1 } from './v1.js'

/** Finds a protocol by its version, or by the version of a hub that speaks it, such as `v0.24.2`. */
export function protocolFor (version: unknown): Protocol {
  const text = cleanText('protocol', typeof version === 'number' ? String(version) : version) ?? '0.x'
  const major = /^v?([01])(\.(x|\d+)){0,2}$/i.exec(text)?.[1]
  if (major === undefined) throw invalidConfig(`The Mercure protocol ${quote(text)} is unknown`, "Use '0.x' or '1.0'")
  return major === '0' ? v0 : v1
}
