// The plugin's options for templates, flashes, its own routes and the debug page.
import { pathToFileURL } from 'node:url'
import { Eta } from 'eta'
import turbo, { stream } from 'fastify-turbo'
import { parseStreams, turboHeaders } from 'fastify-turbo/testing'
import t from 'tap'
import { bareApp, folder, turboApp } from '../../support/app.js'
import { trade } from '../../support/token-route.js'

t.test('views, eta and render each supply the templates', async (t) => {
  const views = folder(t, { 'hello.eta': 'Hello <%= it.name %>', 'braces.eta': 'Hello {{= it.name }}' })
  const renderWith = async (options, name) => (await (await turboApp(t, options)).ready()).turbo.render(name, { name: 'Ann' })
  t.equal(await renderWith({ views }, 'hello'), 'Hello Ann')
  t.equal(await renderWith({ views: pathToFileURL(views) }, 'hello'), 'Hello Ann')
  t.equal(await renderWith({ eta: new Eta({ views, tags: ['{{', '}}'] }) }, 'braces'), 'Hello Ann')
  t.equal(await renderWith({ render: (name, data) => `${name} ${data.name}` }, 'Hi'), 'Hi Ann')
})

t.test('flashes takes a source, a target, a partial, an action and always', async (t) => {
  const app = await turboApp(t, {
    templates: { 'notices.eta': '<%= it.flashes[0].type %>: <%= it.flashes[0].message %>' },
    flashes: { source: async () => ({ notice: 'Saved' }), target: 'notices', partial: 'notices', action: 'prepend', always: true }
  })
  app.post('/', (_request, reply) => reply.turboStream(stream.remove('row')))
  t.has(parseStreams(await app.inject({ method: 'POST', url: '/', headers: turboHeaders() })), [
    { action: 'remove' },
    { action: 'prepend', target: 'notices', html: 'notice: Saved' }
  ])
})

t.test('routes takes a prefix, a hook and a config', async (t) => {
  const configs = []
  const onRequest = async (request) => { configs.push(request.routeOptions.config) }
  const app = await turboApp(t, { routes: { prefix: '/ours', onRequest, config: { open: true } } })
  t.has(await trade(app, ['not a list'], { prefix: '/ours' }), { verdicts: ['stale'] })
  t.has(configs, [{ open: true }])
})

t.test('debug is true, false or a guard', async (t) => {
  const statusWith = async (debug, headers) => (await (await turboApp(t, { debug })).inject({ url: '/_turbo/debug', headers })).statusCode
  const guard = async ({ headers }) => headers.role === 'admin'
  t.equal(await statusWith(true), 200)
  t.equal(await statusWith(false), 404)
  t.equal(await statusWith({ guard }), 403)
  t.equal(await statusWith({ guard }, { role: 'admin' }), 200)
})

t.test("Fastify's own options of register() are let through, and the plugin keeps its name", async (t) => {
  const app = bareApp(t)
  await app.register(turbo, { prefix: '/app', logLevel: 'warn', logSerializers: {} })
  t.ok(app.hasPlugin('fastify-turbo'))
})
