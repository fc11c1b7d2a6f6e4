import { hasSubscribers } from 'node:diagnostics_channel'
import { createReadStream } from 'node:fs'
import { Readable } from 'node:stream'
import { setTimeout as sleep } from 'node:timers/promises'
import { gunzipSync } from 'node:zlib'
import compress from '@fastify/compress'
import cookie from '@fastify/cookie'
import etag from '@fastify/etag'
import view from '@fastify/view'
import { Eta } from 'eta'
import turbo, { partial, stream } from 'fastify-turbo'
import t from 'tap'
import { bareApp, folder, listen, turboApp, until } from '../../support/app.js'
import { elements, formAccept, logged, streamType, submit } from '../../support/replies.js'

const done = () => stream.remove('done')
const doneMarkup = '<turbo-stream action="remove" target="done"></turbo-stream>'
const formatted = (statusCode = 200) => ({ statusCode, headers: { 'content-type': streamType } })
const redirects = (_request, reply) => reply.redirect('/cart')

async function formatting (t, route, formatter = done, options = {}) {
  const app = await turboApp(t)
  app.route({ method: ['GET', 'POST'], url: '/add', ...typeof route === 'function' ? { handler: route } : route })
  app.streamFormatter('POST /add', formatter, options)
  return app
}

t.test('a formatter gets the original reply of a handler that ran once, and its streams are sent', async (t) => {
  const cases = [
    [(_request, reply) => reply.type('text/html').send('<p>'), { statusCode: 200, payload: '<p>' }, 200],
    [(_request, reply) => reply.code(201).send({ n: 1 }), { statusCode: 201, payload: '{"n":1}', json: { n: 1 } }, 201],
    [redirects, { statusCode: 302, location: '/cart' }, 200],
    [(_request, reply) => reply.code(204).send(), { statusCode: 204 }, 200],
    [() => Response.redirect('http://localhost/cart', 303), { statusCode: 303, location: 'http://localhost/cart' }, 200]
  ]
  for (const [handler, expected, status] of cases) {
    const seen = []
    const counted = t.captureFn(handler)
    const app = await formatting(t, counted, ({ request, reply, ...original }) => {
      seen.push(original)
      return done()
    })
    const reply = await submit(app, '/add')
    t.strictSame(seen, [{ payload: undefined, json: undefined, location: undefined, ...expected }])
    t.has(reply, formatted(status))
    t.same([reply.body, reply.headers.location, counted.calls.length], [doneMarkup, undefined, 1])
  }
})

t.test('other clients get the original, marked as one of several variants', async (t) => {
  const app = await formatting(t, () => ({ n: 1 }), () => t.fail('it ran'))
  const reply = await app.inject({ method: 'POST', url: '/add' })
  t.same([reply.statusCode, reply.body, reply.headers.vary], [200, '{"n":1}', 'Accept, Turbo-Frame'])
})

t.test('a formatter that returns nothing leaves the reply alone', async (t) => {
  const app = await formatting(t, redirects, () => {})
  t.has(await submit(app, '/add', { 'x-turbo-request-id': '' }), { statusCode: 303, headers: { location: '/cart' } })
})

t.test('formatters run in order, by name or by URL, and their streams are joined with the locals', async (t) => {
  const app = await turboApp(t, { templates: { 'who.eta': '<%= it.user %>' } })
  app.streamFormatter('add', async () => sleep(5, stream.remove('a')))
  app.streamFormatter(' post  /add/:item ', () => null)
  app.streamFormatter('POST /add/:id', () => [false, stream.update('b', partial('who'))])
  app.post('/add/:id', { config: { name: 'add' } }, (_request, reply) => {
    reply.locals.user = 'Ann'
    return reply.turboStream(stream.remove('own'))
  })
  t.same(elements((await submit(app, '/add/1')).body).map(({ target, inner }) => inner ?? target), ['own', 'a', 'Ann'])
})

