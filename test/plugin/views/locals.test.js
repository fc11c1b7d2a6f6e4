import view from '@fastify/view'
import ejs from 'ejs'
import { Eta } from 'eta'
import turbo, { partial, stream } from 'fastify-turbo'
import t from 'tap'
import { bareApp, folder, turboApp } from '../../support/app.js'
import { elements, submit } from '../../support/replies.js'

const inFrame = async (app, frame, url = '/') => (await app.inject({ url, headers: { 'turbo-frame': frame } })).body

const ownLocals = (app) => app.decorateReply('locals', null).addHook('onRequest', async (_request, reply) => { reply.locals = {} })
const setups = {
  'no views': (app) => app.register(turbo),
  'the views option': (app, t) => app.register(turbo, { views: folder(t) }),
  '@fastify/view first': (app) => app.register(view, { engine: { eta: new Eta() } }).register(turbo),
  '@fastify/view later': (app) => app.register(turbo).register(view, { engine: { ejs } }),
  '@fastify/view and the render option': (app) => app.register(view, { engine: { ejs } }).register(turbo, { render: () => '' }),
  'its own decorator first': (app) => ownLocals(app).register(turbo),
  'its own decorator later': async (app) => ownLocals(await app.register(turbo)),
  'its own decorator after the views option': async (app, t) => ownLocals(await app.register(turbo, { views: folder(t) }))
}

for (const [name, setUp] of Object.entries(setups)) {
  t.test(`with ${name}, reply.locals holds the app's data alone, and the helpers can be read from it`, async (t) => {
    const app = bareApp(t)
    await setUp(app, t)
    app.get('/', async (_request, reply) => {
      const own = { user: 'Ann' }
      for (const fill of [() => Object.assign(reply.locals, own), () => { reply.locals = own }]) {
        fill()
        t.equal(reply.locals.turbo.requestedFrame(), 'f')
        t.equal(JSON.stringify(reply.locals), '{"user":"Ann"}')
        t.strictSame(structuredClone(reply.locals), { user: 'Ann' })
        t.strictSame(Reflect.ownKeys({ ...reply.locals }), ['user'])
      }
      t.equal(reply.locals, own)
      return reply.locals
    })
    t.equal(await inFrame(app, 'f'), '{"user":"Ann"}')
  })
}

class Context {
  #user = 'Ann'
  get user () { return this.#user }
  greet () { return `Hi ${this.#user}` }
}

const sharedKinds = {
  'a plain object': [{ user: 'Ann' }, (locals) => structuredClone(locals).user],
  'a frozen object': [Object.freeze({ user: 'Ann' }), (locals) => structuredClone(locals).user],
  'an instance with private fields': [new Context(), (locals) => locals.greet().slice(3)],
  'a Map': [new Map([['user', 'Ann']]), (locals) => locals.get('user')]
}

for (const [name, [shared, userOf]] of Object.entries(sharedKinds)) {
  t.test(`requests that share ${name} as their locals never get each other's helpers`, async (t) => {
    const app = await turboApp(t)
    const waiting = []
    app.get('/', async (request, reply) => {
      reply.locals = shared
      const { locals } = reply
      await new Promise((resolve) => {
        if (waiting.push(resolve) >= 3) for (const resume of waiting) resume()
      })
      return `${userOf(locals)} ${locals.turbo.requestedFrame()}`
    })
    t.strictSame(await Promise.all(['a', 'b', 'c'].map((frame) => inFrame(app, frame))), ['Ann a', 'Ann b', 'Ann c'])
    t.equal(await inFrame(app, 'd'), 'Ann d')
    t.notOk('turbo' in shared)
  })
}

t.test('a write through shared locals reaches the shared object, and partials see what is added', async (t) => {
  const app = await turboApp(t, { templates: { 'row.eta': '<%= it.hits %> <%= it.user %>' } })
  const shared = { hits: 0 }
  app.post('/', (request, reply) => {
    reply.locals = shared
    reply.locals.hits++
    reply.locals.user = request.query.user
    return reply.turboStream(stream.update('a', partial('row')))
  })
  for (const [index, user] of ['a', 'b', 'c'].entries()) {
    t.equal(elements((await submit(app, `/?user=${user}`)).body)[0].inner, `${index + 1} ${user}`)
  }
  t.equal(shared.hits, 3)
})

t.test("a turbo of the app's own in reply.locals stays its own, in any engine", async (t) => {
  for (const [engine, source] of [[{ eta: new Eta() }, '<%= it.turbo %>'], [{ ejs }, '<%= turbo %>']]) {
    const app = bareApp(t)
    await app.register(view, { engine }).register(turbo)
    app.get('/', (request, reply) => {
      if (request.query.assign) reply.locals = { turbo: 'V8' }
      else reply.locals.turbo = 'V6'
      return reply.view({ raw: source })
    })
    t.strictSame([(await app.inject('/')).body, (await app.inject('/?assign=1')).body], ['V6', 'V8'])
  }
})

t.test("an app's own locals decorator keeps its value", async (t) => {
  const locals = () => 'called'
  for (const [value, expected] of [[null, null], ['text', 'text'], [locals, locals], [{ getter: () => 7 }, 7]]) {
    const app = await turboApp(t)
    app.decorateReply('locals', value)
    app.get('/', async (_request, reply) => reply.locals === expected)
    t.equal((await app.inject('/')).body, 'true')
  }
})

t.test('locals that a hook sets are kept when @fastify/view is registered after it', async (t) => {
  const app = await turboApp(t)
  app.addHook('onRequest', async (_request, reply) => { reply.locals.user = 'Ann' })
  await app.register(view, { engine: { ejs } })
  app.get('/', (_request, reply) => reply.view({ raw: '<%= user %>' }))
  t.equal((await app.inject('/')).body, 'Ann')
})

t.test('an app with the render option can spread reply.locals into its pages, and JSON leaves the helpers out', async (t) => {
  const app = await turboApp(t, { render: () => '' })
  app.get('/', async (_request, reply) => {
    reply.locals = { ...reply.locals, user: 'Ann' }
    return ejs.render('<%= turbo.requestedFrame() %> ', { ...reply.locals }) + JSON.stringify(reply.locals)
  })
  for (const frame of ['a', 'b']) t.equal(await inFrame(app, frame), `${frame} {"user":"Ann"}`)
})

t.test("the app's own call of Eta knows the reply when it is given reply.locals or its turbo", async (t) => {
  const eta = new Eta()
  const app = await turboApp(t, { eta })
  eta.loadTemplate('@row', '<%= requestedFrame() %>')
  eta.loadTemplate('@page', "<%= it.turbo.requestedFrame() %><%~ include('@row') %>")
  app.get('/', async (_request, reply) => eta.render('@page', reply.locals) + eta.render('@page', { turbo: reply.locals.turbo }))
  t.equal(await inFrame(app, 'f'), 'ffff')
})
