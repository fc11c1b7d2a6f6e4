// What is one visitor's reaches no other.
import cookie from '@fastify/cookie'
import csrf from '@fastify/csrf-protection'
import { defineForm, field, partial, stream, topicName } from 'fastify-turbo'
import { MockHub } from 'fastify-turbo/mercure'
import t from 'tap'
import { turboApp } from '../../support/app.js'

t.test("a broadcast's partial that awaits holds no CSRF token either", async (t) => {
  const templates = { 'form.eta': '<% await null %><%~ it.form.render() %>' }
  const app = await turboApp(t, { templates, mercure: new MockHub(), forms: { csrfToken: () => 'the-token' } })
  await app.register(cookie).register(csrf)
  app.get('/', async (request, reply) => {
    const form = await request.form(defineForm({ fields: { title: field.text() } }))
    const streams = stream.append('forms', partial('form', { form }))
    return reply.broadcast('news', streams).turboStream(streams)
  })
  t.match((await app.inject('/')).body, 'the-token', 'the sender has it')
  await app.turbo.flushBroadcasts()
  const [{ data }] = app.mercure.updates
  t.match(data, '<form')
  t.notMatch(data, 'the-token')
})

t.test('only true makes a broadcast public', async (t) => {
  const app = await turboApp(t, { mercure: new MockHub() })
  for (const value of ['false', 1, true]) await app.turbo.broadcast('news', stream.remove('row'), { public: value })
  t.strictSame(app.mercure.updates.map((update) => update.private), [true, true, false])
})

t.test('a client cannot send a long text to every subscriber as its request id', async (t) => {
  const app = await turboApp(t, { mercure: new MockHub() })
  app.post('/', (_request, reply) => reply.broadcast('news', stream.remove('row'), { toOthers: true }).send())
  const ids = ['a'.repeat(128), 'b'.repeat(129)]
  for (const id of ids) {
    await app.inject({ method: 'POST', url: '/', headers: { 'x-turbo-request-id': id } })
    await app.turbo.flushBroadcasts()
  }
  t.strictSame(app.mercure.updates.map(({ data }, index) => data.includes(ids[index].slice(0, 100))), [true, false])
})

t.test('a topic that is spelt like the escaped name of another is not that topic', async (t) => {
  for (const topic of ['*', '/books/{id}']) t.not(topicName(topicName(topic)), topicName(topic), topic)
})

t.test('a CDN is told not to keep a reply that grants topics', async (t) => {
  const app = await turboApp(t, { templates: { 'page.eta': "<%~ turboStreamFrom('news') %>" }, identify: () => 'ann' })
  app.addHook('onRequest', async (_request, reply) => {
    reply.headers({ 'cdn-cache-control': 'max-age=600', 'surrogate-control': 'max-age=600' })
  })
  app.get('/page', (_request, reply) => reply.view('page'))
  app.get('/cookie', (_request, reply) => reply.setMercureCookie({ subscribe: 'news' }).send())
  for (const url of ['/page', '/cookie']) {
    t.has((await app.inject(url)).headers, { 'cdn-cache-control': 'no-store', 'surrogate-control': 'no-store' }, url)
  }
})
