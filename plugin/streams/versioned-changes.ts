import { unescapeHtml } from '../html/escape.js'
import { attributesOf, TagReader } from '../html/tags.js'
import { streamAttributes } from './versions.js'

/** A versioned stream that adds an element to a list, or removes one. */
export interface VersionedChange {
  kind: 'creation' | 'removal'
  id: string
  version: string
  /** The id of the list, where the stream names it. */
  list: string | undefined
}

export const insertions = ['append', 'prepend', 'before', 'after']

// The opening tag of a stream as the plugin writes it. Text cannot pass for one, since its `<` is escaped. Reading all
// the tags would cost every update that passes the hub far more.
const openings = /<turbo-stream( [^<>]*)>(<template>)?/g

/** Reads the creations and removals back out of markup that `renderMarkup()` made, in any process. */
export function readVersionedChanges (markup: string): VersionedChange[] {
  if (!markup.includes(` ${streamAttributes.version}="`)) return []
  const changes: VersionedChange[] = []
  for (const { 0: opening, 1: attributes, 2: template, index } of markup.matchAll(openings)) {
    const { action = '', target, [streamAttributes.version]: version, [streamAttributes.list]: list } = readAttributes(attributes!)
    if (version === undefined || target === undefined) continue
    const id = template && firstId(untilNextStream(markup, index + opening.length))
    if (action === 'remove') changes.push({ kind: 'removal', id: target, version, list })
    else if (id && insertions.includes(action)) changes.push({ kind: 'creation', id, version, list: target })
  }
  return changes
}

// A comment that is never closed must not be read to the end of the update once for each stream.
function untilNextStream (markup: string, start: number): string {
  const end = markup.indexOf('<turbo-stream', start)
  return markup.slice(start, end < 0 ? undefined : end)
}

export function readAttributes (markup: string): Record<string, string | undefined> {
  const found = [...attributesOf(markup, 0)]
  return Object.fromEntries(found.map(([name, value]) => [name, unescapeHtml(value)]))
}

/** The id of the first element of a stream's content. */
export function firstId (markup: string): string | undefined {
  const tag = new TagReader(markup).next()
  const id = tag && attributesOf(markup, tag.attributesStart).get('id')
  return id && unescapeHtml(id)
}
