import { hash } from 'node:crypto'
import { collectionOptions } from '../fields/compound.js'
import type { CollectionSpec } from '../fields/field.js'
import type { Settings } from '../settings.js'
import { shownContents } from './contents.js'
import { keyOf } from './keys.js'

export const isKeyed = (identity: string): boolean => identity.startsWith('=')

function countOf (texts: readonly string[]): Map<string, number> {
  const counts = new Map<string, number>()
  for (const text of texts) counts.set(text, (counts.get(text) ?? 0) + 1)
  return counts
}

/**
 * Gives each record a word that a page can carry, and that no other in the list has: `=` and its key, or else `~` and
 * a hash of what the form shows of it. Pages outlive a deploy, so a change here refuses every open form once.
 */
export function identitiesOf (spec: CollectionSpec, records: readonly unknown[], settings: Settings): string[] {
  if (collectionOptions(spec).key === false) return records.map((_, index) => String(index))
  const keys = records.map((record) => keyOf(spec, record))
  const uses = countOf(keys)
  const twins = new Map<string, number>()
  return records.map((record, index) => {
    const key = keys[index]!
    if (key !== '' && uses.get(key) === 1) return `=${encodeURIComponent(key.toWellFormed())}`
    const digest = hash('sha256', key + shownContents(spec, record, settings), 'base64url').slice(0, 12)
    const earlier = twins.get(digest) ?? 0
    twins.set(digest, earlier + 1)
    return earlier === 0 ? `~${digest}` : `~${digest}.${earlier}`
  })
}
