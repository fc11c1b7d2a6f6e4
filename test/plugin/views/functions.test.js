// Functions that stand where the name of a template can.
import { readFileSync } from 'node:fs'
import { Readable } from 'node:stream'
import { setImmediate as nextTurn } from 'node:timers/promises'
import cookie from '@fastify/cookie'
import csrf from '@fastify/csrf-protection'
import view from '@fastify/view'
import { createElement } from '@kitajs/html'
import { Eta } from 'eta'
import turbo, { createHelpers, defineForm, field, html, partial, stream } from 'fastify-turbo'
import { MockHub } from 'fastify-turbo/mercure'
import { broadcastStreams } from 'fastify-turbo/testing'
import t from 'tap'
import { bareApp, folder, turboApp } from '../../support/app.js'
import { elements, logged, submit } from '../../support/replies.js'

const task = { id: 7, title: '<b>', version: 3 }
const taskForm = defineForm({ name: 'task', fields: { title: field.text() } })
const inner = (markup) => elements(markup).map((element) => element.inner)
const Title = ({ task }) => html`<i>${task.title}</i>`
const title = '<i>&lt;b&gt;</i>'

const kinds = {
  html: (text) => html`<p>${text}</p>`,
  JSX: (text) => createElement('p', { safe: true }, text),
  'async html': async (text) => html`<p>${await nextTurn(text)}</p>`,
  'async JSX': (text) => createElement('p', { safe: true }, nextTurn(text))
}
const setups = {
  'no templates': () => ({}),
  'the views option': () => ({ templates: {} }),
  'the render option': () => ({ render: () => 'never' })
}

for (const [setup, options] of Object.entries(setups)) {
  for (const [kind, paragraph] of Object.entries(kinds)) {
    t.test(`with ${setup}, a view in ${kind} has its data, the locals and the reply's helpers in each place`, async (t) => {
      const Shown = ({ text, flashes, user, turbo }) => paragraph(`${text ?? flashes[0].message} ${user} ${turbo.requestedFrame()}`)
      const data = { text: 'a&b' }
      const app = await turboApp(t, { ...options(), flashes: { partial: Shown, source: () => ({ notice: 'a&b' }) } })
      app.addHook('onRequest', async (_request, reply) => { reply.locals.user = 'ann' })
      const pages = {
        view: (reply) => reply.view(Shown, data),
        viewAsync: (reply) => reply.viewAsync(Shown, data),
        renderForm: (reply) => reply.renderForm(Shown, data)
      }
      const streams = {
        partial: (reply) => reply.turboStream(stream.update('a', partial(Shown, data))),
        flashes: (reply) => reply.turboStream(stream.flashes()),
        ownFlashes: (reply) => reply.turboStream(stream.flashes({ partial: (data) => Shown(data) })),
        formatted: () => ({})
      }
      for (const [name, answer] of Object.entries({ ...pages, ...streams })) app.post(`/${name}`, (_request, reply) => answer(reply))
      app.get('/form', (_request, reply) => reply.handleForm(taskForm, { view: Shown, context: data }))
      app.streamFormatter('POST /formatted', () => stream.update('a', partial(Shown, data)))

      const headers = { 'turbo-frame': 'f' }
      const expected = '<p>a&amp;b ann f</p>'
      for (const name of Object.keys(pages)) {
        const answer = await submit(app, `/${name}`, headers)
        t.strictSame([answer.body, answer.headers['content-type']], [expected, 'text/html; charset=utf-8'], name)
      }
      for (const name of Object.keys(streams)) t.strictSame(inner((await submit(app, `/${name}`, headers)).body), [expected], name)
      t.equal((await app.inject({ url: '/form', headers })).body, expected)
      for (const render of [app.turbo.render, app.turbo.renderPage]) t.equal(await render(Shown, data), '<p>a&amp;b undefined undefined</p>')
      t.strictSame([...logged(app, 'warn'), ...logged(app, 'error')], [])
    })
  }
}

t.test('a view works with no Fastify', async (t) => {
  const { render, renderPage, renderStreams } = createHelpers({ paths: { task: '/tasks/:id' }, hub: new MockHub() })
  const Link = ({ task, turbo }) => turbo.path('task', { id: task.id })
  t.strictSame([await render(Link, { task }), await renderPage(Link, { task })], ['/tasks/7', '/tasks/7'])
  t.strictSame(inner(await renderStreams(stream.update('a', partial(Link, { task })))), ['/tasks/7'])
})

