import type { FastifyInstance, FastifyReply } from 'fastify'
import type { MercureHub } from '../../mercure/hub-interface.js'
import { wellKnownPath } from '../../mercure/topics.js'
import type { OwnRoutes } from '../own-routes.js'
import type { Streams } from '../streams/stream.js'
import type { Views } from '../views/views.js'
import { checkMercureRoute, type MercureRouteOptions, serveApiResource } from './api-resources.js'
import { type BroadcastOptions, draftBroadcast } from './broadcast.js'
import { Broadcaster, broadcasterOptionNames, type BroadcasterOptions } from './broadcaster.js'
import { mountHub } from './hub-routes.js'
import { Hubs, type MercureOption } from './hubs.js'
import { type LiveHelpers, liveHelpers } from './live-helpers.js'
import { liveSettings, pageOptionNames, type PageOptions } from './live-settings.js'
import {
  addMercureLink,
  clearMercureCookie,
  type HubChoice,
  type MercureCookieOptions,
  type MercureLinkOptions,
  mercureHelper,
  setMercureCookie
} from './mercure-replies.js'
import { noteError } from './reply-outcome.js'
import { finishReply } from './reply-work.js'
import { noteRequestStarts } from './request-start.js'
import { streamSourceHelper } from './stream-source.js'
import { tokenRoute } from './token-route.js'
import type { Topic } from './topic-name.js'

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Makes a JSON API's route live: a GET advertises the hub, and a write publishes its reply. */
    mercure?: boolean | MercureRouteOptions
  }

  interface FastifyInstance {
    /** The default hub. With `mercure: false` there is none. */
    mercure: MercureHub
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
    /**
     * Advertises the hub in a `Link` header.
     *
     * @example
     * return reply.addMercureLink().send(book)
     */
    addMercureLink (options?: MercureLinkOptions): this
    /**
     * Grants topics by cookie. All grants of one request become one cookie for each hub.
     *
     * @example
     * reply.setMercureCookie({ subscribe: topic`/users/${user.id}` })
     */
    setMercureCookie (options?: MercureCookieOptions): this
    /** Removes the hub's cookie, as at logout. */
    clearMercureCookie (options?: HubChoice): this
  }
}

export interface LiveOptions extends PageOptions, BroadcasterOptions {
  /** The hub. Default: the one that the environment names, else the embedded hub. */
  mercure?: MercureOption
}

export const liveOptionNames = ['mercure', ...pageOptionNames, ...broadcasterOptionNames]

export async function registerLive (
  fastify: FastifyInstance,
  options: LiveOptions,
  views: Views,
  routes: OwnRoutes
): Promise<{ hubs: Hubs, helpers: LiveHelpers }> {
  const { log } = fastify
  const hubs = new Hubs(options.mercure, fastify.prefix.replace(/\/$/, '') + wellKnownPath, (message) => log.warn(message))
  const settings = liveSettings(options)
  const broadcaster = new Broadcaster(hubs, options, log)

  views.helpers.add({
    mercure: mercureHelper(hubs),
    turboStreamFrom: streamSourceHelper({ hubs, settings, tokenPath: routes.href('/live'), log })
  })
  fastify.decorateReply('broadcast', function (topic, streams, options) {
    void broadcaster.send(() => draftBroadcast(hubs, views, { topic, streams, options, reply: this }), this)
    return this
  })
  for (const [name, act] of Object.entries({ addMercureLink, setMercureCookie, clearMercureCookie })) {
    fastify.decorateReply(name, function (this: FastifyReply, given?: HubChoice) {
      act(hubs, this, given)
      return this
    })
  }

  if (hubs.all.length > 0) {
    fastify.decorate('mercure', hubs.find().hub as MercureHub)
    addHooks(fastify, hubs, broadcaster, routes)
    routes.addSignedIn(tokenRoute('/live', hubs, settings))
    if (hubs.embedded) await mountHub(fastify, hubs.embedded, routes.config)
    await Promise.all(hubs.all.map(({ hub }) => hub.ready?.()))
  }
  return { hubs, helpers: liveHelpers(hubs, views, broadcaster) }
}

function addHooks (fastify: FastifyInstance, hubs: Hubs, broadcaster: Broadcaster, routes: OwnRoutes): void {
  // Reading a route's config has a cost for every reply, so it is spared where onRoute has seen all the routes.
  let mayHaveApi = routes.cameAfterOthers
  noteRequestStarts(fastify, hubs)
  fastify.addHook('onRoute', ({ config }) => {
    if (!config?.mercure) return
    checkMercureRoute(config.mercure, hubs)
    mayHaveApi = true
  })
  fastify.addHook('onError', noteError)
  fastify.addHook('onSend', function (request, reply, payload, done) {
    const config = mayHaveApi && request.routeOptions.config?.mercure
    if (config) serveApiResource(reply, payload, config, hubs, broadcaster)
    finishReply.call(this, request, reply, payload, done)
  })

  // Open event streams would keep the server from closing.
  fastify.addHook('preClose', async () => {
    if (hubs.embedded === undefined) return
    await broadcaster.flush(hubs.embedded)
    hubs.embedded.disconnect()
  })
  fastify.addHook('onClose', async () => {
    await broadcaster.close()
    await Promise.all(hubs.all.map(({ hub }) => hub.close?.()))
  })
}
