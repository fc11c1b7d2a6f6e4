import type { FastifyInstance, FastifyReply } from 'fastify'
import type { BroadcasterOptions } from '../../live/broadcaster.js'
import type { Hubs } from '../../live/hubs.js'
import type { OwnRoutes } from '../../own-routes.js'
import { assertAccess } from './access.js'
import { contentSecurityPolicy } from './assets.js'
import { listen } from './listen.js'
import type { DebugOptions } from './options.js'
import { renderPage } from './page.js'
import { Recorder } from './recorder.js'
import { publishTest, type TestResult } from './test-update.js'

export interface Debug {
  /** Adds the page to those who hear of a failed broadcast. The channel does not say which app's it was. */
  watchFailures<Options extends BroadcasterOptions>(options: Options): Options
  start (hubs: Hubs, routes: OwnRoutes): void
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

    start (hubs, routes) {
      recorder = new Recorder(hubs)
      const path = routes.href('/debug')
      listen(fastify, hubs, recorder, path)
      routes.addSignedIn({
        method: ['GET', 'POST'],
        url: '/debug',
        // An open page asks every second, which would drown the log.
        logLevel: 'warn',
        schema: { hide: true } as object,
        onRequest: async (request, reply) => {
          reply.header('cache-control', 'no-store')
          await assertAccess(request, guard)
        },
        handler: async (request, reply) => {
          const result = request.method === 'POST' ? await publishTest(hubs, request.body) : undefined
          const { version, markup } = renderPage(hubs, recorder, result)
          const { seen } = request.query as { seen?: unknown }
          return seen === version && result === undefined ? reply.code(204).send() : send(reply, markup, result)
        }
      })
      fastify.addHook('onListen', async () => { fastify.log.info(`The Turbo debug page is at ${path}`) })
    }
  }
}

function send (reply: FastifyReply, markup: string, result: TestResult | undefined): FastifyReply {
  return reply
    .code(result?.isPublished === false ? 422 : 200)
    .type('text/html; charset=utf-8')
    .headers({ 'content-security-policy': contentSecurityPolicy, 'referrer-policy': 'same-origin', 'x-content-type-options': 'nosniff' })
    .send(markup)
}
