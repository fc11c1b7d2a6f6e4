// A process of the app that a test can kill or freeze.
import Fastify from 'fastify'
import turbo from 'fastify-turbo'
import { secret } from '../../support/hub.js'
import { announces } from './support.js'

const app = Fastify()
await app.register(turbo, {
  mercure: { transport: process.env.TRANSPORT, jwt: { secret }, presence: { linger: 1, lease: 3 } },
  identify: (request) => request.headers.user
})
announces(app)
process.on('disconnect', () => process.exit())
process.send(await app.listen({ host: '127.0.0.1', port: 0 }))