t.test("a formatter's partials come from its own scope, not from the views of the route's plugin", async (t) => {
  const flashes = { partial: 'row', always: true, source: () => ({ note: 'x' }) }
  const app = await turboApp(t, { templates: { 'row.eta': 'app' }, flashes })
  const row = () => stream.update('a', partial('row'))
  app.streamFormatter('POST /add', row)
  app.register(async (shop) => {
    await shop.register(view, { engine: { eta: new Eta() }, root: folder(t, { 'row.eta': 'shop' }) })
    shop.post('/add', redirects).streamFormatter('POST /add', row)
  })
  t.same(elements((await submit(app, '/add')).body).map(({ inner }) => inner), ['app', 'shop', 'app'])
})

t.test('the handler sees a plain browser, and the formatter sees Turbo', async (t) => {
  const cases = [
    [{}, formAccept, 'text/html, application/xhtml+xml false'],
    [{}, 'text/vnd.turbo-stream.html', 'text/html false'],
    [{ keepAccept: true }, formAccept, `${formAccept} true`]
  ]
  for (const [options, accept, expected] of cases) {
    const view = (request) => `${request.headers.accept} ${request.turbo.acceptsStream}`
    const onRequest = async (request) => { request.headers = { ...request.headers, was: view(request) } }
    const app = await formatting(t, { onRequest, handler: view }, ({ request, payload }) => stream.update('a', `${payload} | ${view(request)}`), options)
    t.equal(elements((await submit(app, '/add', { accept })).body)[0].inner, `${expected} | ${accept} true`)
  }
})

t.test('a failed reply is formatted only when the errors option admits it, and keeps its status', async (t) => {
  const failures = [
    [422, (_request, reply) => reply.code(422).send('no')],
    [500, async () => { throw new Error('no') }],
    [400, { schema: { querystring: { type: 'object', required: ['id'] } }, handler: () => 'ok' }]
  ]
  for (const [status, route] of failures) {
    for (const [errors, admitted] of [[undefined, false], [[409], false], [[status], true], [true, true]]) {
      const reply = await submit(await formatting(t, route, done, { errors }), '/add')
      t.same([reply.statusCode, reply.body === doneMarkup], [status, admitted])
    }
  }
})

t.test('a GET is formatted only when the formatter or the route says so', async (t) => {
  for (const [options, config, expected] of [[{}, {}, 'page'], [{ get: true }, {}, doneMarkup], [{}, { turboStream: true }, doneMarkup]]) {
    const app = await turboApp(t)
    app.get('/', { config }, () => 'page')
    app.streamFormatter('GET /', done, options)
    t.equal((await submit(app, '/', {}, 'GET')).body, expected)
    t.equal((await app.inject('/')).body, 'page')
    t.same(logged(app, 'warn').map(({ code }) => code), expected === 'page' ? ['TURBO_FORMATTER_NEEDS_GET'] : [])
  }
})

t.test('a redirect to the login page is never formatted as a success', async (t) => {
  const toLogin = async (_request, reply) => reply.redirect('/login')
  const refuse = async () => { throw new Error('signed out') }
  const errorHandler = (_error, request, reply) => reply.header('x-accepts', request.turbo.acceptsStream).redirect('/login', 302)
  const routes = [
    { onRequest: toLogin },
    { preHandler: toLogin },
    { preHandler: refuse, errorHandler },
    { handler: refuse, errorHandler },
    { handler: (_request, reply) => reply.send(new Error('signed out')), errorHandler }
  ]
  for (const route of routes) {
    const app = await formatting(t, { handler: () => 'ok', ...route }, done, { errors: true })
    t.has(await submit(app, '/add'), { statusCode: 303, headers: { location: '/login', ...route.errorHandler && { 'x-accepts': 'true' } } })
  }
  const gone = await formatting(t, (_request, reply) => reply.callNotFound())
  gone.setNotFoundHandler(toLogin)
  t.equal((await submit(gone, '/add')).headers.location, '/login')
  const page = await formatting(t, { preHandler: async (_request, reply) => reply.send('login page'), handler: () => 'ok' })
  t.equal((await submit(page, '/add')).body, 'login page')
})

