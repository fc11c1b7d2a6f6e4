import t from 'tap'
import { Hub } from 'fastify-turbo/mercure'
import { embeddedHub, freePort, protocols, secret } from '../support/hub.js'

const { env } = process

/**
 * Runs `body` against the hub that the INTEROP_ variables describe (see docs/contributing.md), or else against the
 * embedded hub on each protocol.
 */
export function againstEachHub (body) {
  for (const protocol of env.INTEROP_URL ? [env.INTEROP_PROTOCOL ?? '0.x'] : protocols) {
    t.test(`${env.INTEROP_URL ?? 'the embedded hub'} on protocol ${protocol}`, async (t) => {
      const appPort = Number(env.INTEROP_APP_PORT ?? await freePort())
      // These tests speak plain HTTP, over which browsers refuse the 1.0 default.
      const cookie = protocol === '1.0' ? { name: 'mercure_access_token' } : {}
      const start = async (anonymous) => {
        const settings = { protocol, cookie, anonymous, subscriptions: true, cors: `http://127.0.0.1:${appPort}` }
        return (await embeddedHub(t, settings)).url
      }
      const url = env.INTEROP_URL ?? await start(true)
      const closedUrl = env.INTEROP_URL ? env.INTEROP_CLOSED_URL : await start(false)
      const options = { url, protocol, cookie, jwt: { secret: env.INTEROP_SECRET ?? secret } }

      function client (t, { jwt, ...overrides } = {}) {
        const hub = new Hub({ ...options, ...overrides, jwt: { ...options.jwt, ...jwt } })
        t.teardown(() => hub.close())
        return hub
      }
      await body(t, { protocol, options, client, appPort, closedUrl })
    })
  }
}
