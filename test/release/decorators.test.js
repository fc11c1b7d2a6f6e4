import { createHelpers, defineForm, field, stream } from 'fastify-turbo'
import { MockHub } from 'fastify-turbo/mercure'
import { parseStreams, turboHeaders } from 'fastify-turbo/testing'
import { decodeJwt } from 'jose'
import t from 'tap'
import { folder, turboApp } from '../support/app.js'

const templates = { 'hello.eta': 'Hello <%= it.name %>', 'form.eta': '<%= it.heading %><%~ it.form.render() %>' }
const noteForm = defineForm({ name: 'note', fields: { text: field.text() } })
const targetsOf = (source) => parseStreams(source).map(({ target }) => target)

/** What a route with this handler answers to a form that Turbo sends, or to `request`. */
async function answerOf (t, handler, { config, ...request } = {}) {
  const app = await turboApp(t, { templates, mercure: new MockHub() })
  app.get('/tasks/:id', { config: { name: 'task' } }, () => '')
  app.all('/', { config }, handler)
  const reply = await app.inject({ method: 'POST', url: '/', headers: turboHeaders(), ...request })
  await app.turbo.flushBroadcasts()
  return Object.assign(reply, { updates: app.mercure.updates })
}

t.test('request.turbo tells what Turbo sent', async (t) => {
  const headers = { ...turboHeaders({ frame: 'editor', requestId: 'one' }), 'user-agent': 'Hotwire Native iOS', 'x-sec-purpose': 'prefetch' }
  const reply = await answerOf(t, ({ turbo }) => [turbo.acceptsStream, turbo.frame, turbo.requestId, turbo.native, turbo.prefetch], { headers })
  t.strictSame(reply.json(), [true, 'editor', 'one', true, true])
})

t.test('reply.turboStream() and reply.broadcast() send streams', async (t) => {
  const reply = await answerOf(t, (_request, reply) => reply.broadcast('news', stream.remove('theirs')).turboStream(stream.remove('mine')))
  t.strictSame([targetsOf(reply), reply.updates.flatMap(targetsOf)], [['mine'], ['theirs']])
})

t.test('the redirects lead where they did', async (t) => {
  t.equal((await answerOf(t, (_request, reply) => reply.redirectToRoute('task', { id: 7 }))).headers.location, '/tasks/7')
  t.match(parseStreams(await answerOf(t, (_request, reply) => reply.turboRedirect('/done'))), [{ action: 'turbo_redirect' }])
  for (const action of ['recede', 'resume', 'refresh']) {
    const handler = (_request, reply) => reply[`${action}OrRedirect`]('/done')
    t.equal((await answerOf(t, handler)).headers.location, '/done')
    t.equal((await answerOf(t, handler, { headers: { 'user-agent': 'Hotwire Native iOS' } })).headers.location, `/${action}_historical_location`)
  }
})

t.test('reply.takeOverFrame() marks its reply to a frame', async (t) => {
  const request = { method: 'GET', headers: turboHeaders({ frame: 'editor' }) }
  const plain = await answerOf(t, (_request, reply) => reply.view('hello', { name: 'Ann' }), request)
  const marked = await answerOf(t, (_request, reply) => reply.takeOverFrame().view('hello', { name: 'Ann' }), request)
  t.equal(marked.statusCode, 200)
  t.notSame(Object.keys(marked.headers), Object.keys(plain.headers))
})

t.test('forms are read, rendered and handled', async (t) => {
  const [valid, invalid] = [{ body: { note: { text: 'milk' } } }, { body: { note: { text: '' } } }]
  const byHand = async (request, reply) => reply.renderForm('form', { heading: 'By hand', form: await request.form(noteForm) })
  t.match(await answerOf(t, byHand, invalid), { statusCode: 422, body: /^By hand<form/ })

  const options = { view: 'form', context: { heading: 'Handled' }, onSuccess: ({ text }) => `/${text}` }
  const handled = (_request, reply) => reply.handleForm(noteForm, options)
  t.match(await answerOf(t, handled, invalid), { statusCode: 422, body: /^Handled<form/ })
  t.match(await answerOf(t, handled, valid), { statusCode: 303, headers: { location: '/milk' } })

  const rendered = (_request, reply) => reply.handleForm(noteForm, { ...options, render: (_data, form) => stream.replace(form.id, form.render()) })
  t.strictSame(targetsOf(await answerOf(t, rendered, invalid)), ['note-form'])
  t.equal((await turboApp(t)).createForm(noteForm, { initial: { text: 'milk' } }).data.text, 'milk')
})

