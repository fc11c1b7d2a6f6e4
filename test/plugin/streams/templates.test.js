import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import cookie from '@fastify/cookie'
import csrf from '@fastify/csrf-protection'
import { defineForm, field, html, partial, raw, stream } from 'fastify-turbo'
import { MockHub } from 'fastify-turbo/mercure'
import { assertBroadcast, assertNoBroadcast, assertStream, drainBroadcasts } from 'fastify-turbo/testing'
import t from 'tap'
import { turboApp, until } from '../../support/app.js'
import { elements, logged, streamType, submit } from '../../support/replies.js'

const added = `
  <turbo-stream action='append' target='cart'>
    <template><li><%= it.name %></li></template>
  </turbo-stream>
  <TURBO-STREAM action="remove" target="empty"></TURBO-STREAM>
`
const templates = {
  'added.eta': added,
  'slow.eta': `<% await null %>${added}`,
  'page.eta': `<h1>Cart</h1><%~ block('added', () => { %>${added}<% }) %>`,
  'refresh.eta': '<!-- all of it -->\n<turbo-stream action=refresh></turbo-stream>\n',
  'nothing.eta': '<% if (it.never) { %>x<% } %>\n',
  'slow-nothing.eta': '<% await null %>\n',
  'row.eta': '<li>Row</li>',
  'form.eta': '<h1>Page</h1><%~ it.form.render() %>',
  'form-streams.eta': '<turbo-stream action="replace" target="form"><template><%~ it.form.render() %></template></turbo-stream>',
  'book.eta': `<% block('create', () => { %>
      <turbo-stream action="append" target="books"><template> <!-- a > b --> <LI data-action="click->a#b" ID=book_<%= it.book.id %>></LI></template></turbo-stream>
      <%~ stream.update('count', 'one more') %>
    <% }) %>
    <% block('update', () => { %><%~ stream.update(domId('book', it.book), 'new') %><%~ stream.update(domId('book', it.book), 'own', { version: 99 }) %><% }) %>
    <% block('remove', () => { %><turbo-stream action="remove" target="book_<%= it.book.id %>"></turbo-stream><% }) %>`
}
const addedStreams = [{ action: 'append', target: 'cart', inner: '<li>&lt;b&gt;</li>' }, { action: 'remove', target: 'empty' }]
const data = { name: '<b>' }
const kinds = [partial('added', data), partial('slow', data), partial('page#added', data), raw(added.replace('<%= it.name %>', '&lt;b>'))]

async function mockApp (t, options) {
  const hub = new MockHub()
  const app = await turboApp(t, { templates, mercure: hub, ...options })
  const published = async () => {
    await drainBroadcasts(app)
    return elements(hub.updates.splice(0).map((update) => update.data).join(''))
  }
  return { app, hub, published }
}

t.test("a template, a block or markup can be a reply, a formatter's result and a broadcast, among other streams", async (t) => {
  const { app, published } = await mockApp(t)
  const among = ({ query }) => [stream.remove('first'), kinds[query.kind], stream.remove('last')]
  app.post('/reply', (request, reply) => reply.broadcast('cart', among(request)).turboStream(among(request)))
  app.post('/formatted', async () => ({}))
  app.streamFormatter('POST /formatted', ({ request }) => among(request))
  const expected = [{ action: 'remove', target: 'first' }, ...addedStreams, { action: 'remove', target: 'last' }]
  for (const kind of kinds.keys()) {
    for (const path of ['/reply', '/formatted']) {
      const response = await submit(app, `${path}?kind=${kind}`)
      t.equal(response.headers['content-type'], streamType)
      t.strictSame(elements(response.body), expected)
    }
    t.strictSame(await published(), expected)
  }
})

t.test("a reply's template gets the locals, and a broadcast's does not", async (t) => {
  const { app } = await mockApp(t)
  app.post('/', (_request, reply) => {
    reply.locals.name = 'Ann'
    return reply.broadcast('cart', partial('added')).turboStream(partial('added'))
  })
  assertStream(await submit(app, '/'), { text: 'Ann' })
  t.notMatch((await assertBroadcast(app, 'cart', { target: 'cart' }))[0].html, 'Ann')
})

