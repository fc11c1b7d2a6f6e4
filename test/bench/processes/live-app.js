// An app with signed-in users and one live page.
import Fastify from 'fastify'
import turbo from 'fastify-turbo'
import { secret } from '../harness/hub-access.js'

const render = (_name, { turbo }) => `<!doctype html><body>${turbo.turboStreamFrom('board')}</body>`

export default async function ({ port = 0, transport }) {
  const app = Fastify()
  await app.register(turbo, { render, identify: (request) => request.headers['x-user'], mercure: { transport, jwt: { secret } } })
  app.get('/', (_request, reply) => reply.renderForm('page'))
  app.get('/other', () => ({ ok: true }))
  return { url: await app.listen({ host: '127.0.0.1', port }), connected: () => app.mercure.streamCount }
}
