import { channel } from 'node:diagnostics_channel'
import { Update } from '../updates/update.js'
import type { HubLike } from './hub-interface.js'

/** How the embedded hub's subscribers fared with one update. */
export interface Delivery {
  /** Everyone connected. */
  connected: number
  /** Those subscribed to one of its topics. */
  matched: number
  /** Those of them who were allowed to have it. */
  received: number
}

/** A message of the diagnostics channel `fastify-turbo:publish`, sent when a publish has ended. */
export interface PublishMessage {
  hub: HubLike
  update: Update
  /** The update's id, if it was published. */
  id?: string
  error?: unknown
  /** In milliseconds. */
  duration: number
  delivery?: Delivery
}

export type PublishReport = Pick<PublishMessage, 'delivery'>

const publishes = channel('fastify-turbo:publish')

/**
 * Runs the publish of an `Update`, and announces it if anyone listens. `publish` can add to the report that it is then
 * given.
 */
export function announced (
  hub: HubLike,
  update: Update,
  publish: (report?: PublishReport) => Promise<string>
): Promise<string> {
  if (!(update instanceof Update)) {
    return Promise.reject(new TypeError('publish() takes an Update: new Update(topic, data), or Update.from(json) for a stored one'))
  }
  if (!publishes.hasSubscribers) return publish()
  const start = performance.now()
  const report: PublishReport = {}
  const announce = (end: { id: string } | { error: unknown }): void =>
    publishes.publish({ hub, update, duration: performance.now() - start, ...report, ...end } satisfies PublishMessage)
  return publish(report).then(
    (id) => {
      announce({ id })
      return id
    },
    (error: unknown) => {
      announce({ error })
      throw error
    }
  )
}
