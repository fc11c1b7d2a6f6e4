import { randomBytes, randomInt, randomUUID } from 'node:crypto'
import { readFile } from 'node:fs/promises'
import cookie from '@fastify/cookie'
import flash from '@fastify/flash'
import multipart from '@fastify/multipart'
import session from '@fastify/session'
import Fastify from 'fastify'
import turbo from 'fastify-turbo'
import { board } from './board.js'
import { online } from './online.js'
import { openStore } from './store.js'

export async function buildApp ({ database, debug }) {
  const app = Fastify({ logger: { level: 'warn' } })
  const store = openStore(database)
  app.addHook('onClose', async () => store.close())

  await app.register(cookie)
  await app.register(session, { secret: randomBytes(32).toString('hex'), cookie: { secure: 'auto' } })
  await app.register(flash)
  await app.register(multipart)
  await app.register(turbo, {
    views: new URL('views', import.meta.url),
    identify: (request) => request.session.user?.id,
    live: { payload: (request) => ({ name: request.session.user?.name }) },
    flashes: { always: true },
    methodOverride: true,
    debug
  })

  app.get('/style.css', async (_request, reply) => reply.type('text/css').send(await readFile(new URL('style.css', import.meta.url))))

  await app.register(async (pages) => {
    // In place of a sign-in, each browser becomes a guest.
    pages.addHook('preHandler', async (request, reply) => {
      reply.locals.user = request.session.user ??= { id: randomUUID(), name: `Guest ${randomInt(100, 1000)}` }
    })
    await pages.register(board, { store, whoIsOnline: online(app) })
  })
  return app
}