t.test('a view prints streams that hold partials, before and after it awaits, beside named templates', async (t) => {
  const { turbo: { render, renderStreams } } = await turboApp(t, { templates: { 'late.eta': '<%= await "late" %>', 'page.eta': '<%~ it.streams %>' } })
  const both = [stream.update('a', partial(Title, { task })), stream.update('b', partial('late'))]
  for (const View of [() => both, () => html`${both}`, async () => html`${await nextTurn(both)}`, async () => [both[0], null, both[1]]]) {
    t.strictSame(inner(await render(View)), [title, 'late'])
    t.strictSame(inner(await renderStreams(partial(View))), [title, 'late'], 'and is a stream template')
  }
  t.strictSame(inner(await render('page', { streams: both })), [title, 'late'], 'and an Eta template prints a view')
  t.equal(await render(async () => partial(Title, { task })), title)
  t.equal(await render(() => ''), '')
})

t.test('a result that is no markup is an error that names the view', async (t) => {
  const app = await turboApp(t, { templates: {} })
  for (const [result, told] of [[undefined, 'undefined'], [null, 'null'], [7, '7'], [{}, 'an object'], [Title, 'a function'], [['<b>'], 'a list that holds "<b>"']]) {
    const Row = () => result
    const Late = async () => result
    for (const render of [app.turbo.render, app.view]) {
      await t.rejects(render(Row), { name: 'TypeError', message: `The view Row returned ${told}` })
      await t.rejects(render(Late), { name: 'TypeError', message: `The view Late returned ${told}` })
    }
  }
  t.throws(() => partial(Title, [task]), /The data of partial\('Title'\) must be an object/)
  t.throws(() => html`${partial(Title, { task })}`, /partial\('Title'\).*call the function itself/)
})

for (const [setup, options] of Object.entries(setups)) {
  t.test(`with ${setup}, a page that fails is an error reply, and one that waits for a hook is sent once`, async (t) => {
    const app = await turboApp(t, options())
    let sent = 0
    app.addHook('onSend', async () => { await nextTurn(sent++) })
    app.get('/', async (_request, reply) => reply.type('application/xhtml+xml').view(Title, { task }))
    app.get('/fails', (_request, reply) => { reply.view(async () => { throw new Error('No luck') }) })
    t.match(await app.inject('/'), { body: title, headers: { 'content-type': 'application/xhtml+xml' } })
    t.equal(sent, 1)
    t.match(await app.inject('/fails'), { statusCode: 500, body: 'No luck' })
  })
}

t.test("a broadcast has no visitor's helpers, locals or token, even when a view of theirs makes it", async (t) => {
  const app = await turboApp(t, { mercure: new MockHub() })
  await app.register(cookie).register(csrf)
  const Shown = ({ form, user, turbo }) => html`${user}|${turbo.requestedFrame()}|${turbo.csrfMeta()}|${form.render()}`
  const Nested = async ({ form, turbo }) => html`${turbo.stream.update('b', partial(Shown, { form, turbo }))}`
  app.get('/', async (request, reply) => {
    reply.locals.user = 'ann'
    const Page = (data) => {
      const given = { form: data.form, turbo: data.turbo }
      reply.broadcast('all', [stream.update('a', partial(Shown, given)), partial(Nested, given)], { immediate: true })
      return Shown(data)
    }
    return reply.view(Page, { form: await request.form(taskForm) })
  })
  const page = await app.inject({ url: '/', headers: { 'turbo-frame': 'f' } })
  t.match(page.body, /^ann\|f\|<meta name="csrf-token" .*\|<form /s)
  const [, token] = /content="(.+?)"/.exec(page.body)
  t.match(page.body, `value="${token}"`)
  const streams = await broadcastStreams(app, 'all')
  t.match(streams, [{ html: /^\|\|\|<form / }, { html: /^\|\|\|<form / }])
  t.notMatch(JSON.stringify(streams), token)
})