for (const order of ['before', 'after']) {
  t.test(`a prefixed plugin registered ${order} is formatted beside compress, etag and cookie`, async (t) => {
    const app = bareApp(t)
    if (order === 'after') await app.register(turbo)
    await app.register(compress, { threshold: 0 }).register(etag).register(cookie)
    await app.register(async (shop) => {
      const handler = (_request, reply) => reply.setCookie('cart', '1').header('location', '/x').type('text/html').send('<p>'.repeat(999))
      shop.register(async (cart) => {
        cart.post('/', handler)
        cart.post('/:id(^\\d+)/files/*', { constraints: { host: 'localhost:80' } }, handler)
        cart.post('/zipped', (_request, reply) => { reply.setCookie('cart', '1').type('text/html').compress('<p>'.repeat(999)) })
      }, { prefix: '/cart' })
    }, { prefix: '/shop' })
    if (order === 'before') await app.register(turbo)
    for (const key of ['POST /shop/cart', 'POST /shop/cart/:id/files/*', 'POST /shop/cart/zipped']) app.streamFormatter(key, done)

    for (const url of ['/shop/cart', '/shop/cart/', '/shop/cart/1/files/a', '/shop/cart/zipped']) {
      const original = await app.inject({ method: 'POST', url })
      const reply = await submit(app, url, { 'accept-encoding': 'gzip' })
      t.has(reply, { ...formatted(), cookies: [{ name: 'cart', value: '1' }] }, url)
      t.equal(gunzipSync(reply.rawPayload).toString(), doneMarkup)
      t.equal(Number(reply.headers['content-length'] ?? reply.rawPayload.length), reply.rawPayload.length)
      t.not(reply.headers.etag, original.headers.etag)
      t.notOk(reply.headers.location)
    }
  })
}

t.test('a streamed original is released when replaced, and sent whole when not', async (t) => {
  let closed = 0
  const sources = [
    () => Readable.from(['a', 'b']).on('close', () => closed++),
    () => new ReadableStream({ cancel: () => closed++ }),
    () => new Response(new ReadableStream({ cancel: () => closed++ }))
  ]
  for (const source of sources) t.equal((await submit(await formatting(t, source), '/add')).body, doneMarkup)
  t.ok(await until(() => closed === 3))
  t.equal((await submit(await formatting(t, sources[0], () => sleep(5)), '/add')).body, 'ab')
})

t.test('a streamed original that fails while a formatter runs does not end the process', async (t) => {
  const missing = () => createReadStream(`${folder(t)}/missing`)
  t.equal((await submit(await formatting(t, missing, () => sleep(30, done())), '/add')).body, doneMarkup)
  t.equal((await submit(await formatting(t, missing, () => sleep(30)), '/add')).statusCode, 500)
})

t.test('a formatter that fails is logged, and the original reply is sent', async (t) => {
  const failures = [
    [({ reply }) => { reply.code(418); throw new Error('boom') }, 'boom'],
    [async () => stream.update('a', partial('nope')), '"nope"'],
    [() => '<turbo-stream>', 'Expected streams'],
    [async ({ reply }) => reply.turboStream(done()), 'must not send'],
    [async ({ reply }) => reply.redirect('/elsewhere'), 'must not send']
  ]
  for (const [formatter, message] of failures) {
    const app = await formatting(t, async (...args) => redirects(...args), formatter)
    const { statusCode, headers } = await submit(app, '/add')
    t.same([statusCode, headers.location, headers['content-type']], [303, '/cart', undefined])
    t.match(logged(app, 'error'), [{ code: 'TURBO_FORMATTER_FAILED', formatter: 'POST /add', err: { message } }])
  }
})

t.test('a handler that forgets to return the reply is formatted and sent once', async (t) => {
  const formatter = t.captureFn(() => sleep(5, done()))
  const app = await formatting(t, async (...args) => { redirects(...args) }, formatter)
  const response = await fetch(`${await listen(app)}/add`, { method: 'POST', headers: { accept: formAccept } })
  t.same([await response.text(), formatter.calls.length, logged(app, 'warn'), logged(app, 'error')], [doneMarkup, 1, [], []])
})

