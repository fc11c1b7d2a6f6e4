import type { FastifyInstance, FastifyReply } from 'fastify'
import type { BroadcasterOptions } from '../../broadcasts/broadcaster.js'
import type { Hubs } from '../../hubs/hubs.js'
import type { LeavingSteps } from '../../lifecycle/leaving.js'
import { ownBody, ownQuery } from '../../routing/own-scope.js'
import type { Routes } from '../../routing/register.js'
import { isProduction } from '../../views/errors/failures.js'
import type { Views } from '../../views/views.js'
import { assertAdmitted, guardedRoute } from './access.js'
import { contentSecurityPolicy } from './assets.js'
import type { DebugOptions } from './options.js'
import { renderPage } from './page.js'
import { listen } from './recording/listen.js'
import { Recorder } from './recording/recorder.js'
import { refreshOnSave, savePaths } from './saves/register.js'
import { publishTest, type TestResult } from './test-update.js'

export interface Debug {
  /** Adds the page to those who hear of a failed broadcast. The channel does not say which app's it was. */
  watchFailures<Options extends BroadcasterOptions>(options: Options): Options
  start (parts: { steps: LeavingSteps, routes: Routes, hubs: Hubs, views: Views }): void
}

export function createDebug (fastify: FastifyInstance, { guard }: DebugOptions): Debug {
  let recorder: Recorder

  return {
    watchFailures (options) {
      const { onBroadcastError: own = () => {} } = options
      const onBroadcastError: typeof own = (error, update) => {
        recorder.broadcastFailed(error, update)
        return own(error, update)
      }
      // Anything but a function is left for the broadcaster to refuse.
      return typeof own === 'function' ? { ...options, onBroadcastError } : options
    },

    start ({ steps, routes, hubs, views }) {
      recorder = new Recorder(hubs)
      const path = routes.own.routeUrl('/debug')
      const own = [path, ...Object.values(savePaths).map(routes.own.routeUrl)]
      listen(fastify, { steps, hubs }, recorder, { own, token: routes.own.routeUrl('/live') })
      // In production templates are cached, and every visitor's page would ask the guard for the script.
      if (!isProduction()) refreshOnSave(fastify, routes.own, views.folders, guard)
      routes.own.addSignedIn({
        method: ['GET', 'POST'],
        url: '/debug',
        ...guardedRoute(guard),
        handler: async (request, reply) => {
          // Only now have all the app's hooks run, and @fastify/passport loads its user in a late one.
          await assertAdmitted(request, guard)
          const result = request.method === 'POST' ? await publishTest(hubs, ownBody(request)) : undefined
          const { version, markup } = renderPage(hubs, recorder, result)
          const seen = ownQuery(request).get('seen')
          return seen === version && result === undefined ? reply.code(204).send() : send(reply, markup, result)
        }
      })
      fastify.addHook('onListen', async () => { fastify.log.info(`The Turbo debug page is at ${routes.base.fixed ?? ''}${path}`) })
    }
  }
}

function send (reply: FastifyReply, markup: string, result: TestResult | undefined): FastifyReply {
  return reply
    .code(result?.isPublished === false ? 422 : 200)
    .type('text/html; charset=utf-8')
    .headers({ 'content-security-policy': contentSecurityPolicy, 'referrer-policy': 'same-origin', 'x-content-type-options': 'nosniff' })
    .send(Buffer.from(markup))
}
