import t from 'tap'
import { Hub } from 'fastify-turbo/mercure'
import { embeddedHub, freePort, protocols, secret } from '../support/hub.js'

const { env } = process

/** The hub that the INTEROP_ variables describe, if any. */
export const otherHub = env.INTEROP_URL && { url: env.INTEROP_URL, protocol: env.INTEROP_PROTOCOL ?? '0.x', secret: env.INTEROP_SECRET ?? secret }

export const protocolsToTest = otherHub ? [otherHub.protocol] : protocols

// These tests speak plain HTTP, over which browsers refuse the 1.0 default.
export const cookieNames = { '0.x': 'mercureAuthorization', '1.0': 'mercure_access_token' }

/**
 * Runs `body` against the hub that the INTEROP_ variables describe (see docs/contributing.md), or else against the
 * embedded hub on each protocol.
 */
export function againstEachHub (body) {
  for (const protocol of protocolsToTest) {
    t.test(`${env.INTEROP_URL ?? 'the embedded hub'} on protocol ${protocol}`, async (t) => {
      const appPort = Number(env.INTEROP_APP_PORT ?? await freePort())
      const cookie = { name: cookieNames[protocol] }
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
