import { Readable } from 'node:stream'
import { setTimeout as sleep } from 'node:timers/promises'
import { partial, stream } from 'fastify-turbo'
import { decodeJwt } from 'jose'
import t from 'tap'
import { turboApp } from '../../support/app.js'
import { secret } from '../../support/hub.js'

const templates = { 'page.eta': '<%~ turboStreamFrom(...it.args) %>' }

async function liveApp (t, options) {
  const app = await turboApp(t, { templates, identify: ({ headers }) => headers.user, ...options })
  app.post('/', (request, reply) => reply.view('page', { args: request.body }))
  app.post('/streamed', async (request, reply) => reply.send(Readable.from([await reply.viewAsync('page', { args: request.body })])))
  const page = (args, user, url = '/') => app.inject({ method: 'POST', url, body: args, headers: user ? { user } : {} })
  const render = async (args, user) => /signed="(.*?)"/.exec((await page(args, user)).body)[1]
  async function trade (lists, user) {
    const reply = await app.inject({ method: 'POST', url: '/_turbo/live?hub=default', body: lists, headers: user ? { user } : {} })
    const { token, ...rest } = reply.json()
    return { status: reply.statusCode, ...rest, claims: token && decodeJwt(token), headers: reply.headers }
  }
  return { app, page, render, trade }
}

t.test('a page is granted what it rendered, literally and briefly', async (t) => {
  const { render, trade } = await liveApp(t, { live: { payload: ({ headers }) => ({ name: headers.user }) } })
  const lists = [await render([['board', 7], '*'], 'ann'), await render([[['a', 1], '/{x}']], 'ann'), await render(['news', { public: true }], 'bob')]
  const { claims, url, headers } = await trade(lists, 'ann')
  const granted = ['board/7', 'urn:literal:%2A', 'a/1', 'urn:literal:%2F%7Bx%7D']
  t.strictSame(claims.mercure, { subscribe: granted, payload: { name: 'ann' } })
  t.strictSame(new URL(url, 'http://app').searchParams.getAll('topic'), [...granted, 'news'])
  t.strictSame([claims.exp - claims.iat, headers['cache-control']], [300, 'no-store'])
})

for (const [kind, identify] of [['plain', ({ headers }) => headers.user], ['async', async ({ headers }) => headers.user]]) {
  t.test(`with a ${kind} identify, what was rendered for one user is of no use to another`, async (t) => {
    const { app, page, render, trade } = await liveApp(t, { identify })
    const list = await render(['a'], 'ann-id')
    t.notMatch(Buffer.from(list.split('.')[0], 'base64url').toString(), 'ann-id')
    t.equal((await page(['a'], 'ann-id')).headers['cache-control'], 'private')
    t.match(await trade([list], 'ann-id'), { status: 200, verdicts: ['granted'] })
    t.match(await trade([list]), { status: 403, verdicts: ['denied'], claims: undefined })
    t.match(app.logs.find(({ level }) => level === 40).msg, /finds nobody at \/_turbo\/live.*routes\.onRequest/)
    const mixed = await trade([list, await render(['b'], 'bob')], 'bob')
    t.strictSame([mixed.verdicts, mixed.claims.mercure.subscribe], [['denied', 'granted'], ['b']])
    t.equal((await page(['a'], 'ann', '/streamed')).statusCode, kind === 'plain' ? 200 : 500)
  })
}

t.test('the app is asked about each topic at each renewal', async (t) => {
  const allowed = new Set([1, 2])
  const { app, render, trade } = await liveApp(t, { live: { authorize: async (_request, [, id]) => allowed.has(id) } })
  const list = await render([['board', 1], ['board', 2]], 'ann')
  allowed.delete(1)
  t.strictSame((await trade([list], 'ann')).claims.mercure.subscribe, ['board/2'])
  t.match(app.logs.find(({ topic }) => topic), { topic: 'board/1', msg: /denied/ })
  allowed.clear()
  t.match(await trade([list], 'ann'), { status: 403, verdicts: ['denied'] })
})

