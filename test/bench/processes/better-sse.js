// One better-sse channel, on Node's own server with no framework and no check of tokens.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { createChannel, createSession } from 'better-sse'
import { secret } from '../harness/hub-access.js'
import { numberedStream } from '../harness/payloads.js'

// The default would turn the markup into JSON again for each session.
const options = { serializer: String }

export default async function () {
  const channel = createChannel()
  const server = createServer(async (request, response) => {
    channel.register(await createSession(request, response, options))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return {
    url: `http://127.0.0.1:${server.address().port}/.well-known/mercure`,
    // Its subscribers send the same requests as the hub's.
    secret,
    connected: () => channel.sessionCount,
    publish ({ size }, first, count) {
      for (let index = 0; index < count; index++) channel.broadcast(numberedStream(first + index, size))
    }
  }
}
