import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import helper from 'fastify-cli/helper.js'
import turbo, { stream } from 'fastify-turbo'
import t from 'tap'
import { post } from '../plugin/forms/support.js'
import { bareApp, folder, listen, turboApp } from '../support/app.js'
import { projectRoot } from '../support/docs.js'
import { subscribe } from '../support/hub.js'
import { signedListsIn, trade } from '../support/token-route.js'

const answer = (name) => async ({ method }) => `${method} ${name}`
const reached = async (app, url, method = 'DELETE', headers) => (await post(app, { _method: method }, { url, headers })).body

t.test('methodOverride in a scope rewrites no POST outside it', async (t) => {
  const app = bareApp(t)
  const outside = (url) => app.route({ method: ['POST', 'DELETE'], url, handler: answer('outside') })
  outside('/early')
  await app.register(async (scope) => {
    // Without an await, these routes come before the plugin.
    scope.register(turbo, { methodOverride: true })
    scope.delete('/tasks/:id', answer('inside')).delete('/files/*', answer('inside')).post('/create', answer('inside'))
    scope.delete('/hosted', { constraints: { host: 'a.example' } }, answer('inside'))
    scope.register(async (child) => child.put('/café/:a-:b', answer('child')), { prefix: '/child' })
  })
  outside('/tasks/special')
  app.post('/*', answer('fallback')).patch('/tasks/:id', answer('outside'))

  for (const url of ['/tasks/7', '/tasks/a%20b?c=d', '/files/a/b']) t.equal(await reached(app, url), 'DELETE inside', url)
  t.equal(await reached(app, '/hosted', 'DELETE', { host: 'a.example' }), 'DELETE inside')
  t.equal(await reached(app, '/child/caf%C3%A9/1-2', 'PUT'), 'PUT child')
  t.match(await reached(app, '/create'), 'Route DELETE:/create not found')

  // Outside the scope nothing parses a form, so a POST that stays one gets 415 from its own route.
  const seen = []
  app.server.prependListener('request', (request, response) => response.on('finish', () => seen.push(request.method)))
  const origin = await listen(app)
  for (const [url, method] of [['/early', 'DELETE'], ['/tasks/special', 'DELETE'], ['/tasks/7', 'PATCH'], ['/other', 'PUT']]) {
    await (await fetch(origin + url, { method: 'POST', body: new URLSearchParams({ _method: method }) })).text()
  }
  await app.close()
  t.strictSame(seen, ['POST', 'POST', 'POST', 'POST'])
})

t.test('two scopes each have their own override and trusted origins', async (t) => {
  const app = bareApp(t)
  for (const name of ['a', 'b', 'off']) {
    await app.register(async (scope) => {
      await scope.register(turbo, { methodOverride: name !== 'off', forms: { trustedOrigins: [`https://${name}.example`] } })
      scope.route({ method: ['POST', 'DELETE'], url: '/', config: { allowCrossSite: true }, handler: answer(name) })
    }, { prefix: `/${name}` })
  }
  const fromB = { origin: 'https://b.example' }
  t.strictSame(
    [await reached(app, '/a'), await reached(app, '/off'), await reached(app, '/a', 'DELETE', fromB), await reached(app, '/b', 'DELETE', fromB)],
    ['DELETE a', 'POST off', 'POST a', 'DELETE b']
  )
})

