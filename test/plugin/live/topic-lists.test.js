// What the token route makes of the signed lists that a page brings.
import t from 'tap'
import { turboApp } from '../../support/app.js'
import { secret } from '../../support/hub.js'
import { signedListsIn, trade } from '../../support/token-route.js'

/** `listFor()` takes the arguments of turboStreamFrom(), and gives the list that a page gets for them. */
async function liveApp (t, options) {
  const app = await turboApp(t, { templates: { 'page.eta': '<%~ turboStreamFrom(...it.args) %>' }, ...options })
  app.post('/', (request, reply) => reply.view('page', { args: request.body }))
  const listFor = async (...args) => signedListsIn((await app.inject({ method: 'POST', url: '/', body: args })).body)[0]
  return { app, listFor }
}

const topics = (prefix, length) => Array.from({ length }, (_, index) => `${prefix}-${index}`)
const stale = { status: 403, verdicts: ['stale'], claims: undefined }

// With one secret for both hubs, the signature alone cannot tell them apart.
const twoHubs = { secret, mercure: { hubs: { pages: {}, partners: { url: 'http://127.0.0.1:1', jwt: { secret } } } } }

t.test('a list that was signed for one hub gets no token for another', async (t) => {
  const { app, listFor } = await liveApp(t, twoHubs)
  for (const [own, other] of [['pages', 'partners'], ['partners', 'pages']]) {
    const list = await listFor('orders', { hub: own })
    t.hasStrict(await trade(app, [list], { hub: own }), { status: 200, verdicts: ['granted'] })
    t.hasStrict(await trade(app, [list], { hub: other }), stale)
  }
})

t.test('a request for a hub that the app does not have gets no token for the default one', async (t) => {
  const { app, listFor } = await liveApp(t, twoHubs)
  t.hasStrict(await trade(app, [await listFor('orders')], { hub: 'gone' }), stale)
})

t.test('a list with any one character changed is stale, so its age cannot be changed either', async (t) => {
  const { app, listFor } = await liveApp(t)
  const list = await listFor('orders')
  const changed = [...list].map((character, index) => list.slice(0, index) + (character === 'z' ? 'A' : 'z') + list.slice(index + 1))
  const { verdicts } = await trade(app, [list, ...changed])
  t.strictSame(verdicts, ['granted', ...changed.map(() => 'stale')])
})

t.test('the first secret signs, so the old one can be dropped later', async (t) => {
  const [old, fresh] = ['o', 'n'].map((letter) => letter.repeat(32))
  const during = await liveApp(t, { secret: [fresh, old] })
  const after = await liveApp(t, { secret: fresh })
  t.strictSame((await trade(after.app, [await during.listFor('orders')])).verdicts, ['granted'])
})

t.test('a public source does not take away what a private one on the same topic grants', async (t) => {
  const { app, listFor } = await liveApp(t)
  const lists = [await listFor('orders'), await listFor('orders', { public: true })]
  for (const inOrder of [lists, lists.toReversed()]) t.ok((await trade(app, inOrder)).claims.mercure.subscribe.includes('orders'))
})

t.test('live.authorize has no say over a public source', async (t) => {
  const { app, listFor } = await liveApp(t, { live: { authorize: () => false } })
  const { verdicts } = await trade(app, [await listFor('orders'), await listFor('news', { public: true })])
  t.strictSame(verdicts, ['denied', 'granted'])
})

t.test('the lists of several replies together are held to the limit of one page', async (t) => {
  const { app, listFor } = await liveApp(t)
  const halves = [await listFor(...topics('a', 100)), await listFor(...topics('b', 100))]
  t.equal((await trade(app, halves)).status, 200)
  t.hasStrict(await trade(app, [...halves, await listFor('one more')]), { code: 'TURBO_TOO_MANY_TOPICS', claims: undefined })
})

t.test('a request may bring 2,000 lists, and no more', async (t) => {
  const { app, listFor } = await liveApp(t)
  const list = await listFor('orders')
  t.equal((await trade(app, Array(2000).fill(list))).status, 200)
  t.hasStrict(await trade(app, Array(2001).fill(list)), { status: 400, code: 'TURBO_INVALID_TOPIC_LIST' })
})

t.test('topics that would not fit in a request to the embedded hub are an error, not a token that cannot be used', async (t) => {
  const { app, listFor } = await liveApp(t)
  const list = await listFor(...topics('x'.repeat(900), 10))
  t.match(await trade(app, [list]), { code: 'TURBO_TOO_MANY_TOPICS', message: /shorter topics/ })
})
