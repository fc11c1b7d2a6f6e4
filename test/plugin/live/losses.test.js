import { html, stream } from 'fastify-turbo'
import { Hub, MercureError, MockHub, Update } from 'fastify-turbo/mercure'
import t from 'tap'
import { listen, turboApp, until } from '../../support/app.js'
import { embeddedHub, fakeHub, freePort, protocols, secret, subscribe } from '../../support/hub.js'
import { proxyTo } from '../../support/proxy.js'

const templates = { 'page.eta': "<%~ turboStreamFrom('board') %>" }

async function flakyApp (t, options) {
  const state = { error: undefined, tries: 0 }
  const hub = new MockHub(() => {
    state.tries++
    if (state.error) throw state.error
  })
  const app = await turboApp(t, { mercure: hub, broadcasts: { retryFor: 0 }, ...options })
  return { app, hub, state }
}

t.test('each topic whose broadcast was dropped gets one refresh, for the same audience, once the hub is back', async (t) => {
  const { app, hub, state } = await flakyApp(t)
  app.put('/book', { config: { mercure: true } }, () => ({}))
  state.error = new MercureError('MERCURE_UNREACHABLE', 'down')
  await app.inject({ method: 'PUT', url: '/book' })
  for (const [topic, options] of [['a'], ['a'], ['a', { public: true }], ['b']]) await t.rejects(app.turbo.broadcast(topic, stream.remove('x'), options))
  const { tries } = state
  await until(() => state.tries >= tries + 2)
  state.error = undefined
  await until(() => hub.updates.length >= 3)
  await app.close()
  t.strictSame(hub.updates.map((update) => `${update.topics} ${update.private} ${/action="refresh"/.test(update.data)}`).sort(), ['a false true', 'a true true', 'b true true'])
})

t.test('closing tries the refreshes that are owed once more, and reports those that the hub does not take', async (t) => {
  for (const isBack of [true, false]) {
    const { app, hub, state } = await flakyApp(t)
    state.error = new Error('down')
    await t.rejects(app.turbo.broadcast('a', stream.remove('x')))
    if (isBack) state.error = undefined
    await app.close()
    t.strictSame([hub.updates.length, app.logs.filter(({ count }) => count === 1).length], isBack ? [1, 0] : [0, 1])
  }
})

t.test('a topic that the hub refuses is not tried for ever', async (t) => {
  const { app, state } = await flakyApp(t)
  state.error = new MercureError('MERCURE_TOPIC_NOT_GRANTED', 'no')
  await t.rejects(app.turbo.broadcast('a', stream.remove('x')))
  await until(() => state.tries === 2)
  await app.close()
  t.equal(state.tries, 2)
})

for (const protocol of protocols) {
  t.test(`${protocol}: an app with pages knows where an external hub stands, also after the hub has lost its history`, async (t) => {
    const port = await freePort()
    const start = () => embeddedHub(t, { protocol, subscriptions: true }, { port })
    const first = await start()
    const mercure = { url: first.url, protocol, jwt: { secret } }
    const app = await turboApp(t, { templates, mercure })
    await listen(app)
    await until(() => app.mercure.cursor)

    const other = new Hub(mercure)
    t.teardown(() => other.close())
    const id = await other.publish(new Update('elsewhere', 'x', true))
    t.ok(await until(() => app.mercure.cursor === id))
    for (const hub of [other, first.hub]) t.strictSame((await hub.subscriptions()).subscriptions, [], 'it does not count as a visitor')

    const list = /signed="(.*?)"/.exec(await app.turbo.render('page'))[1]
    const ask = async (cursor, lists = [list]) => (await app.inject({ method: 'POST', url: '/_turbo/live', query: { hub: 'default', cursor }, body: lists })).json()
    t.match(await ask(id), { hasCursor: true, token: undefined })
    t.match(await ask(id, ['forged']), { hasCursor: undefined }, 'only a page that may subscribe can ask')

    await first.app.close()
    t.match(await ask(id), { hasCursor: false })
    await start()
    await until(async () => (await ask(app.mercure.cursor)).hasCursor)
    t.match(await ask(id), { hasCursor: false })
  })
}

