import { defineForm, field, html, partial, stream } from 'fastify-turbo'
import { MockHub } from 'fastify-turbo/mercure'
import { turboHeaders } from 'fastify-turbo/testing'
import t from 'tap'
import { post, titleForm } from '../plugin/forms/support.js'
import { turboApp } from '../support/app.js'
import { signedListsIn, trade } from '../support/token-route.js'

const fromHeader = (request) => request.headers['x-forwarded-prefix']
const headers = { 'x-forwarded-prefix': '/app' }
const urlsIn = (markup) => [...markup.matchAll(/ (?:src|href|action)="(.*?)"/g)].map(([, url]) => url)
const templates = {
  'page.eta': "<%~ turboScripts() %><%~ turboStreamFrom('a') %><a href=\"<%= mercure('a', { subscribe: true }) %>\"><%~ include('link') %>",
  'link.eta': "<a href=\"<%= path('task', { id: 7 }) %>\">",
  'form.eta': '<%~ it.form.render(it.start) %>'
}

async function site (t, options) {
  const app = await turboApp(t, { templates, ...options })
  app.get('/', (_request, reply) => reply.addMercureLink().view('page'))
  app.get('/tasks/:id', { config: { name: 'task' } }, (_request, reply) => reply.redirectToRoute('task', { id: 8 }))
  return app
}

for (const [kind, basePath] of Object.entries({ 'a string': '/app/', 'a function': fromHeader })) {
  t.test(`as ${kind}, basePath is before every URL of a page, its cookie, its links and its ticket`, async (t) => {
    const app = await site(t, { basePath, mercure: { protocol: '1.0', cookie: { name: 'token' } } })
    const page = await app.inject({ url: '/', headers })
    t.match(urlsIn(page.body), [/^\/app\/_turbo\/scripts/, /^\/app\/_turbo\/scripts/, /^\/app\/_turbo\/live/, /^\/app\/\.well-known/, /^\/app\/tasks\/7$/])
    t.match(page.cookies, [{ path: /^\/app\/\.well-known\/mercure$/ }])
    t.match(page.headers.link, /^<\/app\/\.well-known\/mercure>/)
    t.match((await trade(app, signedListsIn(page.body), { headers })).url, /^\/app\/\.well-known\/mercure\?/)
    const refusal = await app.inject({ method: 'POST', url: '/.well-known/mercure', headers })
    t.match(refusal.headers['www-authenticate'], 'http://localhost/app/.well-known/oauth-protected-resource')
  })

  t.test(`as ${kind}, basePath is before each redirect, once`, async (t) => {
    const app = await site(t, { basePath })
    const ways = {
      form: (reply, to) => reply.handleForm(titleForm, { onSuccess: () => to }),
      turbo: (reply, to) => reply.turboRedirect(to),
      native: (reply, to) => reply.recedeOrRedirect(to)
    }
    app.post('/go/:way', ({ params, query }, reply) => ways[params.way](reply, query.to ?? app.turbo.path('task', { id: 7 })))
    app.post('/streams', (_request, reply) => reply.handleForm(titleForm, { onSuccess: () => stream.refresh() }))
    const location = async (url, more) => (await post(app, 'task[title]=a', { url, headers: { ...headers, ...more } })).headers.location

    for (const way of Object.keys(ways)) {
      const cases = { '': '/app/tasks/7', '?to=/': '/app/', '?to=/apple': '/app/apple', '?to=next': 'next', '?to=https://a.example/b': 'https://a.example/b' }
      for (const [query, expected] of Object.entries(cases)) t.equal(await location(`/go/${way}${query}`), expected)
    }
    t.equal(await location('/go/native', { 'user-agent': 'Hotwire Native' }), '/app/recede_historical_location')
    t.equal(await location('/streams', { accept: 'text/html' }), '/app/streams')
    t.equal(await location('/streams', { accept: 'text/html', host: 'a.example', referer: 'http://a.example/app/list' }), '/app/list')
    t.equal((await app.inject({ url: '/tasks/1', headers })).headers.location, '/app/tasks/8')
  })

  t.test(`as ${kind}, basePath is before a form's action, wherever that comes from`, async (t) => {
    const app = await site(t, { basePath })
    const defined = defineForm({ action: '/defined', fields: { a: field.text() } })
    app.all('/app/own', (_request, reply) => reply.handleForm(titleForm, { view: 'form', onSuccess: (_data, form) => form.addError('title', 'No') }))
    app.get('/defined', (_request, reply) => reply.handleForm(defined, { view: 'form' }))
    app.get('/started', (_request, reply) => reply.handleForm(titleForm, { view: 'form', context: { start: { action: '/started' } } }))
    app.get('/created', async () => String(app.createForm(titleForm, { action: app.turbo.path('task', { id: 7 }) }).render()))
    const action = async (url) => urlsIn((await app.inject({ url, headers: { ...headers, 'turbo-frame': 'a' } })).body)[0]

    t.strictSame(await Promise.all(['/app/own?a=1', '/defined', '/started', '/created'].map(action)), ['/app/app/own?a=1', '/app/defined', '/app/started', '/app/tasks/7'])
    t.strictSame(urlsIn((await post(app, 'task[title]=a', { url: '/app/own', headers: { ...headers, ...turboHeaders() } })).body), ['/app/app/own'])
  })

  t.test(`as ${kind}, basePath is in the topic of an API's resource`, async (t) => {
    const hub = new MockHub()
    const app = await site(t, { basePath, mercure: hub })
    app.put('/books/:id', { config: { mercure: true } }, async () => ({ title: 'A' }))
    await app.inject({ method: 'PUT', url: '/books/1', headers })
    await app.turbo.flushBroadcasts()
    t.strictSame(hub.updates[0].topics, ['http://localhost/app/books/1'])
  })
}

