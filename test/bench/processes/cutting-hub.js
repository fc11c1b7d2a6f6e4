// An embedded hub that publishes the numbered updates, and breaks its own connections at random meanwhile.
import { setImmediate as nextTurn } from 'node:timers/promises'
import Fastify from 'fastify'
import turbo from 'fastify-turbo'
import { Update } from 'fastify-turbo/mercure'
import { seeded } from '../../support/random.js'
import { updateNumbered } from '../faults/numbered-updates.js'
import { secret } from '../harness/hub-access.js'
import { inParallel } from '../harness/in-parallel.js'

export default async function ({ protocol, historyCount, transport, seed }) {
  const random = seeded(seed)
  const app = Fastify()
  const mercure = { protocol, transport, jwt: { secret }, heartbeat: 1, limits: { historyCount } }
  await app.register(turbo, { mercure })
  const sockets = new Set()
  app.server.on('connection', (socket) => {
    sockets.add(socket.once('close', () => sockets.delete(socket)))
  })
  const origin = await app.listen({ host: '127.0.0.1', port: 0 })

  function cut (socket) {
    // Node cannot reset a socket that is already ending, and then never closes it.
    if (random.chance() && socket?.writable) socket.resetAndDestroy()
    else socket?.destroy()
  }

  return {
    url: `${origin}/.well-known/mercure`,
    secret,
    protocol,
    cursor: app.mercure.cursor,
    open: () => ({ subscribers: app.mercure.subscribers.length, sockets: sockets.size }),
    close: async () => { await app.close() },

    /** Publishes in order, with `width` under way at a time. An update that is published again has the same id. */
    publish: (first, count, width = 1) => inParallel(count, width, async (index) => {
      const number = first + index
      const { topics, data, private: isPrivate } = updateNumbered(number)
      await app.mercure.publish(new Update(topics, data, { private: isPrivate, id: `urn:update:${number}` }))
      if (random.chance(0.03)) cut(random.pick([...sockets]))
      if (random.chance(0.1)) await nextTurn()
    })
  }
}
