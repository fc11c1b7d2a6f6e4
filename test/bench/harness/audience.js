import { randomUUID } from 'node:crypto'
import { accessTo } from './hub-access.js'

/**
 * Subscribes a process of subscribers to a new topic. `deliver(count, send)` calls `send(feed, first, count)` to
 * publish the next numbers, and gives its result once every subscriber has every one.
 */
export async function startAudience (start, hub, { subscribers = 1, size, ordered }) {
  const feed = { topic: `bench/${randomUUID().slice(0, 8)}`, size }
  const audience = await start('subscribers', { hub: accessTo(hub), size, ordered })
  await audience.subscribe(feed.topic, subscribers)
  let sent = 0

  return async function deliver (count, send) {
    const result = await send(feed, sent, count)
    sent += count
    await audience.received(sent * subscribers)
    return result
  }
}
