import { AsyncResource } from 'node:async_hooks'
import { setTimeout as sleep } from 'node:timers/promises'
import type { FastifyInstance } from 'fastify'
import type { Presence } from '../../../mercure/embedded/presence/presence.js'
import type { PresentUser } from '../../../mercure/embedded/presence/roster.js'
import { userAccessOf } from '../../../mercure/embedded/users/access.js'
import { MercureError } from '../../../mercure/errors.js'
import { MockHub } from '../../../mercure/hubs/mock-hub.js'
import { TurboError } from '../../errors.js'
import type { Hubs } from '../../hubs/hubs.js'
import type { HubChoice } from '../../hubs/mercure-replies.js'
import { type Topic, topicName, topicOfName } from '../../hubs/topic-name.js'
import { assertKnownOptions } from '../../known-options.js'
import type { Streams } from '../../streams/stream.js'
import { Announcer } from './announcer.js'

/** What a `presence()` listener is given when the users on a topic have changed. */
export interface PresenceChange<Payload = Record<string, unknown>> {
  /** Its parts are text, as in `['board', '7']`. A topic of one part is that text. */
  topic: string | string[]
  /** Everyone who is on it now, in the order of their ids. */
  users: Array<PresentUser<Payload>>
}

/**
 * Broadcasts to each topic that starts with these parts, whenever its users change. Call it in every process.
 *
 * @example
 * presence('board', ({ users }) => stream.update('online', `${users.length} online`))
 */
export type WatchPresence = <Payload = Record<string, unknown>>(
  prefix: Topic,
  render: (change: PresenceChange<Payload>) => Streams | void | Promise<Streams | void>,
  options?: HubChoice
) => void

/**
 * The signed-in users who have a page open on a topic: each once, over all their tabs and all processes.
 *
 * @example
 * const users = await whoIsOn(['board', board.id])
 */
export type WhoIsOn = <Payload = Record<string, unknown>>(
  topic: Topic,
  options?: HubChoice
) => Promise<Array<PresentUser<Payload>>>

export interface PresenceHelpers {
  presence: WatchPresence
  whoIsOn: WhoIsOn
}

export interface PresenceParts {
  hubs: Hubs
  canIdentify: boolean
  broadcast (topic: Topic, streams: Streams, options: HubChoice): Promise<void>
}

/** How long closing waits for the broadcasts that are under way, in milliseconds. */
const closingPatience = 2000

export function presenceHelpers (fastify: FastifyInstance, parts: PresenceParts): PresenceHelpers {
  const watchers: Array<{ presence: Presence, announcer: Announcer }> = []
  // Timers hand on the context of whichever request set them, and a change belongs to no request.
  const outsideRequests = new AsyncResource('fastify-turbo.presence')

  // These hooks run in reverse, so this comes before the broadcasts are closed.
  fastify.addHook('onClose', async () => {
    const waiting = new AbortController()
    const finished = Promise.all(watchers.map(async ({ presence, announcer }) => {
      await presence.reported()
      await announcer.finished()
    }))
    await Promise.race([finished, sleep(closingPatience, undefined, waiting)])
    waiting.abort()
  })

  const presence: WatchPresence = (prefix, render, options = {}) => {
    if (typeof render !== 'function') {
      throw new TypeError("presence() takes a topic's first parts and a function: ({ topic, users }) => streams")
    }
    const name = topicName(prefix)
    const found = presenceFor('presence()', options, parts)
    if (found === undefined) return

    const announcer = new Announcer({
      whoIsOn: (topic) => found.whoIsOn(topic),
      async announce (topic, users) {
        const streams = await render({ topic: topicOfName(topic), users: users as never })
        // A broadcast reports its own failure.
        if (streams) await parts.broadcast(topicOfName(topic), streams, options).catch(() => {})
      },
      onError: (err, topic) => fastify.log.error({ err, topic }, 'The function given to presence() failed')
    })
    watchers.push({ presence: found, announcer })
    found.watch(name, (topic) => outsideRequests.runInAsyncScope(() => announcer.noteChange(topic)))
  }

  const whoIsOn: WhoIsOn = async (topic, options = {}) => {
    const name = topicName(topic)
    return (await presenceFor('whoIsOn()', options, parts)?.whoIsOn(name) ?? []) as never
  }
  return { presence, whoIsOn }
}

/** It gives nothing for a mock, to which nobody is ever connected. */
function presenceFor (caller: string, options: HubChoice, { hubs, canIdentify }: PresenceParts): Presence | undefined {
  assertKnownOptions(caller, options, ['hub'])
  const { hub } = hubs.find(options.hub)
  if (!canIdentify) {
    throw new TurboError('TURBO_NO_IDENTIFY', `${caller} cannot tell one user from another; give the plugin identify: (request) => the user's id`)
  }
  const presence = userAccessOf(hub)?.users?.presence
  if (presence || hub instanceof MockHub) return presence
  throw new MercureError('MERCURE_NEEDS_EMBEDDED_HUB', `${caller} needs the embedded hub, since another does not know the app's users`, {
    url: hub.publicUrl,
    hint: 'Set MERCURE_TRANSPORT_URL in place of MERCURE_URL, or list connections with hub.subscriptions() and live.payload'
  })
}
