import view from '@fastify/view'
import { Eta } from 'eta'
import turbo, { createHelpers, html, partial, stream } from 'fastify-turbo'
import t from 'tap'
import { bareApp, folder, turboApp } from '../../support/app.js'
import { elements, submit } from '../../support/replies.js'

const rendered = (t, source, data) => createHelpers({ views: folder(t, { 'a.eta': source }) }).render('a', data)

for (const order of ['first', 'later']) {
  t.test(`with view registered ${order}, helpers reach pages, includes and layouts, whatever the data`, async (t) => {
    const use = "<%= path('home') %><%= requestedFrame() %> "
    const root = folder(t, { 'layout.eta': `${use}<%~ it.body %>`, 'page.eta': `${use}<%~ include('row') %>`, 'row.eta': `${use}<%= it.path %><%= it.user %>` })
    const app = bareApp(t)
    const plugins = [[view, { engine: { eta: new Eta() }, root, layout: 'layout.eta' }], [turbo, {}]]
    for (const [plugin, options] of order === 'first' ? plugins : plugins.reverse()) await app.register(plugin, options)
    const shared = Object.freeze({ user: '!' })
    app.addHook('preHandler', async (_request, reply) => { reply.locals = shared })
    app.get('/', { config: { name: 'home' } }, (_request, reply) => reply.view('page', { path: 'mine', json: 1, turbo: 2 }))

    for (const frame of ['a', 'b']) {
      t.equal((await app.inject({ url: '/', headers: { 'turbo-frame': frame } })).body, `${`/${frame} `.repeat(3)}mine!`)
    }
    t.equal(await app.view('row', { path: '', user: '' }), '/undefined /undefined ', 'and with no reply')
  })
}

t.test("a template's own variable hides a helper, which stays within reach", async (t) => {
  t.equal(await rendered(t, '<% const json = 1 %><%= json %><%~ it.turbo.json([2]) %>'), '1[2]')
})

t.test('each scope renders partials from its own views, even with one Eta instance', async (t) => {
  const app = await turboApp(t)
  const eta = new Eta()
  for (const name of ['shop', 'admin']) {
    app.register(async (scope) => {
      await scope.register(view, { engine: { eta }, root: folder(t, { 'row.html': `${name} <%= it.site %>` }), viewExt: 'html', defaultContext: { site: 'S' } })
      scope.post(`/${name}`, (_request, reply) => reply.turboStream(stream.append('a', partial('row'))))
    })
  }
  for (const name of ['shop', 'admin']) t.match(elements((await submit(app, `/${name}`)).body), [{ inner: `${name} S` }])
})

t.test('the views option refuses an app that has its own @fastify/view', async (t) => {
  const app = bareApp(t)
  app.register(view, { engine: { eta: new Eta() } }).register(turbo, { views: folder(t) })
  await t.rejects(app.ready(), { code: 'TURBO_VIEWS_CONFLICT' })
})

t.test('turboFrame() takes attributes, text, markup or a piece of the template', async (t) => {
  const cases = [
    ["turboFrame('a')", '<turbo-frame id="a"></turbo-frame>'],
    ["turboFrame('a', { src: '/x?a=1&b=\"', loading: 'lazy', disabled: false }, '<')", '<turbo-frame id="a" src="/x?a=1&amp;b=&quot;" loading="lazy">&lt;</turbo-frame>'],
    ["turboFrame('a', it.markup)", '<turbo-frame id="a"><b></b></turbo-frame>'],
    ["turboFrame('a', () => '<')", '<turbo-frame id="a">&lt;</turbo-frame>'],
    ["turboFrame('a', () => { %><i><%= '<' %><%~ turboFrame('b', {}, () => { %>x<% }) %></i><% })", '<turbo-frame id="a"><i>&lt;<turbo-frame id="b">x</turbo-frame></i></turbo-frame>']
  ]
  for (const [call, markup] of cases) t.equal(await rendered(t, `[<%~ ${call} %>]`, { markup: html`<b></b>` }), `[${markup}]`)
  await t.rejects(rendered(t, "<%~ turboFrame('#a') %>"), /no leading #/)
  await t.rejects(rendered(t, "<%~ it.turbo.turboFrame('a', () => { %>x<% }) %>"), /by its bare name/)
  await t.rejects(rendered(t, "<%~ turboFrame('a', async () => { %>x<% }) %>"), /await it first/)
})

t.test('turboMeta() gives the elements that Turbo reads', async (t) => {
  const meta = async (options) => Object.fromEntries(elements(await rendered(t, '<%~ turboMeta(it.options) %>', { options })).map(({ name, content }) => [name, content]))
  t.same(await meta({ cache: true, reload: false }), {})
  t.same(await meta({ cache: false, preview: false }), { 'turbo-cache-control': 'no-cache' })
  t.same(await meta({ preview: false, reload: true, refreshMethod: 'morph', refreshScroll: 'preserve', viewTransitions: true, prefetch: false }), {
    'turbo-cache-control': 'no-preview',
    'turbo-visit-control': 'reload',
    'turbo-refresh-method': 'morph',
    'turbo-refresh-scroll': 'preserve',
    'view-transition': 'same-origin',
    'turbo-prefetch': 'false'
  })
  await t.rejects(meta({ cache: 'no-cache' }), /cache option of turboMeta\(\) is true or false, not "no-cache"/)
  await t.rejects(meta({ morph: true }), /no option "morph"/)
})