t.test('a partial that is no stream template fails a reply, spares a formatted route, and has live pages refresh', async (t) => {
  const { app, hub } = await mockApp(t)
  app.post('/reply', (_request, reply) => reply.turboStream(partial('row')))
  app.post('/formatted', async () => ({ saved: true }))
  app.streamFormatter('POST /formatted', () => partial('row'))
  t.match((await submit(app, '/reply')).json(), { statusCode: 500, code: 'TURBO_NOT_STREAMS', message: "partial('row')" })
  t.same((await submit(app, '/formatted')).json(), { saved: true })
  await t.rejects(app.turbo.broadcast('cart', partial('row')), { code: 'TURBO_NOT_STREAMS' })
  t.match(elements((await until(() => hub.updates[0])).data), [{ action: 'refresh' }])
})

t.test("toOthers marks each of a template's streams and none inside their content", async (t) => {
  const { app, published } = await mockApp(t)
  const inner = '<turbo-stream action="refresh"></turbo-stream>'
  const nested = raw(`<turbo-stream action="update" target="a"><template>${inner}</template></turbo-stream>`)
  await app.turbo.broadcast('cart', [partial('slow', data), nested, partial('refresh')], { toOthers: true, requestId: 'me' })
  t.strictSame(await published(), [
    ...addedStreams.map((each) => ({ ...each, except: 'me' })),
    { action: 'update', target: 'a', except: 'me', inner },
    { action: 'refresh', 'request-id': 'me' }
  ])
})

t.test("a template's refresh names its sender, and is merged with other refreshes", async (t) => {
  const { app, published } = await mockApp(t)
  app.turbo.broadcast('cart', partial('refresh'), { requestId: 'me' })
  app.turbo.broadcast('cart', stream.refresh(), { requestId: 'me' })
  t.strictSame(await published(), [{ action: 'refresh', 'request-id': 'me' }])
  app.turbo.broadcast('cart', partial('refresh'), { requestId: 'me' })
  app.turbo.broadcast('cart', html`${stream.refresh()}`, { requestId: 'you' })
  t.strictSame(await published(), [{ action: 'refresh' }])
})

t.test('a template that renders nothing is an empty reply and no broadcast', async (t) => {
  const { app } = await mockApp(t)
  const outcomes = []
  const listener = ({ outcome }) => outcomes.push(outcome)
  subscribe('fastify-turbo:broadcast', listener)
  t.teardown(() => unsubscribe('fastify-turbo:broadcast', listener))
  app.post('/', (_request, reply) => reply.turboStream(partial('nothing')))
  t.has(await submit(app, '/'), { statusCode: 200, body: '' })
  for (const name of ['nothing', 'slow-nothing']) await app.turbo.broadcast('cart', partial(name))
  await assertNoBroadcast(app, 'cart')
  t.same([outcomes, logged(app, 'error')], [[], []])
})

t.test("flashes.always leaves the messages for the page that a template's refresh loads", async (t) => {
  const { app } = await mockApp(t, { flashes: { always: true, source: () => ({ notice: 'Saved' }) } })
  app.post('/:name', (request, reply) => reply.turboStream(partial(request.params.name)))
  t.same(elements((await submit(app, '/refresh')).body), [{ action: 'refresh' }])
  assertStream(await submit(app, '/added'), { target: 'flashes', text: 'Saved' })
})

t.test("a visitor's CSRF token is in the reply of a template, and not in its broadcast", async (t) => {
  const { app, published } = await mockApp(t)
  await app.register(cookie).register(csrf)
  app.get('/', async (request, reply) => {
    const form = await request.form(defineForm({ name: 'note', fields: { text: field.text() } }))
    const streams = partial('form-streams', { form })
    return reply.broadcast('notes', streams).turboStream(streams)
  })
  t.match((await app.inject('/')).body, 'name="_csrf"')
  const [{ inner }] = await published()
  t.match(inner, '<form')
  t.notMatch(inner, '_csrf')
})

t.test("the debug page counts and lists a template's streams", async (t) => {
  const { app } = await mockApp(t, { debug: true })
  app.post('/', async () => ({}))
  app.streamFormatter('POST /', () => partial('added', data))
  await submit(app, '/')
  const page = (await app.inject('/_turbo/debug')).body.replaceAll('&quot;', '"')
  for (const text of ['gave 2 streams', 'append target="cart"', 'remove target="empty"']) t.match(page, text)
})

