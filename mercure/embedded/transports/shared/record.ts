import { createHash } from 'node:crypto'
import type { StoredUpdate } from '../../../updates/update.js'
import type { EventFields } from '../../event.js'
import type { Item } from './store.js'

/** A record is the JSON of a stored `Update`, though the hub's own have topics that no `Update` may, or none. */
export function itemFor ({ topics, data, private: isPrivate, type, retry }: EventFields, id: string): Item {
  const stored: StoredUpdate = { version: 1, topics: [...topics], data, private: isPrivate, id, type, retry }
  const record = JSON.stringify(stored)
  // A publisher may use an id again for other content, which is no retry.
  return { key: createHash('sha256').update(record).digest('base64url').slice(0, 22), record }
}

/** Gives nothing for a record that is damaged, or in a later format. */
export function readRecord (record: string): EventFields | undefined {
  try {
    const stored = JSON.parse(record) as StoredUpdate
    const hasTexts = [stored.id, stored.data, ...stored.topics].every((text) => typeof text === 'string')
    const isWhole = hasTexts && Array.isArray(stored.topics) && typeof stored.private === 'boolean'
    return stored.version === 1 && isWhole ? stored : undefined
  } catch {
    return undefined
  }
}
