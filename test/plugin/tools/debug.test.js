import { hasSubscribers } from 'node:diagnostics_channel'
import { defineForm, field, html, partial, raw, stream } from 'fastify-turbo'
import { MockHub, subscribeUrl, Update } from 'fastify-turbo/mercure'
import { drainBroadcasts, turboHeaders } from 'fastify-turbo/testing'
import t from 'tap'
import { listen, turboApp } from '../../support/app.js'
import { secret, serveHub } from './support.js'

const url = '/_turbo/debug'
const debugApp = (t, options) => turboApp(t, { debug: true, ...options })
const post = (app, url, payload, headers) => app.inject({ method: 'POST', url, payload, headers: { ...turboHeaders(), ...headers } })
const shown = async (app) => (await app.inject(url)).body.split('<main>')[1].split('</main>')[0]
  .replace(/<[^>]*>/g, ' ').replaceAll('&quot;', '"').replace(/\s+/g, ' ')

t.test('with debug off there is no page and no listener, and none is left after closing', async (t) => {
  t.equal((await (await turboApp(t)).inject(url)).statusCode, 404)
  t.notOk(hasSubscribers('fastify-turbo:publish'))
  const app = await debugApp(t)
  t.ok(hasSubscribers('fastify-turbo:publish'))
  await app.close()
  t.notOk(hasSubscribers('fastify-turbo:publish'))
})

t.test('only a direct local request is answered', async (t) => {
  const app = await debugApp(t, { fastify: { trustProxy: true } })
  for (const host of ['localhost:3000', 'app.localhost', '127.0.0.1', '[::1]:80']) {
    t.equal((await app.inject({ url, headers: { host } })).statusCode, 200, host)
  }
  t.equal((await app.inject({ url, remoteAddress: '192.0.2.1' })).json().code, 'TURBO_DEBUG_FORBIDDEN')
  const refused = [
    { host: 'localhost.example.com' },
    { host: '127.0.0.1.example.com' },
    { 'x-forwarded-for': '127.0.0.1' },
    { forwarded: 'for=127.0.0.1' },
    { 'x-real-ip': '127.0.0.1' },
    { via: '1.1 proxy' },
    { 'sec-fetch-site': 'cross-site' }
  ]
  for (const headers of refused) t.equal((await app.inject({ url, headers })).statusCode, 403, JSON.stringify(headers))
})

t.test('production needs a guard, which then decides alone', async (t) => {
  t.intercept(process, 'env', { value: { ...process.env, NODE_ENV: 'production' } })
  await t.rejects(debugApp(t), { code: 'TURBO_DEBUG_IN_PRODUCTION' })
  const app = await debugApp(t, { debug: { guard: async ({ headers }) => headers.role === 'admin' || headers.role } })
  t.equal((await app.inject({ url, remoteAddress: '192.0.2.1', headers: { role: 'admin' } })).statusCode, 200)
  t.equal((await app.inject({ url, headers: { role: 'guest' } })).statusCode, 403)
  for (const debug of ['false', { guard: true }, { gaurd () {} }]) await t.rejects(debugApp(t, { debug }), TypeError)
})

t.test('a request shows its streams, formatters, form errors, grants and broadcasts', async (t) => {
  const app = await debugApp(t)
  const form = defineForm({ name: 'task', fields: { title: field.text() } })
  app.post('/tasks', async (request, reply) => {
    await request.form(form)
    return reply.setMercureCookie({ subscribe: 'board/1' }).broadcast('all', stream.refresh()).send('ok')
  })
  app.streamFormatter('POST /tasks', () => stream.update('count', 'three'))
  await post(app, '/tasks', { task: { title: '' } })
  await drainBroadcasts(app)
  const text = await shown(app)
  for (const part of ['200 POST /tasks', 'subscribe to board/1', '"task", field title → ', 'To all was withheld: a form was invalid']) t.match(text, part)
  await post(app, '/tasks', { task: { title: 'Tax' } })
  t.match(await shown(app), /"POST \/tasks" ran and gave 1 stream.*update target="count" three/)
  t.notMatch(await shown(app), url)
})

t.test('a reply that Turbo will ignore is explained, with no hub at all', async (t) => {
  const app = await debugApp(t, { mercure: false })
  app.post('/', ({ body }, reply) => reply.type('text/html').send(body.page))
  await post(app, '/', { page: '<turbo-frame id="cart"></turbo-frame>' }, { 'turbo-frame': 'cart' })
  t.notMatch(await shown(app), 'Advice')
  await post(app, '/', { page: '<p>' }, { 'turbo-frame': 'cart' })
  await post(app, '/', { page: '<p>' })
  await post(app, '/', { page: '<turbo-stream action="refresh"></turbo-stream>' })
  t.match(await shown(app), /sent as text\/html.*does not show 200 HTML.*Content missing.*There is no hub/)
})

