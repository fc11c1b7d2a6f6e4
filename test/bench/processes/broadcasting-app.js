// An app whose every reply broadcasts its number through an external hub.
import Fastify from 'fastify'
import turbo, { stream } from 'fastify-turbo'
import { secret } from '../harness/hub-access.js'
import { numberedText, numbersIn } from '../harness/payloads.js'

export default async function ({ url, timeout, retryFor }) {
  const reports = []
  const app = Fastify()
  await app.register(turbo, {
    mercure: { url, timeout, jwt: { secret } },
    broadcasts: { retryFor },
    onBroadcastError: (error, update) => reports.push({ code: error.code, numbers: numbersIn(update?.data ?? '') })
  })
  app.post('/rooms/:room/:number', (request, reply) => {
    const { room, number } = request.params
    reply.broadcast(['room', room], stream.append('log', numberedText(number, 200))).send(number)
  })
  return {
    origin: await app.listen({ host: '127.0.0.1', port: 0 }),
    async reports () {
      await app.turbo.flushBroadcasts()
      return reports
    },
    close: () => app.close()
  }
}