t.test('a route that begins as the base path does is reached, whether its path is written or built', async (t) => {
  const app = await site(t, { basePath: '/app', methodOverride: true })
  const nothing = async () => ''
  app.get('/app', nothing).get('/app/users/:id', { config: { name: 'user' } }, nothing).patch('/app/settings', nothing)
  app.get('/app/tasks/:id', nothing).get('/*', nothing).get('/:owner/:project/issues', nothing)
  app.post('/go', ({ query }, reply) => reply.turboRedirect(query.to))
  const cases = {
    '/app': '/app/app',
    '/app?a=1': '/app/app?a=1',
    '/app/users/7#top': '/app/app/users/7#top',
    '/app/settings': '/app/app/settings',
    [app.turbo.path('user', { id: 7 })]: '/app/app/users/7',
    [app.turbo.path('task', { id: 7 })]: '/app/tasks/7',
    '/app/logo.png': '/app/logo.png',
    '/app/old/issues': '/app/old/issues'
  }
  for (const [to, expected] of Object.entries(cases)) {
    t.equal((await app.inject({ method: 'POST', url: '/go', query: { to } })).headers.location, expected, to)
  }
})

t.test("a hub's own public URL is left as it is", async (t) => {
  const app = await site(t, { basePath: '/app', mercure: { publicUrl: '/hub' } })
  t.match((await app.inject('/')).headers.link, /^<\/hub>/)
  t.equal((await site(t, { basePath: 'app' })).mercure.publicUrl, '/app/.well-known/mercure')
})

t.test("where Fastify's rewriteUrl strips the base path, a form's action has it once", async (t) => {
  const app = await site(t, { basePath: '/app', fastify: { rewriteUrl: ({ url }) => url.slice('/app'.length) } })
  app.get('/new', (_request, reply) => reply.handleForm(titleForm, { view: 'form' }))
  t.strictSame(urlsIn((await app.inject({ url: '/app/new', headers: { 'turbo-frame': 'a' } })).body), ['/app/new'])
})

