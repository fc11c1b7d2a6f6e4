// A write that did not happen is not broadcast.
import { stream } from 'fastify-turbo'
import { MockHub } from 'fastify-turbo/mercure'
import { broadcastStreams } from 'fastify-turbo/testing'
import t from 'tap'
import { turboApp, until } from '../../support/app.js'

const targetsOn = async (app, topic) => (await broadcastStreams(app, topic)).map(({ target }) => target)

t.test('400 is the first status that withholds a broadcast', async (t) => {
  const app = await turboApp(t, { mercure: new MockHub() })
  app.post('/:status', ({ params: { status } }, reply) => reply.broadcast('news', stream.remove(status)).code(Number(status)).send())
  for (const url of ['/400', '/399']) await app.inject({ method: 'POST', url })
  t.strictSame(await targetsOn(app, 'news'), ['399'])
})

t.test('a broadcast that is made after its reply has left goes out only if that succeeded', async (t) => {
  const app = await turboApp(t, { mercure: new MockHub() })
  const replies = []
  app.addHook('onResponse', async (_request, reply) => { replies.push(reply) })
  app.post('/:status', ({ params: { status } }, reply) => reply.code(Number(status)).send())
  for (const url of ['/422', '/200']) await app.inject({ method: 'POST', url })
  await until(() => replies.length === 2)

  for (const reply of replies) reply.broadcast('news', stream.remove(String(reply.statusCode)))
  t.strictSame(await targetsOn(app, 'news'), ['200'])
})

t.test("an API's DELETE that is redirected to a login publishes no removal", async (t) => {
  const app = await turboApp(t, { mercure: new MockHub() })
  app.delete('/books/:id', { config: { mercure: true } }, ({ headers }, reply) => headers.user ? reply.code(204).send() : reply.redirect('/login'))
  await app.inject({ method: 'DELETE', url: '/books/1' })
  await app.inject({ method: 'DELETE', url: '/books/2', headers: { user: 'ann' } })
  await app.turbo.flushBroadcasts()
  t.strictSame(app.mercure.updates.map(({ topics }) => topics), [['http://localhost/books/2']])
})
