// Where `reply.locals` carries a reply's helpers to, and where it must not.
import cookie from '@fastify/cookie'
import csrf from '@fastify/csrf-protection'
import view from '@fastify/view'
import ejs from 'ejs'
import { Eta } from 'eta'
import turbo, { partial, stream } from 'fastify-turbo'
import { MockHub } from 'fastify-turbo/mercure'
import t from 'tap'
import { bareApp, folder } from '../../support/app.js'
import { submit } from '../../support/replies.js'

const templates = {
  'page.eta': "<%= it.user %> <%= requestedFrame() %> <%~ include('row') %>",
  'row.eta': '<%= it.turbo.requestedFrame() %>',
  'page.ejs': '<%= user %> <%= turbo.requestedFrame() %> <%= turbo.requestedFrame() %>'
}

const setups = {
  'the views option': (app, root) => app.register(turbo, { views: root }),
  '@fastify/view first': (app, root) => app.register(view, { engine: { eta: new Eta() }, root }).register(turbo),
  '@fastify/view later': (app, root) => app.register(turbo).register(view, { engine: { eta: new Eta() }, root }),
  'another engine': (app, root) => app.register(view, { engine: { ejs }, root }).register(turbo)
}

for (const [name, setUp] of Object.entries(setups)) {
  t.test(`with ${name}, fastify.view() knows the reply whose locals it is given`, async (t) => {
    const app = bareApp(t)
    await setUp(app, folder(t, templates))
    app.get('/', async (_request, reply) => {
      reply.locals.user = 'Ann'
      return [
        await app.view('page', reply.locals),
        await app.view('page', { ...reply.locals, turbo: reply.locals.turbo }),
        await new Promise((resolve) => app.view('page', reply.locals, (_error, page) => resolve(page)))
      ]
    })
    for (const frame of ['a', 'b']) {
      const response = await app.inject({ url: '/', headers: { 'turbo-frame': frame } })
      t.strictSame(response.json(), Array(3).fill(`Ann ${frame} ${frame}`))
    }
    t.doesNotThrow(() => app.view.clearCache())
  })
}

const renderers = {
  Eta: (t) => ({ views: folder(t, { 'row.eta': '<%= it.user %><%~ it.turbo.csrfMeta() %>' }) }),
  'the render option': () => ({ render: (_name, { user, turbo }) => `${user}${turbo.csrfMeta()}` })
}

for (const [name, optionsFor] of Object.entries(renderers)) {
  t.test(`with ${name}, a broadcast partial that is given a visitor's helpers holds no token of theirs`, async (t) => {
    const hub = new MockHub()
    const app = bareApp(t)
    await app.register(cookie).register(csrf).register(turbo, { mercure: hub, ...optionsFor(t) })
    app.post('/', async (_request, reply) => {
      const row = stream.append('a', partial('row', { user: 'Ann', turbo: reply.locals.turbo }))
      await app.turbo.broadcast('board', row)
      return reply.turboStream(row)
    })
    app.get('/', (_request, reply) => app.turbo.render('row', { user: 'Ann', turbo: reply.locals.turbo }))

    t.match((await submit(app, '/')).body, /Ann<meta name="csrf-token"/)
    t.match(hub.updates[0].data, '<template>Ann</template>')
    t.match((await app.inject('/')).body, /Ann<meta name="csrf-token"/)
  })
}
