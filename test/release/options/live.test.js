// The plugin's options for live pages and broadcasts.
import { stream } from 'fastify-turbo'
import { MercureError, MockHub } from 'fastify-turbo/mercure'
import t from 'tap'
import { turboApp, until } from '../../support/app.js'
import { secret } from '../../support/hub.js'
import { signedListsIn, trade } from '../../support/token-route.js'

async function liveApp (t, options) {
  const app = await turboApp(t, { templates: { 'page.eta': "<%~ turboStreamFrom(['board', 1], ['board', 2]) %>" }, ...options })
  app.get('/', (_request, reply) => reply.view('page'))
  const lists = signedListsIn((await app.inject({ url: '/', headers: { user: 'ann' } })).body)
  return { app, lists }
}

t.test('identify ties a page to its user', async (t) => {
  const { app, lists } = await liveApp(t, { identify: async ({ headers }) => headers.user })
  t.strictSame((await trade(app, lists, { headers: { user: 'ann' } })).verdicts, ['granted'])
  t.strictSame((await trade(app, lists, { headers: { user: 'bob' } })).verdicts, ['denied'])
})

t.test('secret is a string, bytes or a list', async (t) => {
  const { lists } = await liveApp(t, { secret })
  const verdictsWith = async (secret) => (await trade((await liveApp(t, { secret })).app, lists)).verdicts
  const other = 'o'.repeat(32)
  t.strictSame(await verdictsWith(Buffer.from(secret)), ['granted'])
  t.strictSame(await verdictsWith([other, secret]), ['granted'])
  t.strictSame(await verdictsWith(other), ['stale'])
})

t.test('live takes tokenLifetime, authorize and payload', async (t) => {
  const live = { tokenLifetime: 77, authorize: (_request, [, id]) => id === 2, payload: ({ headers }) => ({ name: headers.user }) }
  const { app, lists } = await liveApp(t, { live })
  const { claims } = await trade(app, lists, { headers: { user: 'ann' } })
  t.equal(claims.exp - claims.iat, 77)
  t.strictSame(claims.mercure.payload, { name: 'ann' })
  t.strictSame(claims.mercure.subscribe.filter((topic) => topic.startsWith('board/')), ['board/2'])
})

t.test('live.maxAge ends the renewals of a page', async (t) => {
  const { app, lists } = await liveApp(t, { live: { maxAge: 1 } })
  await t.resolves(until(async () => (await trade(app, lists)).verdicts[0] === 'stale'))
})

t.test('broadcasts.maxQueued bounds the queue, and onBroadcastError hears of what is dropped', async (t) => {
  const failures = []
  const onBroadcastError = (error, update) => failures.push([error.code, update.topics])
  const app = await turboApp(t, { mercure: new MockHub(), broadcasts: { maxQueued: 1 }, onBroadcastError })
  await Promise.allSettled(['first', 'second'].map((topic) => app.turbo.broadcast(topic, stream.remove('row'))))
  t.strictSame(failures, [['MERCURE_QUEUE_FULL', ['second']]])
})

t.test('broadcasts.retryFor says whether a broadcast waits for a hub that is down', async (t) => {
  async function broadcastWith (retryFor) {
    let tries = 0
    const mercure = new MockHub(() => {
      if (tries++ === 0) throw new MercureError('MERCURE_UNREACHABLE', 'The hub is down')
    })
    const app = await turboApp(t, { mercure, broadcasts: { retryFor } })
    return app.turbo.broadcast('news', stream.remove('row'))
  }
  await t.rejects(broadcastWith(0), { code: 'MERCURE_UNREACHABLE' })
  await t.resolves(broadcastWith(60000))
})

t.test('broadcasts.debounce holds a refresh back', async (t) => {
  const app = await turboApp(t, { mercure: new MockHub(), broadcasts: { debounce: 700 } })
  const start = performance.now()
  await app.turbo.broadcast('news', stream.refresh())
  t.ok(performance.now() - start > 650)
})
