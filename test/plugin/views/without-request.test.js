import view from '@fastify/view'
import { Eta } from 'eta'
import turbo, { createHelpers, defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { bareApp, folder, turboApp } from '../../support/app.js'

const templates = {
  'layout.eta': "<head><%~ turboScripts() %><%~ csrfMeta() %><%~ block('title') %></head><%~ it.body %>",
  'tasks/page.eta': "<% layout('/layout') %><% block('title', () => { %>Tasks<% }) %><%= await it.text %>",
  'lost.eta': "<% layout('/nope') %>",
  'broken.eta': '<%= it.no.such %>',
  'link.eta': "<%= url('task', { id: 7 }) %>",
  'qualified.eta': "<%= it.turbo.url('task', { id: 7 }, it.options) %>"
}

const makers = {
  async 'fastify.turbo' (t, options) {
    const app = await turboApp(t, { templates, ...options })
    for (const [name, url] of [['task', '/tasks/:id'], ['file', '/*']]) app.get(url, { config: { name } }, () => '')
    return app.turbo
  },
  'createHelpers()': async (t, options) => createHelpers({ views: folder(t, templates), paths: { task: '/tasks/:id', file: '/*' }, ...options })
}

for (const [maker, make] of Object.entries(makers)) {
  t.test(`renderPage of ${maker} renders a page with its layout, and names what is wrong`, async (t) => {
    const { renderPage } = await make(t)
    const page = await renderPage('tasks/page', { text: Promise.resolve('<') })
    t.match(page, /^<head><script.*<\/script>Tasks<\/head>&lt;$/)
    const app = await turboApp(t)
    t.equal((await app.inject(/src="(.*?)"/.exec(page)[1])).statusCode, 200, 'an app serves its script')

    await t.rejects(renderPage('nope'), { code: 'TURBO_TEMPLATE_NOT_FOUND', message: 'Page "nope"' })
    await t.rejects(renderPage('lost'), { code: 'TURBO_TEMPLATE_NOT_FOUND', message: 'nope.eta' })
    await t.rejects(renderPage('../outside'), { code: 'TURBO_TEMPLATE_NOT_FOUND', message: 'not in the views directory' })
    await t.rejects(renderPage('tasks/page#title'), /is a block.*render\(\)/)
    await t.rejects(renderPage('broken'), { name: 'TypeError', message: "reading 'such'" })
    await t.rejects(renderPage(), /needs a name/)
  })

  t.test(`createForm of ${maker} has the app's settings`, async (t) => {
    const taskForm = defineForm({ name: 'task', fields: { title: field.text() } })
    const { createForm } = await make(t, { forms: { theme: 'bootstrap5', messages: { required: 'Fehlt.' } }, methodOverride: true })
    t.match(String(createForm(taskForm, { initial: { title: 'Tax' }, method: 'PUT' }).render()), /name="_method" value="PUT".*form-control/s)
    t.strictSame((await createForm(taskForm).submit({})).errors, { title: ['Fehlt.'] })
    await t.rejects(make(t, { forms: { them: 'x' } }), /no option "them"/)
  })

  t.test(`url of ${maker} starts at the origin, and no parameter can leave it`, async (t) => {
    const { url, render } = await make(t, { origin: 'https://Example.com:443/' })
    t.equal(url('task', { id: 'a b', q: 1, '#': 'top' }), 'https://example.com/tasks/a%20b?q=1#top')
    for (const path of ['/other.example', '\\other.example', '@other.example']) t.equal(new URL(url('file', { '*': path })).host, 'example.com')
    t.equal(url('task', { id: 7 }, { origin: new URL('http://localhost:3000') }), 'http://localhost:3000/tasks/7')
    t.equal(await render('link'), 'https://example.com/tasks/7')
    t.throws(() => url('task', { id: 7 }, { host: 'a' }), /no option "host"/)
  })

  t.test(`${maker} refuses an origin that is not one, and prints no password`, async (t) => {
    for (const origin of ['example.com', 'localhost:3000', 'ftp://example.com', '', null, 7]) await t.rejects(make(t, { origin }), /http or https URL/)
    for (const origin of ['https://example.com/app', 'https://example.com?a', 'https://ann:secret@example.com']) {
      await t.rejects(make(t, { origin }), { message: /^(?!.*secret).*only a scheme, a host and a port/ })
    }
  })
}

t.test('url() never takes its origin from a request', async (t) => {
  const headers = { host: 'other.example', 'x-forwarded-host': 'other.example', 'x-forwarded-proto': 'http' }
  async function answerWith (options, data) {
    const app = await turboApp(t, { templates, fastify: { trustProxy: true }, ...options })
    app.get('/tasks/:id', { config: { name: 'task' } }, (_request, reply) => reply.view('qualified', data))
    return (await app.inject({ url: '/tasks/1', headers })).body
  }
  t.equal(await answerWith({ origin: 'https://example.com' }), 'https://example.com/tasks/7')
  t.equal(await answerWith({}, { options: { origin: 'https://a.example' } }), 'https://a.example/tasks/7')
  t.match(JSON.parse(await answerWith({})), { code: 'TURBO_NO_ORIGIN', message: 'give the option origin' })
})

t.test("url() holds the base path, which is the request's own where it depends on one", async (t) => {
  for (const [basePath, outside] of [['/app', '/app'], [(request) => request.headers.prefix, '']]) {
    const app = await turboApp(t, { templates, origin: 'https://example.com', basePath })
    app.get('/tasks/:id', { config: { name: 'task' } }, (_request, reply) => reply.view('link'))
    t.equal((await app.inject({ url: '/tasks/1', headers: { prefix: '/app' } })).body, 'https://example.com/app/tasks/7')
    t.equal(app.turbo.url('task', { id: 7 }), `https://example.com${outside}/tasks/7`)
  }
})

t.test("renderPage uses the global layout and the default context of the app's @fastify/view", async (t) => {
  const root = folder(t, { 'layout.html': '<main><%~ it.body %></main>', 'page.html': "<%= it.site %> <%= domId('task', it.id) %>" })
  const app = bareApp(t)
  await app.register(turbo).register(view, { engine: { eta: new Eta() }, root, viewExt: 'html', layout: 'layout', defaultContext: { site: 'S' } }).ready()
  t.equal(await app.turbo.renderPage('page', { id: 1 }), '<main>S task_1</main>')
})

t.test('renderPage renders loaded templates and those of the render option, and says when there are none', async (t) => {
  const eta = new Eta()
  eta.loadTemplate('@layout', '[<%~ it.body %>]')
  eta.loadTemplate('@page', "<% layout('@layout') %><%= domId('task', 1) %>")
  t.equal(await createHelpers({ eta }).renderPage('@page'), '[task_1]')
  t.equal(await createHelpers({ render: (name, { turbo, id }) => turbo.domId(name, id) }).renderPage('a', { id: 1 }), 'a_1')
  await t.rejects(createHelpers().renderPage('a'), { code: 'TURBO_NO_VIEWS' })
})
