import { describePlace, type Place } from './place.js'
import type { Tag } from './tags.js'

const maxWarnings = 100

const warned = new Set<string>()

/** Warns once for each tag. `path` tells apart templates of one name in different folders. */
export function warnOfUndefined (path: string, place: Place, { code, line }: Tag): void {
  const key = `${path}:${line}:${code}`
  if (warned.size === maxWarnings || warned.has(key)) return
  warned.add(key)

  const message = `A template printed "undefined"; give it the value, or a fallback such as ?? ''\n${describePlace({ ...place, line })}`
  const detail = warned.size === maxWarnings ? `That makes ${maxWarnings} such places; no more are reported.` : undefined
  process.emitWarning(message, { type: 'TurboWarning', code: 'TURBO_PRINTED_UNDEFINED', detail })
}
