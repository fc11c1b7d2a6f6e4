// An app that is nothing but the embedded hub.
import { setImmediate as nextTurn } from 'node:timers/promises'
import Fastify from 'fastify'
import turbo from 'fastify-turbo'
import { Update } from 'fastify-turbo/mercure'
import { secret } from '../harness/hub-access.js'
import { inParallel } from '../harness/in-parallel.js'
import { machineTime } from '../harness/machine-time.js'
import { numberedStream } from '../harness/payloads.js'

export default async function ({ protocol = '0.x', transport }) {
  const app = Fastify()
  await app.register(turbo, { mercure: { protocol, transport, jwt: { secret } } })
  const origin = await app.listen({ host: '127.0.0.1', port: 0 })
  const publishOne = ({ topic, size }, number) =>
    app.mercure.publish(new Update(topic, numberedStream(number, size), { private: true }))

  return {
    url: `${origin}/.well-known/mercure`,
    secret,
    protocol,
    connected: () => app.mercure.subscribers.length,

    /** Publishes `burst` updates in each turn of the event loop. */
    async publish (feed, first, count, burst = count) {
      for (let index = 0; index < count; index++) {
        await publishOne(feed, first + index)
        if ((index + 1) % burst === 0) await nextTurn()
      }
    },

    /** Publishes with `width` under way at a time, and gives the time at which it began. */
    async publishAtOnce (feed, first, count, width = count) {
      const startedAt = machineTime()
      await inParallel(count, width, (index) => publishOne(feed, first + index))
      return startedAt
    }
  }
}
