import cookie from '@fastify/cookie'
import view from '@fastify/view'
import { Eta } from 'eta'
import turbo, { partial, stream } from 'fastify-turbo'
import { Hub, MockHub, Update } from 'fastify-turbo/mercure'
import { decodeJwt } from 'jose'
import t from 'tap'
import { bareApp, folder, listen, turboApp } from '../../support/app.js'
import { embeddedHub, hubPath, secret, subscribe } from '../../support/hub.js'

const external = (publicUrl, more) => ({ url: 'http://127.0.0.1:1', publicUrl, jwt: { secret }, ...more })
const claimsOf = (reply, index = 0) => decodeJwt(reply.cookies[index].value)

async function visit (t, options, handler, request = {}) {
  const app = await turboApp(t, options)
  app.route({ method: ['GET', 'OPTIONS'], url: '/', handler: (_request, reply) => handler(reply) })
  return app.inject({ url: '/', ...request })
}
const granting = (reply) => reply.setMercureCookie({ subscribe: 'a' }).send('ok')
const rendering = (call) => [{ 'page.eta': `<%~ ${call} %>` }, (reply) => reply.view('page')]

const templates = {
  'layout.eta': "<%= mercure('layout', { subscribe: true }) %>|<%~ it.body %>",
  'page.eta': "<%= it.turbo.mercure('page', { subscribe: 'page', publish: 'chat', additionalClaims: { sub: 'u1' } }) %>|<%~ include('row') %>",
  'row.eta': "<%= mercure(['row', 'page'], { subscribe: ['row', 'page'], payload: { n: 1 } }) %>"
}
for (const order of ['before', 'after']) {
  t.test(`grants of a layout, a page, a partial and a handler become one cookie, with view ${order} the plugin`, async (t) => {
    const app = bareApp(t)
    const plugins = [[view, { engine: { eta: new Eta() }, root: folder(t, templates), layout: 'layout.eta' }], [cookie], [turbo]]
    for (const [plugin, options] of order === 'before' ? plugins : plugins.reverse()) await app.register(plugin, options)
    app.get('/', (_request, reply) => {
      reply.locals = { mercure: 'page data' }
      return reply.setMercureCookie({ subscribe: 'handler' }).setCookie('own', '1').header('cache-control', 'public, s-maxage=60, max-age=5').view('page')
    })
    app.post('/', (_request, reply) => reply.turboStream(stream.append('x', partial('row'))))

    const reply = await app.inject('/')
    t.equal(reply.body, `${hubPath}?topic=layout|${hubPath}?topic=page|${hubPath}?topic=row&amp;topic=page`)
    t.strictSame(reply.cookies.map(({ name }) => name).sort(), ['mercureAuthorization', 'own'])
    const { value, ...attributes } = reply.cookies.find(({ name }) => name !== 'own')
    t.same(attributes, { name: 'mercureAuthorization', maxAge: 3600, path: hubPath, httpOnly: true, sameSite: 'Strict' })
    const { mercure, sub, iat, exp } = decodeJwt(value)
    t.strictSame([mercure, sub, exp - iat], [{ publish: ['chat'], subscribe: ['handler', 'page', 'row', 'layout'], payload: { n: 1 } }, 'u1', 3600])
    t.equal(reply.headers['cache-control'], 'private, max-age=5')
    t.strictSame(claimsOf(await app.inject({ method: 'POST', url: '/' })).mercure.subscribe, ['row', 'page'])
  })
}

t.test('the same app moves to an external hub by two variables', async (t) => {
  const hub = await embeddedHub(t)
  for (const env of [{ MERCURE_URL: '' }, { MERCURE_URL: hub.origin, MERCURE_JWT_SECRET: secret }]) {
    Object.assign(process.env, env)
    const app = await turboApp(t, { mercure: { subscriptions: true }, templates: { 'page.eta': "<%~ mercure('a', { subscribe: 'a' }) %>" } })
    for (const name of Object.keys(env)) delete process.env[name]
    app.get('/', (_request, reply) => reply.view('page'))
    const origin = await listen(app)
    const page = await fetch(origin)
    const url = new URL(await page.text(), origin)
    const events = await subscribe(t, url, { cookie: page.headers.get('set-cookie').split(';')[0] })
    await app.mercure.publish(new Update('a', 'end', true))
    t.strictSame([url.origin, await events.upTo('end')], [env.MERCURE_URL || origin, []])
    t.equal((await app.inject({ method: 'HEAD', url: `${hubPath}?topic=a` })).statusCode, env.MERCURE_URL ? 404 : 200)
  }
})