t.test("the hub's cookie and link are set and cleared", async (t) => {
  const grants = { hub: 'default', subscribe: 'a', publish: 'b', payload: { name: 'Ann' }, additionalClaims: { sub: 'ann' } }
  const granted = await answerOf(t, (_request, reply) => reply.setMercureCookie(grants).send())
  t.has(decodeJwt(granted.cookies[0].value), { sub: 'ann', mercure: { subscribe: ['a'], publish: ['b'], payload: { name: 'Ann' } } })

  const cleared = await answerOf(t, (_request, reply) => reply.clearMercureCookie({ hub: 'default' }).send())
  t.has(cleared.cookies, [{ name: 'mercureAuthorization', value: '' }])

  const linked = await answerOf(t, (_request, reply) => reply.addMercureLink({ hub: 'default', lastEventId: 'one' }).send())
  t.match(linked.headers.link, /rel="mercure".*last-event-id="one"/)
})

t.test("a route's config takes turboStream, allowCrossSite and mercure", async (t) => {
  const acceptsStream = (request) => ({ accepts: request.turbo.acceptsStream })
  t.strictSame((await answerOf(t, acceptsStream, { method: 'GET', config: { turboStream: true } })).json(), { accepts: true })

  const headers = { 'content-type': 'application/x-www-form-urlencoded', 'sec-fetch-site': 'cross-site' }
  t.equal((await answerOf(t, () => 'ok', { headers, body: 'a=1', config: { allowCrossSite: true } })).statusCode, 200)

  const mercure = { hub: 'default', public: true, origin: 'https://api.example', topics: ({ iri }) => [iri, 'books'] }
  const { updates } = await answerOf(t, () => ({ id: 7 }), { config: { mercure } })
  t.has(updates, [{ topics: ['https://api.example/', 'books'], private: false, data: '{"id":7}' }])
})

t.test('fastify.streamFormatter() takes errors, get and keepAccept', async (t) => {
  const app = await turboApp(t)
  app.get('/', (request, reply) => reply.code(409).send({ accept: request.headers.accept }))
  app.streamFormatter('GET /', ({ json }) => stream.update('accept', json.accept), { errors: [409], get: true, keepAccept: true })
  t.match(parseStreams(await app.inject({ url: '/', headers: turboHeaders() })), [{ target: 'accept', html: /turbo-stream/ }])
})

const helperMakers = {
  async 'fastify.turbo' (t, hub) {
    const app = await turboApp(t, { templates, mercure: hub })
    app.get('/tasks/:id', { config: { name: 'task' } }, () => '')
    await app.ready()
    return app.turbo
  },
  'createHelpers()': (t, hub) => createHelpers({ views: folder(t, templates), paths: { task: '/tasks/:id' }, hub })
}

for (const [name, make] of Object.entries(helperMakers)) {
  t.test(`each helper of ${name} works when it is passed alone`, async (t) => {
    const mock = new MockHub()
    const { render, renderStreams, path, hub, broadcast, resource, withoutBroadcasts, flushBroadcasts } = await make(t, mock)
    t.equal(await render('hello', { name: 'Ann' }), 'Hello Ann')
    t.strictSame(targetsOf(await renderStreams(stream.remove('row'))), ['row'])
    t.equal(path('task', { id: 7 }), '/tasks/7')
    t.equal(hub(), mock)

    await withoutBroadcasts(() => broadcast('news', stream.remove('suppressed')))
    await broadcast('news', stream.remove('sent'), { hub: 'default', public: true, toOthers: true, requestId: 'one' })
    const people = resource({
      topic: 'news',
      name: 'person',
      partial: 'hello',
      target: 'people',
      insert: 'prepend',
      morph: true,
      id: ({ key }) => `row_${key}`,
      data: ({ key }) => ({ name: key }),
      hub: 'default',
      public: true
    })
    for (const change of [people.created, people.updated, people.removed]) change({ key: 'bob' })
    resource({ topic: 'news', refresh: true }).updated({})
    await flushBroadcasts()
    t.has(mock.updates.flatMap((update) => parseStreams(update)), [
      { action: 'remove', target: 'sent' },
      { action: 'prepend', target: 'people', html: 'Hello bob' },
      { action: 'replace', target: 'row_bob', method: 'morph' },
      { action: 'remove', target: 'row_bob' },
      { action: 'refresh' }
    ])
  })
}
