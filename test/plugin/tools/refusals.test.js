import t from 'tap'
import { turboApp, until } from '../../support/app.js'
import { signedListsIn, trade } from '../../support/token-route.js'
import { secret } from './support.js'

const templates = { 'page.eta': "<%~ turboStreamFrom('news') %><%~ turboStreamFrom('payroll') %>" }

async function site (t, options) {
  const app = await turboApp(t, { debug: true, templates, secret, identify: ({ headers }) => headers.user, ...options })
  app.get('/', (_request, reply) => reply.view('page'))
  return app
}

const listsOf = async (app, headers) => signedListsIn((await app.inject({ url: '/', headers })).body)
const debugPage = async (app) => (await app.inject('/_turbo/debug')).body

/** The reasons in the newest entry. */
async function reasons (app) {
  const [, newest] = (await debugPage(app)).split('<li data-key')
  return [...newest.matchAll(/<dt>Refused<\/dt><dd class="bad">(.*?)<\/dd>/g)].map(([, text]) => text.replaceAll('&#39;', "'").replaceAll('&quot;', '"'))
}

async function assertReason (t, app, reason) {
  const found = await reasons(app)
  t.equal(found.length, 1)
  t.match(found[0], reason)
  t.notMatch(found[0], '[hidden]', 'nothing in the advice is taken for a secret')
}

t.test('a page of another user is told from one whose user is gone, and neither is named', async (t) => {
  const app = await site(t)
  const lists = await listsOf(app, { user: 'ann-7431' })
  const { token } = await trade(app, lists, { headers: { user: 'ann-7431' } })
  t.strictSame(await reasons(app), [])
  const answer = await trade(app, lists, { headers: { user: 'bob-9902' } })
  t.notMatch(JSON.stringify(answer), /user|reason/, 'the page is not told')
  await assertReason(t, app, 'identify() finds another')
  await trade(app, lists)
  await assertReason(t, app, 'identify() finds nobody')

  const page = await debugPage(app)
  t.strictSame(['ann-7431', 'bob-9902', secret, token, ...lists.flatMap((list) => [list, list.split('.')[2]])].filter((text) => page.includes(text)), [])
})

t.test('a stale list has its reason', async (t) => {
  const hub = { url: 'http://127.0.0.1:1/.well-known/mercure', jwt: { secret } }
  const app = await site(t, { live: { maxAge: 1 }, mercure: { hubs: { default: {}, other: hub } } })
  await trade(app, await listsOf(await site(t, { secret: secret.toUpperCase() })))
  await assertReason(t, app, "not signed with this app's secret")
  await trade(app, await listsOf(app), { hub: 'gone' })
  await assertReason(t, app, 'hub "gone", which this app does not have')
  await trade(app, [])
  await assertReason(t, app, 'no topic list')

  const lists = await listsOf(app)
  await until(async () => (await trade(app, lists)).status === 403)
  await assertReason(t, app, 'older than live.maxAge')
})

t.test('a list that is sent for another hub names its own', async (t) => {
  const hub = { url: 'http://127.0.0.1:1/.well-known/mercure', jwt: { secret } }
  const app = await site(t, { mercure: { hubs: { default: {}, other: hub } } })
  await trade(app, await listsOf(app), { hub: 'other' })
  await assertReason(t, app, 'is for hub "default"')
})

t.test('a denied topic is named, even where the rest is granted', async (t) => {
  const app = await site(t, { live: { authorize: (_request, topic) => topic !== 'payroll' } })
  t.equal((await trade(app, await listsOf(app))).status, 200)
  await assertReason(t, app, 'live.authorize denied the topic payroll')
})

t.test("an answer from the app's hook is told from an error", async (t) => {
  const app = await site(t)
  app.addHook('onRequest', async ({ headers }, reply) => {
    if (headers.turn === 'away') return reply.code(401).send({})
  })
  await trade(app, await listsOf(app), { headers: { turn: 'away' } })
  await assertReason(t, app, "One of the app's hooks answered")
  await trade(app, { not: 'a list' })
  t.strictSame(await reasons(app), [])
  t.match(await debugPage(app), 'TURBO_INVALID_TOPIC_LIST')
})
