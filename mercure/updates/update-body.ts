import { MercureError } from '../errors.js'
import { newEventId } from './event-id.js'
import { quote } from './topics.js'
import type { Update } from './update.js'

/** The official hub's default limit on a publish request's body, in bytes. */
export const defaultMaxUpdateSize = 1024 * 1024

/**
 * Gives the form body that publishes an update, which is ASCII, so its length is its size. It always has an id, so
 * that an update that is sent twice can be known for one.
 */
export function encodeUpdate (update: Update, id = update.id ?? newEventId()): string {
  let body = `id=${encodeURIComponent(id)}`
  for (const topic of update.topics) body += `&topic=${encodeURIComponent(topic)}`
  if (update.private) body += '&private=on'
  if (update.type !== undefined) body += `&type=${encodeURIComponent(update.type)}`
  if (update.retry !== undefined) body += `&retry=${update.retry}`
  return `${body}&data=${encodeURIComponent(update.data)}`
}

/** Whether an update is near enough to a limit to be worth encoding just to measure it. */
export function mayExceed ({ topics, data, id = '', type = '' }: Update, limit: number): boolean {
  const characters = topics.reduce((sum, topic) => sum + topic.length + 1, data.length + id.length + type.length)
  return characters * 9 + 128 > limit
}

export function assertFits (body: string, limit: number, update: Update, url: string): void {
  if (body.length <= limit) return
  throw new MercureError('MERCURE_TOO_LARGE', `The update for ${quote(update.topics[0])} is ${body.length} bytes once encoded, and the limit is ${limit}`, {
    url,
    hint: 'Send less, such as a link or a refresh, or raise maxUpdateSize to what the hub allows'
  })
}
