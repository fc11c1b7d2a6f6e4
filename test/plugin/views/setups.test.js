import view from '@fastify/view'
import { Eta } from 'eta'
import turbo, { partial, stream } from 'fastify-turbo'
import t from 'tap'
import { bareApp, folder } from '../../support/app.js'

const templates = {
  'row.eta': '<li><%= it.title %> <%= it.user %></li>',
  'page.eta': "<%~ include('row') %>",
  'layout.eta': '<main><%~ it.body %></main>'
}
const ownView = (app, root, more) => app.register(view, { engine: { eta: new Eta() }, root, ...more })

const setups = {
  'the views option': (app, views) => app.register(turbo, { views }),
  'its own view, registered first': (app, root) => ownView(app, root).register(turbo),
  'its own view, registered later': (app, root) => ownView(app.register(turbo), root),
  'a global layout, registered first': (app, root) => ownView(app, root, { layout: 'layout.eta' }).register(turbo),
  'a global layout, registered later': (app, root) => ownView(app.register(turbo), root, { layout: 'layout.eta' })
}

for (const [name, setUp] of Object.entries(setups)) {
  t.test(`with ${name}, a stream holds its partial with locals and no layout`, async (t) => {
    const app = bareApp(t)
    await setUp(app, folder(t, templates))
    app.addHook('preHandler', async (_request, reply) => { reply.locals = { user: 'Ann' } })
    app.post('/', (_request, reply) => reply.turboStream(stream.append('list', partial('row', { title: '<b>' }))))
    app.get('/', (_request, reply) => reply.view('page', { title: 'x' }))

    for (let round = 0; round < 2; round++) {
      const reply = await app.inject({ method: 'POST', url: '/' })
      t.equal(reply.headers['content-type'], 'text/vnd.turbo-stream.html; charset=utf-8')
      t.equal(reply.body, '<turbo-stream action="append" target="list"><template><li>&lt;b&gt; Ann</li></template></turbo-stream>')
      t.equal((await app.inject('/')).body, name.includes('layout') ? '<main><li>x Ann</li></main>' : '<li>x Ann</li>')
    }
  })
}
