import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import cookie from '@fastify/cookie'
import csrf from '@fastify/csrf-protection'
import turbo, { createHelpers, defineForm, field, html, partial, stream } from 'fastify-turbo'
import { MercureError, MockHub } from 'fastify-turbo/mercure'
import t from 'tap'
import { bareApp, folder, listen, turboApp, until } from '../../support/app.js'
import { fakeHub, freePort, secret } from '../../support/hub.js'

const remove = (id) => stream.remove(String(id))
const targets = (updates) => updates.flatMap(({ data }) => [...data.matchAll(/target="(.*?)"/g)].map(([, id]) => id))

async function mockApp (t, { onPublish, hubOptions, ...options } = {}) {
  const hub = new MockHub(onPublish, hubOptions)
  const failures = []
  const app = await turboApp(t, { mercure: hub, onBroadcastError: (error, update) => failures.push({ error, update }), ...options })
  async function post (url, request) {
    const reply = await app.inject({ method: 'POST', url, ...request })
    await app.turbo.flushBroadcasts()
    return reply
  }
  return { app, hub, failures, post, broadcast: app.turbo.broadcast }
}

t.test('a broadcast goes out only for a reply that succeeded', async (t) => {
  const { app, hub, post } = await mockApp(t)
  const form = defineForm({ name: 'f', fields: { title: field.text() } })
  app.addHook('preHandler', async (request, reply) => { reply.broadcast('t', remove(request.url)) })
  app.post('/ok', () => 'ok')
  app.post('/redirect', (_request, reply) => reply.redirect('/'))
  app.post('/hijacked', (_request, reply) => { reply.hijack().raw.end() })
  app.post('/422', (_request, reply) => reply.code(422).send())
  app.post('/throws', () => { throw new Error('no') })
  app.post('/handled', { errorHandler: (_error, _request, reply) => reply.redirect('/sorry') }, () => { throw new Error('no') })
  app.post('/hook', { onSend: async () => { throw new Error('no') } }, () => 'ok')
  app.post('/invalid', async (request) => `${(await request.form(form)).valid}`)
  for (const url of ['/ok', '/redirect', '/hijacked', '/422', '/throws', '/handled', '/hook']) await post(url)
  t.equal((await post('/invalid', { body: { f: { title: '' } } })).body, 'false')
  t.strictSame(targets(hub.updates), ['/ok', '/redirect', '/hijacked'])
})

t.test('a broadcast neither delays nor fails the reply, and its failure is reported', async (t) => {
  let fail
  const { app, failures } = await mockApp(t, { templates: {}, onPublish: () => new Promise((_resolve, reject) => { fail = reject }) })
  app.post('/', (_request, reply) => reply
    .broadcast('t', remove('x'))
    .broadcast(['user', undefined], remove('x'))
    .broadcast('u', stream.append('x', partial('missing')))
    .broadcast('v', stream.flashes())
    .send('ok'))
  t.equal((await app.inject({ method: 'POST', url: '/' })).body, 'ok')
  await until(() => fail)
  fail(Object.assign(new Error('down'), { code: 'DOWN' }))
  await app.turbo.flushBroadcasts()
  t.strictSame(failures.map(({ error, update }) => [error.code, update?.topics]), [
    ['MERCURE_INVALID_TOPIC', undefined],
    ['TURBO_TEMPLATE_NOT_FOUND', undefined],
    ['TURBO_FLASHES_WITHOUT_REPLY', undefined],
    ['DOWN', ['t']]
  ])
  t.equal(app.logs.filter(({ level }) => level === 50).length, 4)
})

t.test('a broadcast still goes out when the client has gone, unless the handler then fails', async (t) => {
  const { app, hub } = await mockApp(t)
  let client
  let done = 0
  app.post('/:order/:end', async ({ params, url, socket }, reply) => {
    if (params.order === 'early') reply.broadcast('t', remove(url))
    client.abort()
    await once(socket, 'close')
    if (params.order === 'late') reply.broadcast('t', remove(url))
    await sleep(30)
    done++
    if (params.end === 'fails') throw new Error('no')
    return params.end === '422' ? reply.code(422).send('no') : 'ok'
  })
  const origin = await listen(app)
  const paths = ['/early/fails', '/late/fails', '/early/422', '/early/ok', '/late/ok']
  for (const [index, path] of paths.entries()) {
    client = new AbortController()
    await t.rejects(fetch(origin + path, { method: 'POST', signal: client.signal }))
    await until(() => done > index)
  }
  await app.close()
  t.strictSame(targets(hub.updates), ['/early/ok', '/late/ok'])
})