t.test('the embedded hub says why nobody received an update', async (t) => {
  const app = await debugApp(t)
  const origin = await listen(app)
  await app.mercure.publish(new Update('a'))
  const response = await fetch(origin + subscribeUrl(app.mercure, 'a'))
  await app.mercure.publish(new Update('b'))
  await app.mercure.publish(new Update('a', '', true))
  await app.mercure.publish(new Update('a', 'hello', { id: 'one', type: 'note', retry: 50 }))
  const text = await shown(app)
  t.match(text, /Publishes 4 Failed 0 .* Total data 5 B Connected 1 Subscribers a 1 subscriber/)
  t.match(text, /a public .* By 1 subscriber\. Id one Type note Retry 50 ms Data 5 B hello.*none is granted.*none listens.*no subscriber was connected/)
  await response.body.cancel()
})

t.test("an external hub's failures show, and another app's work does not", async (t) => {
  const { MERCURE_URL } = await serveHub(t)
  const heard = []
  const app = await debugApp(t, { mercure: { url: MERCURE_URL, jwt: { secret: `${secret}!` } }, onBroadcastError: (error) => heard.push(error.code) })
  await t.rejects(app.turbo.broadcast('mine', stream.remove('a')))
  await t.rejects(app.turbo.broadcast('mine', stream.append('a', partial('missing'))))
  await t.rejects(app.mercure.publish('text'))
  await (await turboApp(t)).turbo.broadcast('theirs', stream.remove('a'))
  const text = await shown(app)
  t.match(text, /Failed 1 .*failed mine private .*MERCURE_UNAUTHORIZED.*Failed broadcasts TURBO_NO_VIEWS/)
  t.notMatch(text, 'theirs')
  t.same(heard, ['MERCURE_UNAUTHORIZED', 'TURBO_NO_VIEWS'])
})

t.test('a test update is published from the page and from nowhere else', async (t) => {
  const mercure = new MockHub()
  const app = await debugApp(t, { mercure, forms: { trustedOrigins: ['http://localhost:9'] } })
  const publish = (payload, headers) => app.inject({ method: 'POST', url, payload, headers: { 'content-type': 'application/x-www-form-urlencoded', ...headers } })
  t.equal((await publish('topic=a', { origin: 'http://localhost:9' })).statusCode, 403)
  t.equal((await publish('topic=a', { 'sec-fetch-site': 'same-site', 'sec-fetch-dest': 'document' })).statusCode, 403)
  t.match(await publish('topic=a&retry=soon&data=kept'), { statusCode: 422, body: /kept<\/textarea>.*whole number/s })
  await publish('topic=+a+&data=1%0D%0A2&private=on&retry=5&id=&type=', { 'sec-fetch-site': 'same-origin' })
  t.same(mercure.updates.map((update) => update.toJSON()), [{ version: 1, topics: ['a'], data: '1\n2', private: true, retry: 5 }])
})

t.test('tokens and passwords never show', async (t) => {
  const app = await debugApp(t, { mercure: { jwt: { secret } }, templates: { 'source.eta': "<%~ turboStreamFrom('a') %>" } })
  const jwt = await app.mercure.subscriberToken({})
  const source = await app.turbo.render('source')
  const markup = `<input value="LEAK" name="_csrf"><input type=password value=LEAK><meta name="csrf-token" content='LEAK'>
    <textarea name="secret">LEAK</textarea><a href="/?a=1&amp;api_key=LEAK">${html`${'{"password":"a LEAK"}'}`}${source}`
  app.post('/reset/:token', ({ body }, reply) => reply.turboStream([stream.update('a', raw(markup)), stream.update('b', body.user.password)]))
  await post(app, '/reset/LEAK1?access%5Ftoken=LEAK2&code=LEAK3&page=2', { user: { password: 'LEAK <4>' } })
  const cut = `${'x'.repeat(1975)}<input value="LEAK"      type="password">`
  for (const data of [markup, { markup }, { user: { apiKey: 'a "LEAK', tokens: ['LEAK', 'LEAK'] } }, `see ${jwt}`, secret, 'redis://:LEAK@db', cut]) {
    await app.mercure.publish(new Update('/a?token=LEAK', data))
  }
  const text = await shown(app)
  for (const part of ['LEAK', jwt.split('.')[2], /signed="(.*?)"/.exec(source)[1].split('.')[2], secret]) t.notMatch(text, part)
  t.match(text, /\/reset\/\[hidden\].*page=2.*Publishes 7/)
})

t.test('only the newest entries are kept, and only their start', async (t) => {
  const app = await debugApp(t)
  app.get('/:n', (_request, reply) => reply.turboStream(Array(30).fill(stream.remove('row'))))
  for (let n = 0; n < 105; n++) {
    await app.inject(`/${n}`)
    await app.mercure.publish(new Update(`topic-${n}`, `${'x'.repeat(2000)}tail`))
  }
  const text = await shown(app)
  t.same([/GET \//g, /topic-/g, /remove target/g].map((pattern) => text.match(pattern).length), [100, 100, 2000])
  t.match(text, /GET \/104 .*Publishes 105/)
  t.notMatch(text, /xtail|topic-4 /)
})