/** An app whose connections to an external hub pass a proxy, so that a test can keep it from reading the hub's log. */
async function appWithCutReader (t) {
  const port = await freePort()
  const site = { hub: await embeddedHub(t, {}, { port }), mayRead: true, readers: new Set() }
  const url = await proxyTo(t, site.hub.origin, (request, response, pass) => {
    if (request.method !== 'GET') return pass()
    if (!site.mayRead) return response.destroy()
    site.readers.add(response)
    pass()
  })
  const app = await turboApp(t, { templates, mercure: { url, jwt: { secret } } })
  await listen(app)
  const publish = (markup) => site.hub.hub.publish(new Update('board', String(markup), true))
  const isReading = async () => {
    const id = await publish('probe')
    return until(() => app.mercure.cursor === id, 500).catch(() => false)
  }
  await until(isReading)

  return {
    create: (id) => app.turbo.broadcast('board', stream.append('tasks', html`<li id="${id}"></li>`, { version: 1 })),
    remove: (id) => publish(stream.remove(id, { version: 1 })),
    stopReading () {
      site.mayRead = false
      for (const response of site.readers) response.destroy()
    },
    async readAgain () {
      site.mayRead = true
      await until(isReading, 20000)
    },
    async loseHistory () {
      await site.hub.app.close()
      site.hub = await embeddedHub(t, {}, { port })
    },
    /** Gives a function that lists, for each refresh since, the id that it is for, or `any`. */
    async watchRefreshes () {
      const { hub, url } = site.hub
      const { events } = await subscribe(t, `${url}?topic=*`, { token: await hub.subscriberToken({ subscribe: '*' }) })
      return () => events
        .filter(({ data }) => data.includes('action="refresh"'))
        .map(({ data }) => /live-if-present="(.*?)"/.exec(data)?.[1] ?? 'any')
    }
  }
}

t.test('a removal that overtakes its creation while the log is not being read is found once it is', async (t) => {
  const site = await appWithCutReader(t)
  const refreshes = await site.watchRefreshes()
  site.stopReading()
  await site.remove('late')
  for (const id of ['kept', 'late']) await site.create(id)
  await site.readAgain()
  await until(() => refreshes().length > 0)
  t.strictSame(refreshes(), ['late'])
})

t.test('when the hub cannot replay what was not read, a creation that may have been overtaken there gets a refresh', async (t) => {
  const site = await appWithCutReader(t)
  site.stopReading()
  await site.loseHistory()
  const refreshes = await site.watchRefreshes()
  for (const id of ['during', 'after']) await site.remove(id)
  await site.create('during')
  await site.readAgain()
  await site.create('after')
  await until(() => refreshes().length >= 2)
  t.strictSame(refreshes(), ['any', 'after'])
})

t.test('an app with no templates, or one that does not listen, holds no connection to the hub', async (t) => {
  const { url, seen } = await fakeHub(t)
  const mercure = { url, jwt: { secret } }
  await listen(await turboApp(t, { mercure }))
  const serverless = await turboApp(t, { templates, mercure })
  await serverless.turbo.render('page')
  t.ok(await until(() => serverless.mercure.cursor), 'its next page has a cursor all the same')
  t.strictSame(seen.map(({ form }) => form.get('topic')), ['urn:fastify-turbo:position'])
})

t.test('the delays and the heartbeat are checked at start', async (t) => {
  await t.rejects(turboApp(t, { live: { refreshDelay: 500 } }), /live.refreshDelay must be an object/)
  await t.rejects(turboApp(t, { live: { refreshDelay: { restart: 1 } } }), /its options are broadcast, recovery/)
  await t.rejects(turboApp(t, { live: { refreshDelay: { broadcast: -1 } } }), /live.refreshDelay.broadcast/)
  await t.rejects(turboApp(t, { live: { heartbeat: 0 } }), /live.heartbeat/)
})