t.test("a broadcast is private unless made public, and holds nothing of the sender's", async (t) => {
  const templates = { 'row.eta': '<pre>a\nb</pre><%= it.user %>', 'form.eta': '<%~ it.deep.form.render() %>' }
  const { app, hub, post } = await mockApp(t, { templates, forms: { csrfToken: () => 'the-token' } })
  await app.register(cookie).register(csrf)
  app.post('/', async (request, reply) => {
    reply.locals.user = 'Ann'
    const form = await request.form(defineForm({ name: 'f', fields: { title: field.text() } }))
    const streams = [stream.append('x', partial('row')), stream.append('x', partial('form', { deep: { form } }))]
    return reply.broadcast(['board', 7], streams).broadcast('https://example.com/a', remove('x'), { public: true }).turboStream(streams)
  })
  t.match((await post('/')).body, /Ann.*the-token/s)
  t.strictSame(hub.updates.map((update) => [update.topics, update.private]), [[['board/7'], true], [['https://example.com/a'], false]])
  t.match(hub.updates[0].data, /<pre>a\nb<\/pre>.*<form/s)
  t.notMatch(hub.updates[0].data, /Ann|the-token/)
})

t.test('broadcasts keep their order, and are joined within the size limit and never across audiences', async (t) => {
  const templates = { 'slow.eta': '<% await new Promise((resolve) => setTimeout(resolve, 30)) %>' }
  const { hub, broadcast } = await mockApp(t, { templates, hubOptions: { maxUpdateSize: 3000 }, onPublish: () => sleep(2) })
  const ids = Array.from({ length: 200 }, (_, index) => String(index))
  await Promise.all(ids.map((id) =>
    broadcast('t', stream.append(id, id === '5' ? partial('slow') : 'é😀'.slice(0, 2)), { public: id >= 100 && id < 110 })))
  t.strictSame(targets(hub.updates), ids)
  t.ok(hub.updates.length < 20, `they took ${hub.updates.length} updates`)
  t.strictSame(targets(hub.updates.filter((update) => !update.private)), ids.slice(100, 110))
})

t.test('a slow topic holds up no other, and an oversized broadcast fails alone', async (t) => {
  let release
  const onPublish = ({ topics }) => topics[0] === 'slow' && new Promise((resolve) => { release = resolve })
  const { hub, broadcast, failures } = await mockApp(t, { onPublish, hubOptions: { maxUpdateSize: 1000 } })
  const slow = broadcast('slow', remove('slow'))
  const results = await Promise.allSettled([remove(1), stream.append('big', 'x'.repeat(1000)), remove(2)].map((one) => broadcast('t', one)))
  t.strictSame(results.map(({ reason }) => reason?.code), [undefined, 'MERCURE_TOO_LARGE', undefined])
  t.strictSame([targets(hub.updates), targets(failures.map(({ update }) => update))], [['1', '2'], ['big']])
  release()
  await slow
})

t.test("refreshes are debounced, and carry the request id only while it is every sender's", async (t) => {
  const { app, hub, post } = await mockApp(t, { broadcasts: { debounce: 400 } })
  app.post('/', (_request, reply) => reply.broadcast('t', stream.refresh()).broadcast('t', stream.refresh()).send())
  app.post('/others', (_request, reply) => reply.broadcast('t', [remove('x'), stream.refresh()], { toOthers: true }).send())
  const from = (id) => ({ headers: { 'x-turbo-request-id': id } })
  await post('/', from('one'))
  await Promise.all([post('/', from('one')), post('/', from('two'))])
  await post('/', from('"><script>'))
  await post('/others', from('one'))
  t.strictSame(hub.updates.map(({ data }) => data.replaceAll('></turbo-stream>', '').replaceAll('<turbo-stream action=', ' ')), [
    ' "refresh" request-id="one"',
    ' "refresh"',
    ' "refresh"',
    ' "remove" target="x" except="one" "refresh" request-id="one"'
  ])
})

t.test('a block of work can suppress its broadcasts, and only its own', async (t) => {
  const { app, hub, post, broadcast } = await mockApp(t)
  app.post('/other', (_request, reply) => reply.broadcast('t', remove('other')).send())
  let later
  const quiet = app.turbo.withoutBroadcasts(async () => {
    await until(() => hub.updates.length > 0)
    await broadcast('t', remove('import'))
    later = sleep(10).then(() => broadcast('t', remove('later')))
    return 'result'
  })
  await post('/other')
  t.equal(await quiet, 'result')
  await later
  t.strictSame(targets(hub.updates), ['other', 'later'])
})

