// The embedded hub in a process of its own, where it stands for an external one.
import Fastify from 'fastify'
import turbo from 'fastify-turbo'

const { HUB_PORT, HUB_SECRET, HUB_CORS, HUB_PROTOCOL, HUB_PUBLIC_URL } = process.env
const app = Fastify()
const jwt = { secret: HUB_SECRET }
await app.register(turbo, { mercure: { jwt, cors: HUB_CORS, protocol: HUB_PROTOCOL, publicUrl: HUB_PUBLIC_URL, heartbeat: 1 } })
await app.listen({ host: '127.0.0.1', port: Number(HUB_PORT) })