t.test('requests that are under way together each keep their own base path', async (t) => {
  const app = await site(t, { basePath: fromHeader })
  const waiting = []
  app.post('/', async () => {
    await new Promise((resolve) => waiting.push(resolve) === 3 && waiting.forEach((release) => release()))
    return [app.turbo.path('task', { id: 7 }), ...urlsIn(await app.turbo.render('link'))]
  })
  const replies = await Promise.all(['/a', '/é/b/', ''].map((prefix) => post(app, 'a=1', { headers: { 'x-forwarded-prefix': prefix } })))
  t.strictSame(replies.map((reply) => reply.json()), ['/a', '/%C3%A9/b', ''].map((base) => [`${base}/tasks/7`, `${base}/tasks/7`]))
})

t.test("a broadcast holds a fixed base path, and never its sender's header", async (t) => {
  for (const [basePath, expected] of [['/app', '/app/tasks/7'], [fromHeader, '/tasks/7']]) {
    const hub = new MockHub()
    const app = await site(t, { basePath, mercure: hub })
    app.post('/', async (_request, reply) => {
      await app.turbo.broadcast('a', stream.append('list', partial('link')))
      return reply.broadcast('b', stream.append('list', partial('link'))).send()
    })
    await app.inject({ method: 'POST', url: '/', headers: { 'x-forwarded-prefix': '/chosen' } })
    await app.turbo.flushBroadcasts()
    t.strictSame(hub.updates.map(({ data }) => new URL(urlsIn(data).at(-1), 'http://a.example').pathname), [expected, expected])
  }
})

t.test("a resource's fetch leaves the base path to each page", async (t) => {
  const hub = new MockHub()
  const app = await turboApp(t, { basePath: fromHeader, mercure: hub })
  app.get('/tasks/:id', { config: { name: 'task' } }, () => '')
  const fetch = ({ id }) => app.turbo.path('task', { id })
  const tasks = app.turbo.resource({ name: 'task', topic: 'board', target: 'tasks', partial: () => html`<li></li>`, fetch })
  app.post('/', (_request, reply) => {
    tasks.created({ id: 1 }, { reply })
    tasks.updated({ id: 2 })
    return reply.send()
  })
  await app.inject({ method: 'POST', url: '/', headers: { 'x-forwarded-prefix': '/chosen' } })
  await app.turbo.flushBroadcasts()
  const urls = hub.updates.flatMap(({ data }) => [...data.matchAll(/ url="(.*?)"/g)].map(([, url]) => url))
  t.strictSame(urls.sort(), ['/_turbo-base/../tasks/1', '/_turbo-base/../tasks/2'])
})

const unsafe = [
  '//other.example',
  '/\\other.example',
  '\\\\other.example',
  'https://other.example',
  '/\t/other.example',
  '/.//other.example',
  '/a/..',
  '/a/%2E%2e',
  '/a?b',
  '/a#b',
  '/a; Domain=other.example',
  '/a"><script>',
  '/a, /b',
  `/${'a'.repeat(1024)}`
]

t.test('a header cannot make a URL leave the site', async (t) => {
  const app = await site(t, { basePath: fromHeader })
  for (const prefix of unsafe) {
    for (const url of ['/', '/tasks/1']) {
      const reply = await app.inject({ url, headers: { 'x-forwarded-prefix': prefix } })
      t.strictSame([reply.statusCode, reply.json().code, reply.headers.location], [400, 'TURBO_INVALID_BASE_PATH', undefined], prefix.slice(0, 30))
    }
  }
  for (const prefix of ['other.example', '@other.example', 'javascript:a']) {
    t.equal((await app.inject({ url: '/tasks/1', headers: { 'x-forwarded-prefix': prefix } })).headers.location, `/${prefix}/tasks/8`)
  }
})

t.test('a basePath that is not a path is refused', async (t) => {
  for (const basePath of [...unsafe, 7]) await t.rejects(turboApp(t, { basePath }), /basePath must be a path/)
  t.match((await (await site(t, { basePath: async () => '/app' })).inject('/tasks/1')).json().message, 'cannot be async')
})
