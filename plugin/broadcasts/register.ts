import type { FastifyInstance } from 'fastify'
import type { Hubs } from '../hubs/hubs.js'
import type { Topic } from '../hubs/topic-name.js'
import { type CurrentReply, trackReplies } from '../lifecycle/current-reply.js'
import type { LeavingSteps } from '../lifecycle/leaving.js'
import { followWrites } from '../lifecycle/unanswered-writes.js'
import type { Routes } from '../routing/register.js'
import { describe, type Streams } from '../streams/stream.js'
import type { Views } from '../views/views.js'
import { type MercureRouteOptions, serveApiResources } from './api-resources.js'
import { Broadcaster, type BroadcasterOptions, type CheckedBroadcast } from './broadcaster.js'
import { broadcastHelpers, type BroadcastHelpers } from './helpers.js'
import { type BroadcastOptions, checkStreamBroadcast } from './stream-broadcast.js'

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Makes a JSON API's route live: a GET advertises the hub, and a write publishes its reply. */
    mercure?: boolean | MercureRouteOptions
  }

  interface FastifyReply {
    /**
     * Sends streams to every page that subscribes to a topic, once this reply has succeeded. It neither delays nor
     * fails the reply.
     *
     * @example
     * return reply.broadcast(['board', board.id], stream.refresh()).redirect('/board')
     */
    broadcast (topic: Topic, streams: Streams, options?: BroadcastOptions): this
  }
}

export function registerBroadcasts (
  fastify: FastifyInstance,
  options: BroadcasterOptions,
  { steps, routes, views, hubs }: { steps: LeavingSteps, routes: Routes, views: Views, hubs: Hubs }
): BroadcastHelpers {
  const broadcaster = new Broadcaster(hubs, options, fastify.log)

  fastify.decorateReply('broadcast', function (topic, streams, options) {
    const check = (): CheckedBroadcast | undefined =>
      checkStreamBroadcast(hubs, views, { topic, streams, options, reply: this })
    const waits = !options?.immediate && options?.transaction == null
    void broadcaster.send(check, waits ? this : undefined)
    return this
  })
  if (hubs.all.length > 0) {
    steps.set('apiResource', serveApiResources(fastify, routes.own, hubs, broadcaster))
    drainBeforeClosing(fastify, hubs, broadcaster)
  }
  return broadcastHelpers(hubs, views, broadcaster, fastify.log, tracking(fastify, options))
}

function tracking (fastify: FastifyInstance, { broadcasts }: BroadcasterOptions): CurrentReply | undefined {
  const { trackRequests = false } = broadcasts ?? {}
  if (typeof trackRequests !== 'boolean') throw new TypeError(`broadcasts.trackRequests is true or false, not ${describe(trackRequests)}`)
  return trackRequests ? trackReplies(fastify) : undefined
}

/** The hubs are closed here, because they must outlast the broadcasts that wait for them. */
function drainBeforeClosing (fastify: FastifyInstance, hubs: Hubs, broadcaster: Broadcaster): void {
  // A hub that ends with this process has nobody left to tell by then, and its pages refresh when they are back.
  const hasOutlastingHub = hubs.all.some(({ hub }) => hub !== hubs.embedded || hubs.embedded.isShared)
  const writesAnswered = hasOutlastingHub ? followWrites(fastify) : undefined

  // Open event streams would keep the server from closing.
  fastify.addHook('preClose', async () => {
    if (hubs.embedded === undefined) return
    // The subscribers of a shared log get the rest from another process.
    if (!hubs.embedded.isShared) await broadcaster.flush(hubs.embedded)
    hubs.embedded.disconnect()
  })
  fastify.addHook('onClose', async () => {
    await writesAnswered?.()
    await broadcaster.close()
    await Promise.all(hubs.all.map(({ hub }) => hub.close?.()))
  })
}
