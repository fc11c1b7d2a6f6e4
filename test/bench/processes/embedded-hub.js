// An app that is nothing but the embedded hub.
import { setImmediate as nextTurn } from 'node:timers/promises'
import Fastify from 'fastify'
import turbo from 'fastify-turbo'
import { Update } from 'fastify-turbo/mercure'
import { secret } from '../harness/hub-access.js'
import { numberedStream } from '../harness/payloads.js'

export default async function ({ protocol = '0.x' }) {
  const app = Fastify()
  await app.register(turbo, { mercure: { protocol, jwt: { secret } } })
  const origin = await app.listen({ host: '127.0.0.1', port: 0 })
  return {
    url: `${origin}/.well-known/mercure`,
    secret,
    protocol,
    connected: () => app.mercure.subscribers.length,

    /** Publishes `burst` updates in each turn of the event loop. */
    async publish ({ topic, size }, first, count, burst = count) {
      for (let index = 0; index < count; index++) {
        await app.mercure.publish(new Update(topic, numberedStream(first + index, size), { private: true }))
        if ((index + 1) % burst === 0) await nextTurn()
      }
    }
  }
}