t.test("a resource's partial and template can be views, and keep their versions", async (t) => {
  const app = await turboApp(t, { mercure: new MockHub() })
  const common = { name: 'task', version: (task) => task.version }
  const Row = ({ task, turbo }) => html`<li ${turbo.domAttributes('task', task)}></li>`
  const Changes = async ({ task, change }) => stream.update(`task_${task.id}`, change)
  const rows = app.turbo.resource({ ...common, topic: 'rows', target: 'tasks', partial: Row })
  const changes = app.turbo.resource({ ...common, topic: 'changes', template: Changes })
  for (const change of ['created', 'updated', 'removed']) for (const resource of [rows, changes]) resource[change](task)

  t.match(await broadcastStreams(app, 'rows'), [{ action: 'append', html: /^<li id="task_7" [\w-]+="3">/ }, { action: 'replace' }, { action: 'remove' }])
  t.strictSame((await broadcastStreams(app, 'changes')).map(({ html }) => html), ['create', 'update', 'remove'])
  t.match(await app.turbo.renderStreams(changes.updated(task)), /version="3"/)
  t.strictSame(logged(app, 'warn'), [])

  app.turbo.resource({ ...common, topic: 'plain', target: 'tasks', partial: Title }).created(task)
  await app.turbo.flushBroadcasts()
  t.match(logged(app, 'warn'), [{ msg: /its partial "Title" .*turbo\.domAttributes\('task', task\)/ }])
  t.throws(() => app.turbo.resource({ name: 'change', topic: 'a', template: Changes }), /another key, with the data option/)
})

t.test('with the views option, a function is still called as @fastify/view calls one', async (t) => {
  const eta = new Eta()
  const app = await turboApp(t, { eta, templates: { 'row.eta': '<%= it.a %> <%= requestedFrame() %>', 'layout.eta': '[<%~ it.body %>]' } })
  const pages = {
    compiled: [eta.compile("<%~ include('/row', it) %> <%= it.turbo.requestedFrame() %>"), '1 f f'],
    engine: [function (data, config) { return `${this.render('row', data)} ${config.async}` }, '1 f true'],
    bytes: [async () => Buffer.from('bytes'), 'bytes'],
    stream: [() => Readable.from(['a', 'b']), 'ab'],
    layout: [({ a }) => html`${a}`, '[1]', { layout: 'layout' }]
  }
  app.get('/:name', ({ params: { name } }, reply) => reply.view(pages[name][0], { a: 1 }, pages[name][2]))
  for (const [name, [, expected]] of Object.entries(pages)) {
    t.equal((await app.inject({ url: `/${name}`, headers: { 'turbo-frame': 'f' } })).body, expected, name)
  }
  t.equal(await new Promise((resolve) => app.view(Title, { task }, (_error, markup) => resolve(markup))), title)
})

t.test("an app's own @fastify/view keeps its meaning of a function, and a view there has its defaults and no layout", async (t) => {
  const app = bareApp(t)
  const root = folder(t, { 'layout.eta': '[<%~ it.body %>]' })
  await app.register(view, { engine: { eta: new Eta() }, root, layout: 'layout', defaultContext: { site: 'shop' } }).register(turbo)
  const Keys = (data) => Object.keys(data).sort().join()
  app.get('/theirs', (_request, reply) => reply.view(Keys, { a: 1 }))
  app.get('/ours', (_request, reply) => reply.renderForm(Keys, { a: 1 }))
  t.strictSame([(await app.inject('/theirs')).body, (await app.inject('/ours')).body], ['[a,site]', 'a,site,turbo'])
})

t.test("with no @fastify/view, reply.view() refuses a name and options, and leaves the app's own methods alone", async (t) => {
  const app = await turboApp(t)
  t.notOk(app.hasReplyDecorator('view'), 'a plugin that asks while the app starts finds none')
  app.get('/name', (_request, reply) => reply.view('page'))
  app.get('/options', (_request, reply) => reply.view(Title, { task }, { layout: 'layout' }))
  app.register(async (scope) => {
    await scope.register(view, { engine: { eta: new Eta() } })
    scope.get('/scope', (_request, reply) => reply.view({ raw: 'theirs' }))
  })
  t.match((await app.inject('/name')).json(), { code: 'TURBO_NO_VIEWS', message: /takes only a function/ })
  t.match((await app.inject('/options')).json(), { message: /takes no options/ })
  t.equal((await app.inject('/scope')).body, 'theirs')

  const other = (await turboApp(t)).decorateReply('view', null)
  other.get('/', async (_request, reply) => `${reply.view} ${reply.viewAsync}`)
  t.equal((await other.inject('/')).body, 'null undefined')
})

t.test('the type of the helpers names each of them, and no others', async (t) => {
  const source = readFileSync(new URL('../../../plugin/view-helpers.ts', import.meta.url), 'utf8')
  const typed = [...source.split('export interface ViewHelpers')[1].matchAll(/^ {2}readonly (\w+):/gm)].map(([, name]) => name)
  const Names = ({ turbo }) => Object.getOwnPropertyNames(turbo).filter((name) => name !== 'toJSON').sort().join()
  t.equal(await (await turboApp(t)).turbo.render(Names), typed.sort().join())
})
