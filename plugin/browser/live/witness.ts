import { now, sleep } from '../timing.js'
import type { Cursor } from './cursor.js'
import type { Feed } from './feed.js'

/** How long an event may take from the hub to the page, in milliseconds. */
export const inFlight = 500

/**
 * When the hub cannot replay, a new feed has missed nothing only if the old one was alive until it began. But a feed
 * that died without a word looks just like a quiet one. So the old one stays open until it gives a sign of life. This
 * says whether it did, and brought nothing that the new one lacks.
 */
export async function bearsWitness (old: Feed, cursor: Cursor): Promise<boolean> {
  const ids: string[] = []
  old.listen((id, data) => {
    if (id && data !== undefined) ids.push(id)
  })

  const since = now()
  const hubEndsItBy = old.expiresAt + 4 * inFlight
  while (old.isOpen && old.heardAt < since && Date.now() < hubEndsItBy) await sleep(100)
  await sleep(inFlight)
  old.close()
  const wasAlive = old.heardAt > since || await old.ending === 'ended'
  if (ids.length > 0) await sleep(inFlight)
  return wasAlive && ids.every((id) => cursor.hasReceived(id))
}