t.test("a formatter that never ends is cut off by Fastify's handlerTimeout", async (t) => {
  const source = Readable.from(['a'])
  const app = await formatting(t, { handlerTimeout: 20, handler: () => source }, () => new Promise(() => {}))
  t.equal((await fetch(`${await listen(app)}/add`, { method: 'POST', headers: { accept: formAccept } })).status, 503)
  t.ok(await until(() => source.destroyed))
})

t.test('a key that the router accepts for a route formats that route', async (t) => {
  const cases = [
    ['/cart/:id?', 'POST /cart', '/cart'],
    ['/cart/:id?', 'POST /cart/:id?', '/cart'],
    ['/cart::add', 'POST /cart::add', '/cart:add'],
    ['/*', 'POST /*', '/any'],
    // Fastify 5.0 has the option only at the top.
    ['/Cart', 'POST /cart', '/CART', { caseSensitive: false, routerOptions: { caseSensitive: false } }]
  ]
  for (const [route, key, url, fastify] of cases) {
    const app = await turboApp(t, { fastify })
    app.post(route, redirects).streamFormatter(key, done)
    t.equal((await submit(app, url)).body, doneMarkup, key)
  }
})

t.test('a hook that redirects and forgets to return is not formatted, though the handler starts', async (t) => {
  const app = bareApp(t)
  app.addHook('onSend', () => sleep(5))
  await app.register(turbo)
  const handler = t.captureFn(() => {})
  app.post('/add', { preHandler: async (_request, reply) => { reply.redirect('/login') } }, handler)
  app.streamFormatter('POST /add', done)
  t.same([(await submit(app, '/add')).headers.location, handler.calls.length], ['/login', 1])
})

t.test('a key that matches no route fails at start, and names the nearest', async (t) => {
  const cases = [
    ['POST /shop/cart/ad', 'nearest is "POST /shop/cart/add"'],
    ['POST /add', 'nearest is "POST /shop/cart/add"'],
    ['PUT /shop/cart/add', 'nearest is "POST /shop/cart/add"'],
    ['/shop/cart/add', 'nearest is "POST /shop/cart/add"'],
    ['POST shop/cart/add', 'nearest is "POST /shop/cart/add"'],
    ['DELETE /shop/cart/7', 'nearest is "DELETE /shop/cart/:id"'],
    ['chekout', 'nearest name is "checkout"']
  ]
  for (const [key, message] of cases) {
    const app = bareApp(t)
    app.post('/shop/cart/add', redirects).delete('/shop/cart/:id', redirects)
    await app.register(turbo)
    app.post('/pay', { config: { name: 'checkout' } }, redirects).streamFormatter(key, done)
    await t.rejects(app.ready(), { code: 'TURBO_ROUTE_NOT_FOUND', message }, key)
  }
})

t.test('a mistaken formatter is refused when it is added', async (t) => {
  const app = await turboApp(t)
  t.throws(() => app.streamFormatter(done), /needs a route/)
  t.throws(() => app.streamFormatter('POST /', done()), /must be a function/)
  t.throws(() => app.streamFormatter('POST /', done, { errors: 422 }), /a list of statuses/)
  t.throws(() => app.streamFormatter('POST /', done, { error: true }), /no option "error"/)
  await app.ready()
  t.throws(() => app.streamFormatter('POST /', done), { code: 'TURBO_ALREADY_STARTED' })
})

t.test('a formatter touches no other app, and nothing is left listening after close', async (t) => {
  const channel = 'tracing:fastify.request.handler:start'
  const other = await turboApp(t)
  other.post('/add', (request) => request.headers.accept)
  await other.ready()
  t.notOk(hasSubscribers(channel))
  const app = await formatting(t, redirects)
  await app.ready()
  t.equal((await submit(other, '/add')).body, formAccept)
  await app.close()
  t.notOk(hasSubscribers(channel))
})
