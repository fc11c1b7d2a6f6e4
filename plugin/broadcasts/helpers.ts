import type { MercureHub } from '../../mercure/hubs/hub-interface.js'
import type { Hubs } from '../hubs/hubs.js'
import type { Topic } from '../hubs/topic-name.js'
import type { CurrentReply } from '../lifecycle/current-reply.js'
import type { Streams } from '../streams/stream.js'
import type { Views } from '../views/views.js'
import type { Broadcaster } from './broadcaster.js'
import { ResourceElements } from './dom-attributes.js'
import type { Log } from './owed-refreshes.js'
import {
  defineResource,
  type DefineViewResource,
  type Resource,
  type ResourceHost,
  type ResourceOptions
} from './resource.js'
import type { AnyResourceOptions } from './resources/options.js'
import { type BroadcastOptions, checkStreamBroadcast } from './stream-broadcast.js'

/**
 * Sends streams to every page that subscribes to a topic. It resolves once the hub has them. A failure is logged
 * too, so it is safe not to wait. With `broadcasts.trackRequests`, one that must wait for a reply resolves at once.
 *
 * @example
 * await broadcast(['board', board.id], stream.refresh())
 */
export type Broadcast = (topic: Topic, streams: Streams, options?: BroadcastOptions) => Promise<void>

/** Gives a hub by its name, or the default one. A hub of your own comes back as you gave it. */
export type GetHub = (name?: string) => MercureHub

/**
 * Declares how a kind of record is shown.
 *
 * @example
 * const tasks = resource({ name: 'task', topic: 'board', target: 'tasks', partial: 'tasks/row' })
 * tasks.created(task)
 */
export type DefineResource = <Item = Record<string, unknown>>(options: ResourceOptions<Item>) => Resource<Item>

/**
 * Runs a block of work with its broadcasts dropped. Other requests are not affected.
 *
 * @example
 * await withoutBroadcasts(() => importTasks(file))
 */
export type WithoutBroadcasts = <Result>(work: () => Result | Promise<Result>) => Promise<Result>

/** Resolves when every queued broadcast has been published or reported. */
export type FlushBroadcasts = () => Promise<void>

export interface BroadcastHelpers {
  broadcast: Broadcast
  hub: GetHub
  resource: DefineResource & DefineViewResource
  withoutBroadcasts: WithoutBroadcasts
  flushBroadcasts: FlushBroadcasts
}

export function broadcastHelpers (
  hubs: Hubs,
  views: Views,
  broadcaster: Broadcaster,
  log: Log,
  currentReply?: CurrentReply
): BroadcastHelpers {
  const elements = new ResourceElements()
  views.helpers.add({ domAttributes: elements.domAttributes })

  const send: ResourceHost['send'] = (describe, { reply: given, immediate }) => {
    const reply = given ?? currentReply?.()
    const awaited = immediate ? undefined : reply
    const sending = broadcaster.send(() => checkStreamBroadcast(hubs, views, { ...describe(), reply }), awaited)
    // The reply may itself be waiting for this call, as it is for an ORM's hook.
    return awaited ? Promise.resolve() : sending
  }
  const resourceHost: ResourceHost = { send, warn: (details, message) => log.warn(details, message) }

  return {
    broadcast: (topic, streams, options) =>
      send(() => ({ topic, streams, options }), { immediate: options?.immediate || options?.transaction != null }),
    hub: (name) => hubs.find(name).hub as MercureHub,
    resource<Item> (options: AnyResourceOptions<Item>) {
      const resource = defineResource(options, resourceHost)
      elements.add(options)
      return resource
    },
    withoutBroadcasts: (work) => broadcaster.without(work),
    flushBroadcasts: () => broadcaster.flush()
  }
}