t.test('a changed, foreign or old list is stale, and a rotated secret still verifies', async (t) => {
  const [old, fresh] = ['o', 'n'].map((letter) => letter.repeat(32))
  const before = await liveApp(t, { secret: old, live: { maxAge: 1 } })
  const list = await before.render(['a'], 'ann')
  const [, time, signature] = list.split('.')
  const otherBody = (await before.render(['b'], 'ann')).split('.')[0]
  for (const forged of [`${otherBody}.${time}.${signature}`, list.slice(0, -1), '', 'é.é.é']) t.match(await before.trade([forged], 'ann'), { status: 403, verdicts: ['stale'] })
  t.match(await (await liveApp(t, { secret: [fresh, old] })).trade([list], 'ann'), { status: 200 })
  t.match(await (await liveApp(t, { secret: fresh })).trade([list], 'ann'), { verdicts: ['stale'] })
  await sleep(1100)
  t.match(await before.trade([list], 'ann'), { verdicts: ['stale'] })
  t.match(await before.trade({ not: 'a list' }), { status: 400, code: 'TURBO_INVALID_TOPIC_LIST' })
  await t.rejects(turboApp(t, { secret: 'short' }), /32 bytes/)
})

t.test("processes with the hub's secret accept each other's pages", async (t) => {
  const [one, other] = [await liveApp(t, { mercure: { jwt: { secret } } }), await liveApp(t, { mercure: { jwt: { secret } } })]
  t.match(await other.trade([await one.render(['a'], 'ann')], 'ann'), { status: 200 })
})

t.test('without identify it warns once', async (t) => {
  const { app, render, trade } = await liveApp(t, { identify: undefined })
  t.match(await trade([await render(['a']), await render(['b'])]), { status: 200 })
  t.match(app.logs.filter(({ level }) => level === 40), { length: 1, 0: { msg: /no identify option/ } })
})

t.test('it warns once when identify finds nobody for a private source', async (t) => {
  const { app, render } = await liveApp(t)
  const warnings = () => app.logs.filter(({ level }) => level === 40)
  await render(['a'], 'ann')
  await render(['a', { public: true }])
  t.strictSame(warnings(), [])
  await render(['a'])
  await render(['b'])
  t.match(warnings(), { length: 1, 0: { msg: /identify\(\) finds nobody/ } })
})

t.test('what cannot work is an error in the page that names its fix', async (t) => {
  const url = 'http://127.0.0.1:1'
  const cases = [
    [{ mercure: { url, jwt: { value: 'a.b.c' } } }, ['a'], /no key to sign.*MERCURE_JWT_SECRET/],
    [{ mercure: { url, jwt: { factory: () => 'a.b.c' } } }, ['a'], /secret option/],
    [{ identify: () => ({ id: 1 }) }, ['a'], /string or a number/],
    [{ identify: async () => { throw new Error('no database') } }, ['a'], /no database/],
    [{}, [['user', null]], /part of a topic is null/],
    [{}, [], /needs a topic/],
    [{}, Array.from({ length: 201 }, (_, index) => `t${index}`), /200 topics/]
  ]
  for (const [options, args, message] of cases) t.match((await (await liveApp(t, options)).page(args, 'ann')).json(), { statusCode: 500, message })
  const { app } = await liveApp(t)
  await t.rejects(app.turbo.broadcast('t', stream.append('x', partial('page', { args: ['a'] }))), { code: 'TURBO_NO_REPLY' })
})

t.test("the routes option moves our routes and lets the app's guards know them", async (t) => {
  const app = await turboApp(t, { templates, routes: { prefix: '/assets/turbo/', config: { open: true } } })
  app.addHook('onRequest', async (request, reply) => { if (!request.routeOptions.config.open) await reply.code(401).send() })
  app.get('/', { config: { open: true } }, (_request, reply) => reply.view('page', { args: ['a'] }))
  const [, url, list] = /src="(.*?)" signed="(.*?)"/.exec((await app.inject('/')).body)
  t.equal(url, '/assets/turbo/live?hub=default')
  const ticket = (await app.inject({ method: 'POST', url, body: [list] })).json()
  t.equal((await app.inject({ method: 'HEAD', url: ticket.url })).statusCode, 200)
})