t.test('the queue is bounded, and reports what it drops', async (t) => {
  const { hub, broadcast, failures, app } = await mockApp(t)
  for (let index = 0; index < 10002; index++) broadcast('t', remove(index))
  await app.turbo.flushBroadcasts()
  t.equal(targets(hub.updates).length, 10000)
  t.strictSame(failures.map(({ error, update }) => [error.code, ...targets([update])]), [['MERCURE_QUEUE_FULL', '10000'], ['MERCURE_QUEUE_FULL', '10001']])
  await t.resolves(broadcast('t', remove('again')))
})

t.test('broadcasts ride out an outage in order, and an update that is tried again keeps its id', async (t) => {
  const port = await freePort()
  const { broadcast, failures } = await mockApp(t, { mercure: { url: `http://127.0.0.1:${port}`, jwt: { secret }, timeout: 300 } })
  const sent = [broadcast('t', remove(1))]
  await sleep(700)
  sent.push(broadcast('t', remove(2)), broadcast('t', remove(3)))
  const { seen } = await fakeHub(t, (response, seen) => response.writeHead(seen.length === 1 ? 502 : 200).end('id'), { port })
  await Promise.all(sent)
  t.equal(seen[0].body, seen[1].body)
  t.strictSame(targets(seen.slice(1).map(({ form }) => ({ data: form.get('data') }))), ['1', '2', '3'])
  t.strictSame(failures, [])
})

t.test('a long outage fails each broadcast, with no unhandled rejection even if the callback throws', async (t) => {
  const mercure = { url: `http://127.0.0.1:${await freePort()}`, jwt: { secret }, timeout: 300 }
  let reported = 0
  const onBroadcastError = async () => { throw new Error(`callback ${++reported}`) }
  const { app, broadcast } = await mockApp(t, { mercure, broadcasts: { retryFor: 300 }, onBroadcastError })
  for (let index = 0; index < 500; index++) broadcast(['t', index], remove(index))
  await t.rejects(broadcast('t', remove(1)), { code: /^MERCURE_(UNREACHABLE|TIMEOUT)$/ })
  await app.turbo.flushBroadcasts()
  t.equal(reported, 501)
})

t.test('with no retries, one failure does not stop later broadcasts', async (t) => {
  let calls = 0
  const onPublish = () => { if (calls++ === 0) throw new MercureError('MERCURE_UNREACHABLE', 'down') }
  const { broadcast, hub } = await mockApp(t, { onPublish, broadcasts: { retryFor: 0 } })
  await t.rejects(broadcast('t', remove(1)), /down/)
  await broadcast('t', remove(2))
  t.strictSame(targets(hub.updates), ['2'])
})

t.test('close() drains the queue, and reports what a dead hub never took', async (t) => {
  const slow = await mockApp(t, { onPublish: () => sleep(50) })
  slow.broadcast('a', remove(1))
  slow.broadcast('b', stream.refresh())
  await slow.app.close()
  t.equal(slow.hub.updates.length, 2)

  const dead = await mockApp(t, { onPublish: () => new Promise(() => {}) })
  dead.broadcast('a', remove(1))
  dead.broadcast('a', remove(2), { public: true })
  await dead.app.close()
  t.strictSame(dead.failures.map(({ error }) => error.code), ['MERCURE_CLOSED', 'MERCURE_CLOSED'])
})

t.test('close() ends while refreshes keep coming', async (t) => {
  for (const mercure of [new MockHub(), undefined]) {
    const { app, broadcast } = await mockApp(t, { mercure })
    let count = 0
    const ticker = setInterval(() => broadcast(['t', count++ % 5], stream.refresh()), 5)
    await until(() => count > 10)
    await t.resolves(app.close())
    clearInterval(ticker)
  }
})

t.test('a client that does not read its reply holds up no broadcast', async (t) => {
  const { app, hub } = await mockApp(t)
  app.post('/', (_request, reply) => reply.broadcast('t', remove(1)).send(Buffer.alloc(50e6)))
  const response = await fetch(await listen(app), { method: 'POST' })
  t.ok(await until(() => hub.updates.length === 1))
  await response.body.cancel()
})

