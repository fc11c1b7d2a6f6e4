import type { MercureHub } from '../../mercure/hub-interface.js'
import type { Streams } from '../streams/stream.js'
import type { Views } from '../views/views.js'
import { type BroadcastOptions, draftBroadcast } from './broadcast.js'
import type { Broadcaster } from './broadcaster.js'
import type { Hubs } from './hubs.js'
import { defineResource, type Resource, type ResourceOptions } from './resource.js'
import type { Topic } from './topic-name.js'

/**
 * Sends streams to every page that subscribes to a topic. It resolves once the hub has them. A failure is logged
 * too, so it is safe not to wait.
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

export interface LiveHelpers {
  broadcast: Broadcast
  hub: GetHub
  resource: DefineResource
  withoutBroadcasts: WithoutBroadcasts
  flushBroadcasts: FlushBroadcasts
}

export function liveHelpers (hubs: Hubs, views: Views, broadcaster: Broadcaster): LiveHelpers {
  return {
    broadcast: (topic, streams, options) =>
      broadcaster.send(() => draftBroadcast(hubs, views, { topic, streams, options })),
    hub: (name) => hubs.find(name).hub as MercureHub,
    resource: (options) => defineResource(options, (draft, reply) => {
      void broadcaster.send(() => draftBroadcast(hubs, views, draft()), reply)
    }),
    withoutBroadcasts: (work) => broadcaster.without(work),
    flushBroadcasts: () => broadcaster.flush()
  }
}