t.test('in a scope prefixed /:lang, the URLs of a page hold its language and work', async (t) => {
  const views = folder(t, { 'page.eta': "<%~ turboScripts() %><%~ turboStreamFrom('a') %><a href=\"<%= mercure('a', { subscribe: true }) %>\">" })
  const app = bareApp(t)
  app.addContentTypeParser('*', async () => {})
  app.post('/api/tasks/:id', answer('outside'))
  await app.register(async (scope) => {
    await scope.register(turbo, { views, methodOverride: true })
    scope.get('/', (_request, reply) => reply.view('page'))
    scope.delete('/tasks/:id', (_request, reply) => reply.recedeOrRedirect('/'))
  }, { prefix: '/:lang' })
  const origin = await listen(app)

  const page = await app.inject('/fr')
  const urls = [...page.body.matchAll(/ (?:src|href)="(.*?)"/g)].map(([, url]) => url)
  t.strictSame(urls.map((url) => url.split('/')[1]), ['fr', 'fr', 'fr', 'fr'])
  t.equal((await app.inject(urls[0])).statusCode, 200)
  t.match(page.cookies, [{ path: '/fr/.well-known/mercure' }])
  const ticket = await trade(app, signedListsIn(page.body), { prefix: '/fr/_turbo' })
  t.equal((await subscribe(t, origin + ticket.url, { token: ticket.token })).status, 200)
  const closed = await post(app, '_method=DELETE', { url: '/fr/tasks/1', headers: { 'user-agent': 'Hotwire Native' } })
  t.equal(closed.headers.location, '/fr/recede_historical_location')
  t.equal(await reached(app, '/api/tasks/1'), 'POST outside')

  for (const lang of ['%2Fother.example', '%5Cother.example', '%22%3E']) {
    t.match((await app.inject(`/${lang}`)).body, `src="/${lang}/_turbo/scripts/`)
  }
})

t.test('one name under two prefixes is an error only when it is asked for', async (t) => {
  const named = (name) => [{ config: { name } }, answer(name)]
  async function versionedApp () {
    const app = await turboApp(t)
    for (const prefix of ['/v1', '/v2']) {
      app.register(async (scope) => scope.get('/', ...named('home')).post('/users', ...named('users')), { prefix })
      app.get(`${prefix}/orders/:id`, ...named('order'))
    }
    app.get('/about', ...named('about'))
    return { app }
  }
  const { app } = await versionedApp()
  t.equal((await app.inject('/v2')).body, 'GET home')
  t.equal(app.turbo.path('about'), '/about')
  for (const name of ['home', 'users', 'order']) {
    t.throws(() => app.turbo.path(name, { id: 1 }), { code: 'TURBO_DUPLICATE_ROUTE_NAME', message: /Both \/v1.* and \/v2/ })
  }
  const { app: formatted } = await versionedApp()
  await t.rejects(formatted.streamFormatter('users', () => stream.refresh()).ready(), { code: 'TURBO_DUPLICATE_ROUTE_NAME' })
})

t.test('one name for the versions of a route lets the app start, however their URLs are spelt', async (t) => {
  const versions = [
    ['/v1', '/v2'],
    ['/v1/users/:id', '/v2/users/:userId'],
    ['/api/v1/users', '/api/v2.1/people/list'],
    ['/users/v1', '/users/V2'],
    ['/users', '/v2/people'],
    ['/old/users/:id(\\d+)', '/new/users/:userId']
  ]
  for (const urls of versions) {
    const app = await turboApp(t)
    for (const url of urls) app.get(url, { config: { name: 'users' } }, answer(url))
    await app.ready()
    t.throws(() => app.turbo.path('users'), { code: 'TURBO_DUPLICATE_ROUTE_NAME' }, String(urls))
  }
  const app = await turboApp(t)
  app.get('/v1/users', { config: { name: 'users' } }, answer('users'))
  t.throws(() => app.get('/v1/orders', { config: { name: 'users' } }, answer('orders')), { code: 'TURBO_DUPLICATE_ROUTE_NAME' })
})

t.test("it starts under fastify-cli's test helper and @fastify/autoload, which hand on their options", async (t) => {
  const root = folder(t, {
    'app.mjs': `import autoload from '@fastify/autoload'
      export const options = { trustProxy: true, bodyLimit: 5000, ajv: {} }
      export default async (app, options) => { app.register(autoload, { dir: import.meta.dirname + '/plugins', options: { ...options } }) }`,
    'plugins/turbo.mjs': `export { default } from '${import.meta.resolve('fastify-turbo')}'
      export const autoConfig = { methodOverride: true }`
  })
  symlinkSync(join(projectRoot, 'node_modules'), join(root, 'node_modules'), 'junction')
  const app = await helper.build([join(root, 'app.mjs'), '--options'], { skipOverride: true })
  t.teardown(() => app.close())
  t.type(app.turbo.broadcast, 'function')

  await t.rejects(turboApp(t, { skipOveride: true }), /has no option "skipOveride"/)
  await t.rejects(turboApp(t, { bodyLimit: 5000 }), /has no option "bodyLimit"/)
})