t.test('createHelpers() broadcasts with no Fastify', async (t) => {
  const hub = new MockHub()
  const { broadcast, hub: getHub } = createHelpers({ views: folder(t, { 'row.eta': "<%= it.n %> <%= mercure('a') %>" }), hub })
  await broadcast('t', [stream.append('x', partial('row', { n: 1 })), false, stream.update('y', html`<b>`)])
  await broadcast('t', [])
  t.equal(getHub(), hub)
  t.match(hub.updates, { length: 1, 0: { data: /1 \/\.well-known\/mercure\?topic=a.*<b>/ } })
  const logged = t.capture(console, 'error')
  await t.rejects(createHelpers().broadcast('t', remove(1)), { code: 'MERCURE_UNKNOWN_HUB', message: /MERCURE_URL/ })
  t.match(logged(), [{ args: [/not published/] }])
})

t.test('a resource turns created, updated and removed into streams', async (t) => {
  const { app, hub, post, failures } = await mockApp(t, { templates: { 'row.eta': '<%= it.task.title %>' } })
  const tasks = app.turbo.resource({ name: 'task', topic: (task) => ['board', task.board], target: 'tasks', partial: 'row', insert: 'prepend', morph: true })
  const task = { id: 7, board: 1, title: '<b>' }
  app.post('/:status', (request, reply) => reply.code(Number(request.params.status)).turboStream(tasks.created(task, { reply })))
  await post('/422')
  const { body } = await post('/200')
  tasks.updated(task, { transaction: {} })
  tasks.removed(task)
  app.turbo.resource({ topic: 'all', refresh: { method: 'morph' }, public: true }).removed(task)
  tasks.removed({ board: 1 })
  await app.turbo.flushBroadcasts()

  t.equal(body, '<turbo-stream action="prepend" target="tasks"><template>&lt;b&gt;</template></turbo-stream>')
  t.strictSame(hub.updates.map(({ topics, data }) => [topics[0], data]), [
    ['board/1', body],
    ['board/1', '<turbo-stream action="replace" target="task_7" method="morph"><template>&lt;b&gt;</template></turbo-stream><turbo-stream action="remove" target="task_7"></turbo-stream>'],
    ['all', '<turbo-stream action="refresh" method="morph"></turbo-stream>']
  ])
  t.match(failures, [{ error: { message: /has no id/ } }])
  t.throws(() => app.turbo.resource({ topic: 'a', name: 'task' }), /lacks partial, target/)
})

t.test("a JSON API's routes advertise the hub and publish their serialized replies", async (t) => {
  const { app, hub, post, failures } = await mockApp(t)
  const config = { mercure: true }
  const schema = { response: { '2xx': { type: 'object', properties: { title: { type: 'string' } } } } }
  app.get('/books/1', { config }, () => ({}))
  app.post('/books', { config, schema }, (_request, reply) => reply.code(201).header('location', '/books/1').send({ title: 'A', hidden: 1 }))
  app.put('/books/1', { config }, () => ({ '@id': 'https://api.example/books/1' }))
  app.patch('/books/1', { config: { mercure: { public: true, origin: 'https://api.example', topics: ({ iri, data }) => [iri, `/by/${data.by}`] } } }, () => ({ by: 2 }))
  app.delete('/books/1', { config }, (_request, reply) => reply.code(204).send())
  app.post('/bad', { config }, (_request, reply) => reply.code(400).send({}))
  app.post('/text', { config }, () => 'text')
  t.throws(() => app.post('/typo', { config: { mercure: { private: false } } }, () => {}), /no option "private"/)

  t.equal((await app.inject('/books/1')).headers.link, '</.well-known/mercure>; rel="mercure"')
  await post('/books')
  for (const method of ['PUT', 'PATCH', 'DELETE']) await post('/books/1?x=1', { method })
  await post('/bad')
  t.equal((await post('/text')).statusCode, 200)
  t.strictSame(hub.updates.map((update) => [update.topics, update.data, update.private]), [
    [['http://localhost/books/1'], '{"title":"A"}', true],
    [['https://api.example/books/1'], '{"@id":"https://api.example/books/1"}', true],
    [['https://api.example/books/1', '/by/2'], '{"by":2}', false],
    [['http://localhost/books/1'], '{"@id":"http://localhost/books/1"}', true]
  ])
  t.strictSame(failures.map(({ error }) => error.code), ['TURBO_RESOURCE_NOT_JSON'])
})

t.test('an API route that was added before the plugin loaded is live too', async (t) => {
  const app = bareApp(t).register(turbo).get('/early', { config: { mercure: true } }, () => ({}))
  t.match((await app.inject('/early')).headers.link, /rel="mercure"/)
})
