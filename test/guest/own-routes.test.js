import { once } from 'node:events'
import { Agent, request as httpRequest } from 'node:http'
import { Readable } from 'node:stream'
import compress from '@fastify/compress'
import turbo from 'fastify-turbo'
import rawBody from 'fastify-raw-body'
import t from 'tap'
import { describeWithSwagger, signInWithPassport, wrapReplies } from '../judges/guest/hosts.js'
import { bareApp, folder, listen, turboApp } from '../support/app.js'
import { subscribe } from '../support/hub.js'
import { cookiesOf } from '../support/replies.js'
import { signedListsIn, trade } from '../support/token-route.js'

const templates = { 'page.eta': "<%~ turboScripts() %><%~ turboStreamFrom('news') %>" }

const habits = {
  'wraps its replies': wrapReplies,
  'sets a serializer on each reply': (app) => app.addHook('onRequest', async ({ url }, reply) => {
    if (url !== '/') reply.serializer(() => 'serialized')
  }),
  'takes every body as bytes' (app) {
    app.removeAllContentTypeParsers()
    app.addContentTypeParser('*', { parseAs: 'buffer' }, async (_request, bytes) => bytes)
  },
  'has no parsers': (app) => app.removeAllContentTypeParsers(),
  'unwraps every body': (app) => app.addHook('preValidation', async (request) => { request.body = request.body?.data }),
  'keeps raw bodies': (app) => app.register(rawBody),
  'reads each body in a hook': (app) => app.addHook('preParsing', async (_request, _reply, payload) => Readable.from(await payload.toArray())),
  'compresses everything': (app) => app.register(compress, { threshold: 0 }),
  'gives every route a schema': (app) => app.addHook('onRoute', (route) => {
    if (route.url !== '/') route.schema = { querystring: { type: 'object', required: ['key'] }, response: { 200: { type: 'object' } } }
  })
}

for (const [habit, adopt] of Object.entries(habits)) {
  for (const order of ['before', 'after']) {
    t.test(`the plugin's routes work in an app that ${habit}, from ${order} the plugin`, async (t) => {
      const app = bareApp(t, { routerOptions: { querystringParser: () => ({}) } })
      if (order === 'before') await adopt(app)
      await app.register(turbo, { views: folder(t, templates), debug: true })
      if (order === 'after') await adopt(app)
      app.get('/', (_request, reply) => reply.view('page'))
      const origin = await listen(app)
      const send = (path, body, headers) => fetch(origin + path, { method: 'POST', body, headers })
      const text = async (path) => (await fetch(origin + path)).text()

      const page = await text('/')
      t.match(await text(/src="(.*?)"/.exec(page)[1]), 'Turbo')
      t.match(await text('/recede_historical_location'), '<!doctype html>')
      const ticket = await (await send('/_turbo/live?hub=default', JSON.stringify(signedListsIn(page)), { 'content-type': 'application/json' })).json()
      const feed = await subscribe(t, origin + ticket.url, { token: ticket.token })

      t.match(await (await send('/_turbo/debug', new URLSearchParams({ topic: 'news', data: 'first' }))).text(), 'Published as')
      const authorization = `Bearer ${await app.mercure.subscriberToken({ publish: '*' })}`
      await send('/.well-known/mercure', new URLSearchParams({ topic: 'news', data: 'last' }), { authorization })
      t.strictSame(await feed.upTo('last'), ['first'])
    })
  }
}

t.test('a connection serves on after the hub has refused a body that the app reads too', async (t) => {
  const app = bareApp(t)
  await app.register(rawBody).register(turbo)
  const url = `${await listen(app)}/.well-known/mercure`
  const agent = new Agent({ keepAlive: true, maxSockets: 1 })
  t.teardown(() => agent.destroy())
  for (const body of ['a'.repeat(900_000), 'a']) {
    const request = httpRequest(url, { agent, method: 'POST', headers: { 'content-type': 'application/x-www-form-urlencoded' } })
    const [response] = await once(request.end(body), 'response')
    await response.toArray()
    t.equal(response.statusCode, 401)
  }
})

t.test("none of the plugin's routes is in the OpenAPI document", async (t) => {
  const app = bareApp(t)
  await describeWithSwagger(app)
  app.addHook('onRoute', (route) => { route.schema = { tags: ['all'] } })
  await app.register(turbo, { debug: true, mercure: { protocol: '1.0' } })
  t.strictSame(Object.keys((await app.inject('/openapi')).json().paths), ['/openapi'])
})

t.test('the debug guard and identify() see the user that @fastify/passport loads, in either order', async (t) => {
  for (const order of ['before', 'after']) {
    const app = bareApp(t)
    if (order === 'before') await signInWithPassport(app)
    const nameOf = ({ user }) => user === null ? undefined : user.name
    await app.register(turbo, { views: folder(t, templates), identify: nameOf, debug: { guard: (request) => nameOf(request) === 'ann' } })
    if (order === 'after') await signInWithPassport(app)
    app.get('/', (_request, reply) => reply.view('page'))

    const headers = cookiesOf(await app.inject({ method: 'POST', url: '/sign-in', headers: { 'x-user': 'ann' } }))
    t.equal((await app.inject({ url: '/_turbo/debug', headers })).statusCode, 200)
    for (const method of ['GET', 'POST']) t.equal((await app.inject({ method, url: '/_turbo/debug' })).statusCode, 403)
    const lists = signedListsIn((await app.inject({ url: '/', headers })).body)
    t.strictSame([(await trade(app, lists, { headers })).status, (await trade(app, lists)).status], [200, 403])
  }
})

t.test("an error in one of the app's hooks is not covered by the token", async (t) => {
  const app = await turboApp(t, { templates })
  app.get('/', (_request, reply) => reply.view('page'))
  app.addHook('onSend', async ({ method }, reply) => {
    if (method === 'POST' && reply.statusCode === 200) throw new Error('The session was not saved')
  })
  t.has(await trade(app, signedListsIn((await app.inject('/')).body)), { status: 500, claims: undefined, message: 'The session was not saved' })
})
