// An embedded hub that publishes the numbered updates, and breaks its own connections at random meanwhile.
import { setImmediate as nextTurn } from 'node:timers/promises'
import Fastify from 'fastify'
import turbo from 'fastify-turbo'
import { Update } from 'fastify-turbo/mercure'
import { seeded } from '../../support/random.js'
import { updateNumbered } from '../faults/numbered-updates.js'
import { secret } from '../harness/hub-access.js'

export default async function ({ protocol, historyCount, seed }) {
  const random = seeded(seed)
  const app = Fastify()
  await app.register(turbo, { mercure: { protocol, jwt: { secret }, heartbeat: 1, limits: { historyCount } } })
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

    async publish (first, count) {
      for (let number = first; number < first + count; number++) {
        const { topics, data, private: isPrivate } = updateNumbered(number)
        await app.mercure.publish(new Update(topics, data, isPrivate))
        if (random.chance(0.03)) cut(random.pick([...sockets]))
        if (random.chance(0.1)) await nextTurn()
      }
    }
  }
}
