import { once } from 'node:events'
import { request as httpRequest } from 'node:http'
import { connect } from 'node:http2'
import cookie from '@fastify/cookie'
import csrf from '@fastify/csrf-protection'
import formbody from '@fastify/formbody'
import multipart from '@fastify/multipart'
import session from '@fastify/session'
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { listen, turboApp } from '../../support/app.js'
import { elements, formApp, formData, post, serialize, titleForm } from './support.js'

const crossSite = { 'sec-fetch-site': 'cross-site', origin: 'https://other.example' }

t.test('a cross-site submission never reaches onSuccess, whatever its encoding', async (t) => {
  const app = await formApp(t, titleForm, { forms: { trustedOrigins: [' https://Shop.example/ '] }, before: (app) => app.register(multipart) })
  const senders = [
    [303, {}],
    [303, { 'sec-fetch-site': 'same-origin', origin: 'https://public.example' }],
    [303, { 'sec-fetch-site': 'none' }],
    [303, { origin: 'https://app.example' }],
    [303, { ...crossSite, origin: 'https://shop.example' }],
    [403, crossSite],
    [403, { 'sec-fetch-site': 'same-site', origin: 'https://blog.app.example' }],
    [403, { origin: 'https://app.example:8443' }],
    [403, { origin: 'null' }]
  ]
  for (const [status, sent] of senders) {
    const headers = { host: 'app.example', ...sent }
    const replies = [
      await post(app, 'task[title]=a', { headers }),
      await app.inject({ method: 'POST', url: '/', headers, payload: formData([['task[title]', 'a']]) }),
      await app.inject({ method: 'POST', url: '/', headers, payload: { task: { title: 'a' } } })
    ]
    t.same(replies.map((reply) => reply.statusCode), [status, status, status], JSON.stringify(sent))
  }
  t.equal(app.saved.length, 15)
  await t.rejects(turboApp(t, { forms: { trustedOrigins: ['shop.example'] } }), /not an origin/)
})

t.test("the plugin does not open an app's JSON routes to other sites, unless a route opts out", async (t) => {
  const app = await formApp(t, titleForm, { config: { allowCrossSite: true } })
  app.post('/api', async ({ body }) => body)
  t.match((await post(app, 'a=1', { url: '/api', headers: crossSite })).json(), { statusCode: 403, code: 'TURBO_CROSS_SITE' })
  t.equal((await post(app, 'task[title]=a', { headers: crossSite })).statusCode, 303)
})

async function echoApp (t, options) {
  const app = await turboApp(t, { methodOverride: true, ...options })
  await app.register(multipart)
  let hooks = 0
  app.addHook('onRequest', async () => { hooks++ })
  for (const method of ['GET', 'POST', 'PUT', 'PATCH', 'DELETE']) {
    app.route({ method, url: '/', handler: async (request) => `${method} ${(await request.form(titleForm)).data.title?.length} ${hooks--}` })
  }
  return app
}

t.test('_method reaches the real route with hooks run once: only from POST, to three methods, from this site', async (t) => {
  const app = await echoApp(t)
  const reached = async (method, request) => (await post(app, `task[title]=a&_method=${method}`, request)).body
  for (const method of ['PUT', 'patch', 'DELETE']) t.equal(await reached(method), `${method.toUpperCase()} 1 1`)
  for (const method of ['GET', 'TRACE', '']) t.equal(await reached(method), 'POST 1 1')
  t.equal(await reached('DELETE', { method: 'PUT' }), 'PUT 1 1')
  t.equal((await app.inject('/?_method=DELETE')).body, 'GET undefined 1')
  t.equal((await post(await echoApp(t, { methodOverride: false }), '_method=PUT&task[title]=a')).body, 'POST 1 1')
})

t.test('another site cannot reach a DELETE route with a multipart form', async (t) => {
  const app = await turboApp(t, { methodOverride: true })
  await app.register(multipart)
  app.delete('/', async () => 'deleted')
  const send = (headers) => app.inject({ method: 'POST', url: '/', headers, payload: formData([['_method', 'DELETE']]) })
  t.same([(await send({})).statusCode, (await send(crossSite)).statusCode], [200, 404])
})

t.test('over a socket, the override leaves large, chunked and empty bodies whole', async (t) => {
  const url = await listen(await echoApp(t))
  const send = async (body) => (await fetch(url, { method: 'POST', body })).text()
  const title = 'x'.repeat(300_000)
  t.equal(await send(new URLSearchParams({ 'task[title]': title, _method: 'PUT' })), 'PUT 300000 1')
  t.equal(await send(formData([['_method', 'PATCH'], ['file', new File([Buffer.alloc(3e6)], 'a')], ['task[title]', 'ab']])), 'PATCH 2 1')
  t.equal(await send(formData([['task[title]', 'a'], ['note', 'a\r\nContent-Disposition: form-data; name="_method"\r\n\r\nPUT']])), 'POST 1 1')

  const chunked = (chunks) => new Promise((resolve, reject) => {
    const headers = { 'content-type': 'application/x-www-form-urlencoded', 'transfer-encoding': 'chunked' }
    const request = httpRequest(url, { method: 'POST', headers }, (reply) => resolve(reply.toArray().then(String))).on('error', reject)
    for (const chunk of chunks) request.write(chunk)
    request.end()
  })
  t.equal(await chunked(['task[title]=abc&_me', 'thod=DELETE']), 'DELETE 3 1')
  t.equal(await chunked([]), 'POST undefined 1')
})

