// Decorators of the app's own whose names are those of @fastify/view, and @fastify/view under other names.
import view from '@fastify/view'
import ejs from 'ejs'
import { Eta } from 'eta'
import turbo, { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { bareApp, folder, turboApp } from '../../support/app.js'

const inFrame = async (app, url = '/') => (await app.inject({ url, headers: { 'turbo-frame': 'f' } })).body

for (const order of ['before', 'after']) {
  for (const hasViews of [false, true]) {
    const start = async (t, decorate) => {
      const app = bareApp(t)
      if (order === 'before') decorate(app)
      await app.register(turbo, hasViews ? { views: folder(t, { 'page.eta': '<%= it.form.name %> <%= requestedFrame() %>' }) } : {})
      if (order === 'after') decorate(app)
      return app
    }
    const setup = `${order} the plugin, ${hasViews ? 'with' : 'without'} the views option`

    t.test(`an app's own fastify.view ${setup} stays its own, and is never called`, async (t) => {
      const uncalled = () => t.fail('it was called')
      for (const own of [uncalled, Object.assign(() => uncalled(), { clearCache: uncalled }), { name: 'a database view' }, 'grid']) {
        const app = await start(t, (app) => app.decorate('view', own))
        app.get('/', (_request, reply) => reply.view('page', { form: { name: 'a' } }))
        await app.ready()
        t.equal(app.view, own)
        if (hasViews) t.equal(await inFrame(app), 'a f')
      }
    })

    t.test(`an app's own reply.view and reply.viewAsync ${setup} get just what it passes`, async (t) => {
      const data = {}
      const own = (name, given) => `${name} ${given === data}`
      const app = await start(t, (app) => app.decorate('view', () => t.fail('it was called')).decorateReply('view', own).decorateReply('viewAsync', own))
      const form = defineForm({ name: 'task', fields: { title: field.text() } })
      app.get('/', async (_request, reply) => `${reply.view('a', data)} ${reply.viewAsync('b', data)}`)
      app.get('/form', (_request, reply) => reply.handleForm(form, { view: 'page' }))
      t.equal(await inFrame(app), 'a true b true')
      if (hasViews) t.equal(await inFrame(app, '/form'), 'task f', 'and forms use the views')
    })
  }
}

t.test('the views option refuses a @fastify/view that comes after it, but not one under another name', async (t) => {
  const withView = async (options) => (await turboApp(t, { templates: {} })).register(view, { engine: { ejs }, ...options }).ready()
  await t.rejects(withView({}), { code: 'TURBO_VIEWS_CONFLICT' })
  await t.resolves(withView({ propertyName: 'mail' }))
})

t.test('@fastify/view has the helpers under any name, in any scope', async (t) => {
  const app = bareApp(t)
  const eta = { raw: '<%= requestedFrame() %>' }
  const other = { raw: '<%= turbo.requestedFrame() %>' }
  await app.register(async (earlier) => {
    await earlier.register(view, { engine: { ejs } })
    earlier.get('/earlier', (_request, reply) => reply.view(other))
  })
  await app.register(view, { engine: { eta: new Eta() }, propertyName: 'render', asyncPropertyName: 'toHtml' })
  await app.register(turbo)
  await app.register(view, { engine: { ejs }, propertyName: 'mail' })
  app.get('/render', (_request, reply) => reply.render(eta))
  app.get('/toHtml', (_request, reply) => reply.toHtml(eta))
  app.get('/mailAsync', (_request, reply) => reply.mailAsync(other))
  for (const url of ['/earlier', '/render', '/toHtml', '/mailAsync']) t.equal(await inFrame(app, url), 'f', url)
})

t.test('a fastify.view that the app has wrapped is still found', async (t) => {
  const app = bareApp(t)
  await app.register(view, { engine: { eta: new Eta() }, root: folder(t, { 'a.eta': "<%= domId('task', 1) %>" }) }).register(turbo)
  const inner = app.view
  app.view = (...args) => inner(...args)
  await app.ready()
  t.equal(await app.turbo.render('a'), 'task_1')
})

t.test("pages outside the plugin's scope get no helpers, and a hook before the plugin gets them at once", async (t) => {
  const app = bareApp(t)
  const page = { raw: '<%= typeof turbo %>' }
  await app.register(view, { engine: { ejs } })
  app.get('/outside', (_request, reply) => reply.view(page))
  app.register(async (scope) => {
    scope.addHook('onRequest', (_request, reply) => reply.view(page))
    await scope.register(turbo)
    scope.get('/inside', () => '')
  })
  t.strictSame([await inFrame(app, '/inside'), await inFrame(app, '/outside')], ['object', 'undefined'])
})

t.test('the plugin in a scope leaves the decorators of the scope round it as they are', async (t) => {
  const app = bareApp(t).decorate('view', 'grid').decorateReply('view', () => 'mine').decorateReply('locals', { getter: () => 'own' })
  app.register(async (scope) => {
    await scope.register(turbo, { views: folder(t) })
    scope.get('/', async (_request, reply) => `${scope.view} ${reply.view()} ${reply.locals}`)
  })
  t.equal(await inFrame(app), 'grid mine own')
})

t.test('the views option keeps its folder when a scope uses its Eta instance for another', async (t) => {
  const eta = new Eta()
  const app = await turboApp(t, { eta, templates: { 'row.eta': 'ours' } })
  app.register(async (scope) => {
    await scope.register(view, { engine: { eta }, root: folder(t, { 'row.eta': 'theirs' }) })
    scope.get('/', (_request, reply) => reply.view('row'))
  })
  t.strictSame([await inFrame(app), await app.turbo.render('row'), await app.turbo.renderPage('row')], ['theirs', 'ours', 'ours'])
})
