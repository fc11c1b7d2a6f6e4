// An app that sends numbered streams to an external hub. Each way gives the microseconds until the hub has them all.
import Fastify from 'fastify'
import turbo, { stream } from 'fastify-turbo'
import { Update } from 'fastify-turbo/mercure'
import { numberedStream, numberedText } from '../harness/payloads.js'
import { clock, costOf } from '../harness/rounds.js'

export default async function ({ hub: { url, secret, protocol } }) {
  const app = Fastify()
  await app.register(turbo, { mercure: { url, protocol, jwt: { secret } } })
  await app.ready()
  return {
    broadcast: ({ topic, size }, first, count) => costOf(clock, 1, () => Promise.all(Array.from(
      { length: count },
      (_, index) => app.turbo.broadcast(topic, stream.append('log', numberedText(first + index, size)))
    ))),

    publish: ({ topic, size }, first, count) => costOf(clock, 1, async () => {
      for (let number = first; number < first + count; number++) {
        await app.mercure.publish(new Update(topic, numberedStream(number, size), { private: true }))
      }
    })
  }
}
