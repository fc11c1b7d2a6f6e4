import { partial, stream } from 'fastify-turbo'
import { MockHub } from 'fastify-turbo/mercure'
import { drainBroadcasts, parseStreams, turboHeaders } from 'fastify-turbo/testing'
import t from 'tap'
import { turboApp } from '../../support/app.js'

t.test("a formatter on a config.mercure route answers with streams, and the route's own JSON is published", async (t) => {
  const hub = new MockHub()
  const app = await turboApp(t, { mercure: hub })
  const config = { mercure: true }
  app.put('/books/:id', { config }, () => ({ title: 'Dune' }))
  app.post('/books', { config }, (_request, reply) => reply.code(201).header('location', '/books/2').send({ title: 'Emma' }))
  app.delete('/books/:id', { config }, (_request, reply) => reply.code(204).send())
  app.post('/elsewhere', { config }, (_request, reply) => reply.redirect('/'))
  const requests = [['PUT', '/books/1'], ['POST', '/books'], ['DELETE', '/books/3'], ['POST', '/elsewhere']]
  for (const key of ['PUT /books/:id', 'POST /books', 'DELETE /books/:id', 'POST /elsewhere']) {
    app.streamFormatter(key, () => stream.remove('notice'))
  }

  for (const [method, url] of requests) {
    t.match(parseStreams(await app.inject({ method, url, headers: turboHeaders() })), [{ action: 'remove' }], url)
  }
  await drainBroadcasts(app)
  t.strictSame(hub.updates.map(({ topics, data }) => [...topics, data]), [
    ['http://localhost/books/1', '{"title":"Dune"}'],
    ['http://localhost/books/2', '{"title":"Emma"}'],
    ['http://localhost/books/3', '{"@id":"http://localhost/books/3"}']
  ])
  t.strictSame(app.logs.filter(({ level }) => level >= 50), [], 'a redirect that a formatter turned into a 200 is no change')
})

t.test("what a formatter's template grants and subscribes to is signed before the reply leaves", async (t) => {
  const templates = { 'panel.eta': "<%= mercure('news', { subscribe: true }) %><%~ turboStreamFrom('board') %>" }
  const app = await turboApp(t, { templates, identify: async () => 'ann' })
  app.post('/open', () => ({}))
  app.streamFormatter('POST /open', () => stream.update('panel', partial('panel')))

  const reply = await app.inject({ method: 'POST', url: '/open', headers: turboHeaders() })
  t.strictSame(reply.cookies.map(({ name }) => name), ['mercureAuthorization'])
  const lists = [/signed="([^"]+)"/.exec(reply.body)[1]]
  t.match((await app.inject({ method: 'POST', url: '/_turbo/live?hub=default', payload: lists })).json(), { verdicts: ['granted'] })
})

t.test('a handler that fails just after it has sent grants no cookie', async (t) => {
  const app = await turboApp(t)
  app.get('/', async (_request, reply) => {
    reply.setMercureCookie({ subscribe: 'news' }).send('ok')
    throw new Error('late')
  })
  const reply = await app.inject('/')
  t.strictSame([reply.statusCode, reply.cookies], [500, []])
})