t.test('the URL holds one, many or no topics, is safe in a page and alone sets no cookie', async (t) => {
  const cases = [
    ['mercure()', {}, hubPath],
    ["mercure('*', { lastEventId: 'a b' })", {}, `${hubPath}?topic=%2A&lastEventID=a%20b`],
    ['mercure(`\'"</script>&`)', {}, `${hubPath}?topic=%27%22%3C%2Fscript%3E%26`],
    ["mercure(['a', 'a'], { lastEventId: 'x' })", { protocol: '1.0' }, `${hubPath}?match=a&last_event_id=x`]
  ]
  for (const [call, mercure, expected] of cases) {
    const [templates, handler] = rendering(call)
    const reply = await visit(t, { templates, mercure }, handler)
    t.strictSame([reply.body, reply.cookies], [expected, []])
  }
  for (const template of ['https://{host}/a', 'urn:book:{id}', '/a/../{id}', 'https://Example.com/{id}', '/a{?x}/b']) {
    const [templates, handler] = rendering(`mercure('${template}')`)
    t.match((await visit(t, { templates, mercure: { protocol: '1.0' } }, handler)).json(), { code: 'MERCURE_INVALID_TOPIC', message: /urlPattern\(\)/ }, template)
  }
})

const domains = [
  ['https://example.com', 'https://example.com', undefined],
  ['https://example.com', 'https://example.com:3000', undefined],
  ['https://example.com', '/hub', undefined],
  ['https://example.com', 'https://hub.example.com', 'example.com'],
  ['https://App.Example.com', 'https://example.com', 'example.com'],
  ['https://app.eu.example.com', 'https://hub.eu.example.com', 'eu.example.com'],
  ['http://localhost:3000', 'http://localhost:3001', undefined],
  ['http://[::1]:3000', 'http://[::1]:3001', undefined],
  ['http://127.0.0.1', 'http://localhost', /127\.0\.0\.1.*localhost/],
  ['http://127.0.0.1', 'http://127.1.0.1', /share no domain/],
  ['https://shop.co.uk', 'https://hub.co.uk', /public suffix co\.uk/],
  ['https://a.github.io', 'https://b.github.io', /public suffix github\.io/],
  ['https://example.com', 'https://notexample.com', /public suffix com/]
]
for (const [appOrigin, hubOrigin, expected] of domains) {
  t.test(`the cookie's domain for ${appOrigin} and ${hubOrigin} is ${expected}`, async (t) => {
    const [scheme, host] = appOrigin.split('://')
    const reply = await visit(t, { mercure: external(hubOrigin) }, granting, { headers: { host, 'x-forwarded-proto': scheme } })
    if (expected instanceof RegExp) t.match(reply.json(), { code: 'MERCURE_COOKIE_DOMAIN', message: expected })
    else t.strictSame([reply.cookies[0].domain, reply.cookies[0].secure], [expected, scheme === 'https' || undefined])
  })
}

