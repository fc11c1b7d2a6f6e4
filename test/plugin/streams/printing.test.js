import view from '@fastify/view'
import { Eta } from 'eta'
import turbo, { createHelpers, html, partial, raw, stream } from 'fastify-turbo'
import t from 'tap'
import { bareApp, folder, turboApp } from '../../support/app.js'
import { submit } from '../../support/replies.js'

const rows = { 'row.eta': '<li><%= it.who %> $&</li>', 'slow-row.eta': '<li><%= await it.who %> $&</li>', 'broken.eta': '<% await null; throw new Error("broken") %>' }
const appended = (content) => `<turbo-stream action="append" target="list"><template>${content}</template></turbo-stream>`
const row = appended('<li>Ann $&</li>')

t.test('a stream is its markup as a string, in html, and as content', async (t) => {
  const text = stream.append('list', '<')
  for (const printed of [text, `${text}`, html`${text}`, html`${[text]}`, raw(text)]) t.equal(String(printed), appended('&lt;'))
  t.equal(String(stream.append('list', text)), appended(appended('&lt;')))
})

t.test('a stream with a partial can stand in html, and is rendered when that is sent', async (t) => {
  const { renderStreams } = createHelpers({ views: folder(t, rows) })
  for (const name of ['row', 'slow-row']) {
    const held = stream.append('list', partial(name, { who: 'Ann' }))
    t.equal(await renderStreams(html`${[held]} ${html`${raw(held)}`}`), row + row)
    t.equal(await renderStreams(stream.append('list', html`${'<'}${held}`)), appended(`&lt;${row}`))
    t.throws(() => String(html`${held}`), { name: 'TypeError', message: /no template is running.*await renderStreams/ })
  }
  await t.rejects(renderStreams(html`${[1, 2].map(() => stream.append('list', partial('broken')))}`), /broken/)
})

const ways = {
  'the helper': "<%~ stream.append('list', partial('row')) %>",
  'it.turbo': "<%~ it.turbo.stream.append('list', it.turbo.partial('row')) %>",
  'a body': "<%~ stream.append('list', () => { %><%~ include('row') %><% }) %>",
  'the helper, after an await': "<% await null %><%~ stream.append('list', partial('row')) %>",
  'a partial that awaits': "<%~ stream.append('list', partial('slow-row')) %>",
  'its data': '<%~ it.nested.held %>',
  'its data, in an include': "<%~ include('held') %>",
  'renderStreams()': "<% await null %><%~ await renderStreams([false, stream.append('list', partial('slow-row'))]) %>"
}

for (const [way, source] of Object.entries(ways)) {
  t.test(`a page and a stream template print a stream with its own visitor's locals, from ${way}`, async (t) => {
    const app = await turboApp(t, { templates: { ...rows, 'held.eta': '<%~ it.nested.held %>', 'it.eta': source } })
    const data = { nested: { held: stream.append('list', partial('row')) } }
    app.addHook('onRequest', async (request, reply) => { reply.locals.who = request.query.who })
    app.get('/', (_request, reply) => reply.view('it', data))
    app.post('/', (_request, reply) => reply.turboStream(partial('it', data)))
    const responses = await Promise.all(['Ann', 'Bob'].flatMap((who) => [app.inject(`/?who=${who}`), submit(app, `/?who=${who}`)]))
    t.same(responses.map(({ body }) => body), [row, row, row.replace('Ann', 'Bob'), row.replace('Ann', 'Bob')])
  })
}

t.test('where a partial cannot be printed, the error says what to write', async (t) => {
  const app = bareApp(t)
  const root = folder(t, { ...rows, 'page.eta': '<%~ it.held %>', 'late.eta': '<% await null %><%~ it.held %>', 'body.eta': "<%~ it.turbo.stream.append('a', () => { %>x<% }) %>" })
  await app.register(view, { engine: { eta: new Eta() }, root }).register(turbo)
  app.get('/:name', ({ params }, reply) => reply.view('page', { held: stream.append('list', partial(params.name, { who: 'Ann' })) }))
  t.equal((await app.inject('/row')).body, row)
  t.match((await app.inject('/slow-row')).json().message, /is asynchronous.*await renderStreams/)
  await t.rejects(app.turbo.render('late', { held: stream.append('list', partial('row')) }), /has awaited.*await renderStreams/)
  await t.rejects(app.turbo.render('body'), /bare name/)
})

t.test('a partial whose text has the word await can be printed anywhere', async (t) => {
  const views = folder(t, {
    'notice.eta': '<%= it.count %> orders await approval',
    'late.eta': "<%~ stream.update('notice', partial('notice', { count: await 2 })) %>"
  })
  const markup = await createHelpers({ views }).renderStreams(partial('late'))
  t.equal(markup, String(stream.update('notice', '2 orders await approval')))
})

t.test("a template's stream.flashes() shows the reply's messages, and is refused with no reply", async (t) => {
  const app = await turboApp(t, { templates: { 'saved.eta': '<%~ stream.flashes() %>' }, flashes: { source: () => ({ notice: 'Saved' }) } })
  app.post('/', (_request, reply) => reply.turboStream(partial('saved')))
  t.match((await submit(app, '/')).body, /^<turbo-stream action="update" target="flashes">.*Saved/)
  await t.rejects(app.turbo.renderStreams(partial('saved')), { code: 'TURBO_FLASHES_WITHOUT_REPLY' })
})

t.test("another engine's templates print streams too, even when its partials are asynchronous", async (t) => {
  const templates = { row: async () => '<li>Ann $&</li>', added: ({ turbo }) => `${turbo.stream.append('list', turbo.partial('row'))}` }
  t.equal(await createHelpers({ render: async (name, data) => templates[name](data) }).renderStreams(partial('added')), row)
})