const book = { name: 'book', topic: 'books', template: 'book' }

t.test("a resource's template has a block for each change, and the record's version goes on the streams of its element", async (t) => {
  const { app, published } = await mockApp(t)
  const books = app.turbo.resource({ ...book, version: ({ version }) => version })
  const versions = (streams) => streams.map((each) => [each.action, each.target, each['live-version']])
  for (const [change, record, expected] of [
    ['created', { id: 7, version: 1 }, [['append', 'books', '1'], ['update', 'count', undefined]]],
    ['updated', { id: 7, version: 2 }, [['update', 'book_7', '2'], ['update', 'book_7', '99']]],
    ['removed', { id: 7 }, [['remove', 'book_7', 'Infinity']]]
  ]) {
    const streams = books[change](record)
    t.strictSame(versions(await published()), expected)
    t.strictSame(versions(elements(await app.turbo.renderStreams(streams))), expected, 'the reply has the same')
  }
  t.equal((await app.turbo.renderStreams(books.updated({ id: 7, version: 3 }))).match(/live-version/g).length, 2, 'none has two')
  await published()
  app.turbo.resource(book).removed({ id: 8 })
  t.strictSame(await published(), [{ action: 'remove', target: 'book_8' }])

  t.throws(() => app.turbo.resource({ ...book, partial: 'row' }), /takes no partial/)
  t.throws(() => app.turbo.resource({ ...book, template: 'book#create' }), /blocks create, update and remove/)
  t.throws(() => app.turbo.resource({ topic: 'books', template: 'book' }), /lacks name$/)
})

t.test("a template's creation that comes after its removal has the pages that show it refresh", async (t) => {
  const app = await turboApp(t, { templates })
  await app.ready()
  const refreshes = []
  const listener = ({ update }) => refreshes.push(...elements(update.data).filter(({ action }) => action === 'refresh'))
  subscribe('fastify-turbo:publish', listener)
  t.teardown(() => unsubscribe('fastify-turbo:publish', listener))
  const books = app.turbo.resource({ ...book, version: ({ version }) => version })
  books.removed({ id: 7, version: 1 })
  books.created({ id: 7, version: 1 })
  t.match(await until(() => refreshes[0]), { 'live-if-present': 'book_7' })
})

t.test("a form's result is streams if it holds nothing else, and a page otherwise", async (t) => {
  const { app } = await mockApp(t)
  const definition = defineForm({ name: 'note', fields: { text: field.text({ required: true }) } })
  let result
  const answer = (_data, form) => result(form)
  app.post('/', (_request, reply) => reply.handleForm(definition, { view: 'form', render: answer, onSuccess: answer }))
  const send = async (text, accept) => {
    const headers = { accept, 'content-type': 'application/x-www-form-urlencoded' }
    const response = await app.inject({ method: 'POST', url: '/', headers, payload: `note[text]=${text}` })
    return [response.statusCode, response.headers['content-type']?.split(';')[0], response.body]
  }
  const streams = streamType.split(';')[0]

  for (const kind of [...kinds, kinds, html`${stream.append('cart', partial('row'))}`]) {
    result = () => kind
    t.match(await send('x', streams), [200, streams, 'target="cart"'])
    t.match(await send('', streams), [422, streams, 'target="cart"'])
    t.match(await send('x', 'text/html'), [303], 'a browser without Turbo is sent back')
    t.match(await send('', 'text/html'), [422, 'text/html', '<h1>Page</h1>'], 'or shown the view')
  }
  result = (form) => partial('form-streams', { form })
  t.match(await send('', streams), [422, streams, 'aria-invalid'])
  t.match(await send('', 'text/html'), [422, 'text/html', /<h1>Page.*<input[^>]*aria-invalid/s])

  for (const page of [html`<h1>Done</h1>${stream.remove('a')}`, html`${stream.remove('a')}<h1>Done</h1>`]) {
    result = () => page
    t.match(await send('x', streams), [200, 'text/html', '<h1>Done</h1>'])
    t.match(await send('', streams), [422, 'text/html', '<h1>Done</h1>'])
  }
})
