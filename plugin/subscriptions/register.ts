import type { FastifyInstance } from 'fastify'
import type { HubLike } from '../../mercure/hubs/hub-interface.js'
import { logOf } from '../../mercure/hubs/hub-log.js'
import type { Hubs } from '../hubs/hubs.js'
import type { LeavingSteps } from '../lifecycle/leaving.js'
import type { Routes } from '../routing/register.js'
import type { Views } from '../views/views.js'
import { liveSettings, type PageOptions } from './settings.js'
import { signSourcesStep, type SourceContext, streamSourceHelper } from './stream-source.js'
import { tokenRoute } from './token-route.js'
import { tokenHolders } from './users/token-holder.js'

const tokenPath = '/live'

export function registerSubscriptions (
  fastify: FastifyInstance,
  options: PageOptions,
  { steps, routes, views, hubs }: { steps: LeavingSteps, routes: Routes, views: Views, hubs: Hubs }
): void {
  const settings = liveSettings(options)
  const context: SourceContext = {
    hubs,
    settings,
    tokenPath: (request) => routes.own.href(tokenPath, request),
    base: routes.base,
    log: fastify.log,
    onCursorTaken: keepCursorsCurrent(fastify, hubs, views)
  }
  views.helpers.add({ turboStreamFrom: streamSourceHelper(context) })
  if (hubs.all.length === 0) return

  steps.set('signSources', signSourcesStep)
  routes.own.addSignedIn(tokenRoute(tokenPath, hubs, settings, tokenHolders(fastify, hubs)))
}

/** A page starts from its hub's cursor, and one that is out of date replays what the page already shows. */
function keepCursorsCurrent (fastify: FastifyInstance, hubs: Hubs, views: Views): (hub: HubLike) => void {
  // An app with no templates, such as a JSON API, has no live pages and is spared the connection.
  fastify.addHook('onListen', async () => {
    if (views.canRender) for (const { hub } of hubs.all) logOf(hub)?.follow()
  })

  // A connection would keep a process that does not listen, such as a test or a serverless function, from ending.
  return (hub) => fastify.server.listening ? logOf(hub)?.follow() : logOf(hub)?.mark()
}
