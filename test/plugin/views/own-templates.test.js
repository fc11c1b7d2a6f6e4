// An app's own Eta templates, with and without the plugin.
import view from '@fastify/view'
import { Eta } from 'eta'
import { Eta as Eta3 } from 'eta3'
import turbo, { createHelpers, partial, stream } from 'fastify-turbo'
import t from 'tap'
import { bareApp, folder } from '../../support/app.js'
import { elements, submit } from '../../support/replies.js'

class Upload {
  #name = 'a.txt'
  get path () { return `/files/${this.#name}` }
  size () { return this.#name.length }
}

async function appWith (t, eta, { templates = {}, plugin = true, ...options } = {}) {
  const app = bareApp(t)
  await app.register(view, { engine: { eta }, root: folder(t, templates), ...options })
  if (plugin) await app.register(turbo)
  app.get('/:page', { config: { name: 'page' } }, (request, reply) => reply.view(request.params.page, { a: 1 }))
  return app
}

const cases = [
  ['a getter and a private field', 'The path is <%= it.path %>, <%= it.size() %>', () => new Upload()],
  ['the same object', '<% const path = it.path %><%= it.is(it) %> <%= path %>', () => { const data = { path: 1, is: (it) => it === data }; return data }],
  ['a Map', '<% for (const [path, json] of it) { %><%= path %>=<%= json %><% } %><%= it.size %>', () => new Map([['a', 1]])],
  ['a list', "<%= it.map((path) => path + '!').join() %> turbo", () => ['a', 'b']],
  ['frozen data', '<%= Object.isFrozen(it) %> <%= it.json %> <% const path = Object.keys(it) %><%= path %>', () => Object.freeze({ json: 1 })],
  ['keys named like helpers', '<%= it.turbo %> <%= it.path %> <%= it.__turbo %> <%= JSON.stringify(it) %>', () => ({ turbo: 'V8', path: 'p', __turbo: 'x' })],
  ['a turbo that is absent', "<%= it.turbo ? 'fast' : 'slow' %>", () => ({})],
  ['no data', '<% const path = 1 %><%= typeof it %>', () => undefined],
  ['text as data', '<% let json = it %><%= json %>', () => 'text'],
  ['what it writes', '<% const path = 2; it.seen = path %>', () => ({})],
  ['bare keys', '<%= path %> <%= json %> <%= typeof url %>', () => ({ path: 'mine', json: 2 }), { useWith: true }],
  ['a bare key that is absent', "<%= typeof path === 'undefined' ? 'none' : path %>", () => ({}), { useWith: true }],
  ['debug mode', 'The path: <%= it.turbo %> <%= it.size() %>', () => new Upload(), { debug: true }],
  ['a name from its header', '<%= path.sep %>', () => ({}), { functionHeader: "const path = { sep: '/' }" }],
  ['strict mode', '<% const path = 1 %><%= (function () { return this })() %>', () => ({}), { functionHeader: "'use strict'" }],
  ['data under the name of a helper', '<%= json.a %>', () => ({ a: 1 }), { varName: 'json' }]
]

for (const [version, Engine] of [[4, Eta], [3, Eta3]]) {
  t.test(`an app's Eta ${version} renders its own data as it does without the plugin`, async (t) => {
    for (const [name, source, makeData, config] of cases) {
      const eta = new Engine(config)
      await (await appWith(t, eta)).ready()
      const [ours, theirs] = [makeData(), makeData()]
      t.equal(eta.renderString(source, ours), new Engine(config).renderString(source, theirs), name)
      t.strictSame(Reflect.ownKeys(Object(ours)), Reflect.ownKeys(Object(theirs)))
    }
  })

  t.test(`a page in Eta ${version} lists only the app's own keys, in its includes and layout too`, async (t) => {
    const keys = "<%~ Object.keys(it) %> <%~ JSON.stringify(structuredClone(it)) %> <%= it.turbo %> <% const path = '' %>"
    const templates = { 'page.eta': `${keys}<%~ include('row', it) %>`, 'row.eta': keys, 'layout.eta': keys }
    const pages = []
    for (const plugin of [true, false]) {
      const app = await appWith(t, new Engine(), { templates, plugin, layout: 'layout.eta', defaultContext: { turbo: 'mine' } })
      pages.push((await app.inject('/page')).body)
    }
    t.match(pages[0], /^turbo,a,body .* mine $/)
    t.equal(pages[0], pages[1])
  })

  t.test(`in Eta ${version} the helpers know the reply in an include that has other data, and take a body`, async (t) => {
    const templates = {
      'page.eta': "<%~ include('list', {}) %>",
      'list.eta': "<%~ include('row', new Map()) %>",
      'row.eta': "<%~ turboFrame(requestedFrame(), () => { %><%= it.turbo.path('page', { page: 'x' }) %><% }) %>",
      'part.eta': "<% layout('page') %><%~ include('row', {}) %>"
    }
    const app = await appWith(t, new Engine(), { templates })
    app.post('/', (_request, reply) => reply.turboStream(stream.append('a', partial('part'))))
    const frame = '<turbo-frame id="f">/x</turbo-frame>'
    t.equal((await app.inject({ url: '/page', headers: { 'turbo-frame': 'f' } })).body, frame)
    t.equal(elements((await submit(app, '/', { 'turbo-frame': 'f' })).body)[0].inner, frame)
    t.notOk('block' in globalThis)
  })

  t.test(`templates that Eta ${version} loaded before the app was ready have the helpers`, async (t) => {
    const eta = new Engine({ cache: true, views: folder(t, { 'early.eta': "<%= it.id && domId('task', it.id) %>" }) })
    eta.loadTemplate('@before', "<%= domId('task', 1) %> <%= requestedFrame() %>")
    eta.loadTemplate('@async', "<%= domId('task', await 2) %>", { async: true })
    eta.loadTemplate('@function', () => 'as it was')
    eta.render('early', { id: 0 })
    const app = await appWith(t, eta, { templates: { 'page.eta': "<%~ include('@before') %>|<%~ include('@after') %>" } })
    eta.loadTemplate('@after', "<%= it.turbo.domId('task', 3) %>")

    t.equal((await app.inject({ url: '/page', headers: { 'turbo-frame': 'f' } })).body, 'task_1 f|task_3')
    t.equal(await app.turbo.render('@async'), 'task_2')
    t.equal(eta.render('@function'), 'as it was')
  })
}

t.test('a template that was loaded before the eta option was given has the helpers', async (t) => {
  const loaded = () => {
    const eta = new Eta()
    eta.loadTemplate('@row', "<%= domId('task', 1) %>")
    return eta
  }
  const eta = loaded()
  createHelpers({ eta })
  t.equal(eta.render('@row'), 'task_1')
  const app = bareApp(t)
  await app.register(turbo, { eta: loaded() })
  t.equal(await app.turbo.render('@row'), 'task_1', 'even before the app is ready')
})

t.test('a block in Eta 3 names the version that it needs', async (t) => {
  const { render } = createHelpers({ views: folder(t, { 'a.eta': 'a' }), eta: new Eta3() })
  await t.rejects(render('a#b'), { code: 'TURBO_BLOCK_NOT_FOUND', message: 'install Eta 4.6' })
})

t.test("a template reads both it.turbo and the app's own object, which is not written to", async (t) => {
  const eta = new Eta()
  createHelpers({ eta })
  const upload = Object.freeze(new Upload())
  t.equal(eta.renderString("<%= it.turbo.domId('file', it.size()) %> <%= it.path %>", upload), 'file_5 /files/a.txt')
  t.equal(eta.renderString("<% const { turbo } = it %><%= turbo.domId('a', it.get('k')) %>", new Map([['k', 1]])), 'a_1')
  t.equal(eta.renderString("<%= it.turbo.domId('a', 1) %>"), 'a_1')
  const plain = { id: 1 }
  t.equal(eta.renderString("<%= it.turbo.domId('a', it.id) %> <%= Object.keys(it) %>", plain), 'a_1 id')
  t.strictSame(Reflect.ownKeys(plain), ['id'])
})

t.test('a function that a page gives its data to finds the helpers on it', async (t) => {
  const defaultContext = { frameOf: (data) => data.turbo.requestedFrame() }
  const app = await appWith(t, new Eta(), { templates: { 'page.eta': '<%= it.frameOf(it) %>' }, defaultContext })
  t.equal((await app.inject({ url: '/page', headers: { 'turbo-frame': 'f' } })).body, 'f')
})

t.test("an app's global is not hidden by a helper of its name, unless only the helper can be called", async (t) => {
  Object.assign(globalThis, { json: () => 'mine', path: { sep: '/' } })
  t.teardown(() => { for (const name of ['json', 'path']) delete globalThis[name] })
  const eta = new Eta()
  createHelpers({ eta, paths: { home: '/home' } })
  t.equal(eta.renderString('<%= json(1) %> <%= path.sep %>'), 'mine /')
  t.equal(eta.renderString("<%= path('home') %> <%= typeof domId %>"), '/home function')
})

t.test('a template that only speaks of a helper is compiled as it is without the plugin', async (t) => {
  const eta = new Eta()
  createHelpers({ eta })
  const source = '<a data-turbo="false">It\'s the path to json, include(d)</a><%= it.file.path %>'
  t.equal(eta.compileToString(source), new Eta().compileToString(source))
})
