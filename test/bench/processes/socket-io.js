// One node of socket.io with recovery, on Node's own server with no check of tokens. Given a transport, it has its
// Redis Streams adapter.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { createAdapter } from '@socket.io/redis-streams-adapter'
import Redis from 'ioredis'
import { Server } from 'socket.io'
import { machineTime } from '../harness/machine-time.js'
import { numberedStream } from '../harness/payloads.js'

export default async function ({ transport }) {
  const server = createServer()
  const io = new Server(server, {
    // This spares it a search of each message for binary data.
    ...transport && { adapter: createAdapter(new Redis(transport), { onlyPlaintext: true }) },
    connectionStateRecovery: {},
    transports: ['websocket']
  })
  io.on('connection', (socket) => socket.join(socket.handshake.auth.room))
  await once(server.listen(0, '127.0.0.1'), 'listening')

  return {
    url: `ws://127.0.0.1:${server.address().port}`,
    kind: 'socket.io',
    connected: () => io.sockets.sockets.size,

    /** Gives the time at which it began. */
    publishAtOnce ({ topic, size }, first, count) {
      const startedAt = machineTime()
      for (let index = 0; index < count; index++) io.to(topic).emit('update', numberedStream(first + index, size))
      return startedAt
    }
  }
}