t.test("an empty body of no stated length still reaches the app's parser", async (t) => {
  const headers = { 'content-type': 'application/x-www-form-urlencoded' }
  async function bodyApp (fastify) {
    const app = await turboApp(t, { methodOverride: true, fastify })
    await app.register(formbody)
    return app.post('/', async ({ body }) => String(JSON.stringify(body)))
  }

  const app = await bodyApp()
  t.equal((await app.inject({ method: 'POST', url: '/', headers, payload: '' })).body, '{}', 'injected')
  const chunked = httpRequest(await listen(app), { method: 'POST', headers: { ...headers, 'transfer-encoding': 'chunked' } })
  const [response] = await once(chunked.end(), 'response')
  t.equal(String(await response.toArray()), '{}', 'chunked')

  const client = connect(await listen(await bodyApp({ http2: true })))
  t.equal(String(await client.request({ ':method': 'POST', ...headers }).end().toArray()), '{}', 'over HTTP/2')
  client.close()
})

t.test('the override works over HTTP/2, and leaves constraints and 404s alone', async (t) => {
  const app = await turboApp(t, { methodOverride: true, fastify: { http2: true } })
  app.put('/', async ({ body }) => `put ${body.a}`)
  app.get('/', { constraints: { version: '2.0.0' } }, async () => 'two')
  const client = connect(await listen(app))
  const request = client.request({ ':method': 'POST', 'content-type': 'application/x-www-form-urlencoded' })
  t.equal(String(await request.end('a=1&_method=PUT').toArray()), 'put 1')
  client.close()
  t.equal((await app.inject({ url: '/', headers: { 'accept-version': '2.x' } })).body, 'two')
  t.equal((await post(app, '_method=DELETE')).statusCode, 404)
})

t.test('rendering a PUT form with the override off is an error that says so', async (t) => {
  const app = await formApp(t, titleForm, { call: { method: 'PUT' } })
  t.match((await app.inject('/')).json(), { statusCode: 500, message: /methodOverride: true/ })
})

t.test('a method set in the template reaches the form', async (t) => {
  const app = await formApp(t, titleForm, { methodOverride: true, templates: { 'form.eta': "<%~ it.form.render({ method: 'PUT' }) %>" } })
  const body = serialize((await app.inject('/')).body, { 'task[title]': 'a' })
  t.same([body.get('_method'), (await post(app, body)).statusCode], ['PUT', 303])
})

const secret = 'a secret that is long enough for a session'
const stores = {
  cookies: (app) => app.register(cookie).register(csrf),
  'signed cookies': (app) => app.register(cookie, { secret }).register(csrf, { cookieOpts: { signed: true } }),
  sessions: (app) => app.register(cookie).register(session, { secret, cookie: { secure: false } }).register(csrf, { sessionPlugin: '@fastify/session' })
}

for (const [name, register] of Object.entries(stores)) {
  t.test(`with @fastify/csrf-protection on ${name}, the token is rendered and checked, in the body or Turbo's header`, async (t) => {
    const templates = { 'form.eta': '<%~ it.form.render() %><%~ csrfMeta() %>' }
    const app = await formApp(t, titleForm, { templates, before: (app) => register(app).register(multipart) })
    app.get('/plain', async (request, reply) => reply.view('form', { form: await request.form(titleForm, { theme: 'bootstrap5' }) }))
    for (const url of ['/', '/plain']) {
      const page = await app.inject(url)
      t.match(page.body, '<input data-csrf ')
      const cookies = Object.fromEntries(page.cookies.map(({ name, value }) => [name, value]))
      const body = serialize(page.body, { 'task[title]': 'a' })
      const token = elements(page.body).find(({ tag }) => tag === 'meta').attr.content
      const replies = [
        await post(app, body, { cookies }),
        await app.inject({ method: 'POST', url: '/', cookies, payload: formData(body) }),
        await post(app, 'task[title]=a', { cookies, headers: { 'x-csrf-token': token } }),
        await post(app, 'task[title]=a', { cookies }),
        await post(app, 'task[title]=a&_csrf[a]=b', { cookies }),
        await post(app, body)
      ]
      t.same(replies.map((reply) => reply.statusCode), [303, 303, 303, 403, 403, 403])
    }
    t.notMatch(String(app.createForm(titleForm).render()), '_csrf')
  })
}

t.test('a form can do without the token, and a query never holds it', async (t) => {
  for (const more of [{ csrf: false }, { method: 'GET' }]) {
    const app = await formApp(t, defineForm({ ...more, fields: { a: field.text() } }), { before: stores.cookies })
    t.notMatch((await app.inject('/')).body, '_csrf')
    t.equal((await (more.method ? app.inject('/?form[a]=b') : post(app, 'form[a]=b'))).statusCode, 303)
  }
})