t.test('a cookie that a browser would drop is an error when it is set, and says what to do', async (t) => {
  const cases = [
    [{ protocol: '1.0' }, granting, 'MERCURE_COOKIE_INSECURE', /cookie: \{ name:/],
    [{ cookie: { sameSite: 'none' } }, granting, 'MERCURE_COOKIE_INSECURE', /SameSite=None/],
    [external('https://example.com'), granting, 'MERCURE_COOKIE_INSECURE', /X-Forwarded-Proto/],
    [{ cookie: { domain: 'other.example' } }, granting, 'MERCURE_COOKIE_DOMAIN', /does not cover both/],
    [{}, (reply) => reply.setMercureCookie({ subscribe: 'x'.repeat(3100) }).send('ok'), 'MERCURE_COOKIE_TOO_LARGE', /URI Template/],
    [external('/', { jwt: { value: 'a.b.c' } }), granting, 'MERCURE_NO_SIGNING_KEY', /jwt\.factory/]
  ]
  for (const [mercure, handler, code, message] of cases) {
    const reply = await visit(t, { mercure }, handler, { headers: { host: 'example.com' } })
    t.match([reply.statusCode, reply.json(), reply.cookies.length], [500, { code, message }, 0], code)
  }
})

t.test('on 1.0 the cookie has its own name, and a token for the origin that a relative hub is on', async (t) => {
  const reply = await visit(t, { mercure: external('/', { protocol: '1.0' }) }, granting, { headers: { host: 'example.com', 'x-forwarded-proto': 'https' } })
  t.match(reply.cookies, [{ name: '__Secure-mercure_access_token', secure: true }])
  t.equal(claimsOf(reply).aud[0], `https://example.com${hubPath}`)
})

t.test('the cookie expires with its token', async (t) => {
  const reply = await visit(t, {}, (reply) => reply.setMercureCookie({ additionalClaims: { exp: new Date(Date.now() + 90000) } }).send())
  const { exp, iat } = claimsOf(reply)
  t.ok(reply.cookies[0].maxAge <= 90 && reply.cookies[0].maxAge > 80 && reply.cookies[0].maxAge <= exp - iat)
})

t.test('a reply that ends as a 5xx grants nothing, even when a later hook is what fails', async (t) => {
  const app = await turboApp(t)
  app.addHook('preHandler', async (_request, reply) => { reply.setMercureCookie({ subscribe: 'a' }) })
  app.get('/throws', () => { throw new Error('no') })
  app.get('/503', (_request, reply) => reply.code(503).send())
  app.get('/hook', { onSend: async (_request, reply) => { if (reply.statusCode === 200) throw new Error('no') } }, () => 'ok')
  app.get('/broken-hook', { onSend: async () => { throw new Error('no') } }, () => 'ok')
  app.get('/422', (_request, reply) => reply.code(422).send())
  for (const url of ['/throws', '/503', '/hook', '/broken-hook']) t.match(await app.inject(url), { statusCode: /^5/, headers: { 'set-cookie': undefined } }, url)
  t.equal((await app.inject('/422')).cookies.length, 1)
})

t.test('a handler that forgets to return its reply still sends it once, with the cookie', async (t) => {
  const app = await turboApp(t)
  app.get('/', async (_request, reply) => { granting(reply) })
  const response = await fetch(await listen(app))
  t.match([await response.text(), response.headers.get('set-cookie')], ['ok', /^mercureAuthorization=ey/])
  t.strictSame(app.logs.filter(({ level }) => level > 30), [])
})

t.test('clearing the cookie drops earlier grants and keeps its scope', async (t) => {
  const request = { headers: { host: 'example.com' } }
  const reply = await visit(t, { mercure: external('http://hub.example.com') }, (reply) => reply.setMercureCookie({ subscribe: 'a' }).clearMercureCookie().send(), request)
  t.equal(reply.cookies.length, 1)
  t.match(reply.cookies[0], { value: /^$/, maxAge: 0, domain: 'example.com', path: hubPath })
})

t.test('named hubs are chosen wherever a hub is used', async (t) => {
  const other = new MockHub(undefined, { publicUrl: '/other', protocol: '1.0', cookie: { name: 'other' } })
  const app = await turboApp(t, {
    mercure: { hubs: { main: {}, other, third: external('http://localhost:1') } },
    templates: { 'page.eta': "<%~ mercure('a', { subscribe: true, hub: 'other' }) %>" }
  })
  app.get('/', (_request, reply) => reply.setMercureCookie().addMercureLink({ hub: 'other' }).broadcast('t', stream.remove('x'), { hub: 'other' }).view('page'))
  app.get('/clash', (_request, reply) => reply.setMercureCookie().setMercureCookie({ hub: 'third' }).send())
  const reply = await app.inject('/')
  await app.turbo.flushBroadcasts()
  t.strictSame([reply.body, reply.headers.link, reply.cookies.map(({ path }) => path)], ['/other?match=a', '</other>; rel="mercure"', [hubPath, '/other']])
  t.equal(other.updates.length, 1)
  t.ok(app.turbo.hub() === app.mercure && app.turbo.hub('other') === other && app.turbo.hub('third') instanceof Hub)
  t.throws(() => app.turbo.hub('nope'), /main, other, third/)
  t.match((await app.inject('/clash')).json().message, /another cookie\.name/)

  process.env.MERCURE_JWT_SECRET = secret
  await t.rejects(turboApp(t, { mercure: { hubs: { main: {}, other: { url: 'http://127.0.0.1:1' } } } }), /nothing to authorize/)
  delete process.env.MERCURE_JWT_SECRET
  await t.rejects(turboApp(t, { mercure: { hubs: { a: {}, b: {} } } }), /only one can be embedded/)
  await t.rejects(turboApp(t, { mercure: { secret } }), /no option "secret"/)
})

t.test("an app's own hub needs only publish(), and is closed with the app", async (t) => {
  const calls = []
  const mercure = { publish: async ({ topics }) => String(calls.push(topics[0])), close: async () => calls.push('close') }
  const app = await turboApp(t, { mercure })
  await app.turbo.broadcast('a', stream.remove('x'))
  await app.close()
  t.strictSame(calls, ['a', 'close'])
})

t.test('discovery keeps other links, is readable cross-origin and skips a preflight', async (t) => {
  const link = `<${hubPath}>; rel="mercure"`
  const before = await visit(t, {}, (reply) => reply.header('link', '</a>; rel="next"').header('access-control-expose-headers', 'ETag').addMercureLink().addMercureLink().send())
  t.strictSame([before.headers.link, before.headers['access-control-expose-headers']], [`</a>; rel="next", ${link}`, 'ETag, Link'])
  const after = await visit(t, {}, (reply) => reply.addMercureLink({ lastEventId: 'a"b' }).header('link', '</a>').send())
  t.equal(after.headers.link, `</a>, ${link}; last-event-id="a\\"b"`)
  t.match((await visit(t, {}, (reply) => reply.addMercureLink({ lastEventId: true }).send())).headers.link, /last-event-id="#.+\.0"$/)
  const preflight = await visit(t, {}, (reply) => reply.addMercureLink().send(), { method: 'OPTIONS', headers: { 'access-control-request-method': 'GET' } })
  t.equal(preflight.headers.link, undefined)
})
