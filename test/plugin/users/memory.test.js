import { createHelpers, stream } from 'fastify-turbo'
import { MockHub } from 'fastify-turbo/mercure'
import t from 'tap'
import { turboApp, until } from '../../support/app.js'
import { fakeHub, secret } from '../../support/hub.js'
import { trade } from '../../support/token-route.js'
import { beingPresent } from './being-present.js'
import { disconnecting } from './disconnecting.js'
import { announces, idsOn, startSite, untilListed, untilOn } from './support.js'

const identify = (request) => request.headers.user

async function sites (t, options) {
  const site = await startSite(t, 'memory', options)
  return [site, site]
}

disconnecting(t, sites)
beingPresent(t, sites)

t.test('the first whoIsOn() already has those who connected before it', async (t) => {
  const [site] = await sites(t)
  await site.open('ann')
  t.equal(await idsOn(site), 'ann')
})

t.test('whoIsOn() takes any number of topics, of any spelling', async (t) => {
  const [site] = await sites(t)
  const topics = [...Array.from({ length: 60 }, (_, index) => `room_${index}`), '{odd}', 'https://example.com/a?b=%']
  await site.open('ann', { topics: topics.map((topic) => [topic]).slice(0, 60) })
  await site.open('bob', { topics: topics.at(-1) })
  await site.open('cy', { topics: topics.at(-2) })
  t.strictSame(await Promise.all(topics.map((topic) => idsOn(site, topic))), [...Array(60).fill('ann'), 'cy', 'bob'])
})

for (const topic of ['lobby', '{odd}', 'https://example.com/a?b=%', '/books/1']) {
  t.test(`the topic ${topic} gets the list that its function renders`, async (t) => {
    const setUp = (app) => app.turbo.presence(topic, ({ users }) => stream.update('online', users[0].id))
    const [site] = await sites(t, { setUp })
    t.ok(await untilListed(await site.open('ann', { topics: topic }), 'ann'))
  })
}

t.test('a user whose last page has gone stays for as long as presence.linger says', async (t) => {
  const [site] = await sites(t, { mercure: { presence: { linger: 3600 } } })
  const feed = await site.open('ann')
  await untilOn(site, 'ann')
  feed.close()
  await until(() => site.hub.subscribers.length === 0)
  await site.open('bob')
  await until(async () => (await idsOn(site)).includes('bob'))
  t.equal(await idsOn(site), 'ann,bob')
})

t.test('a list reaches nobody who has not been granted its topic', async (t) => {
  const [site] = await sites(t, { setUp: announces })
  const stranger = await site.listen(undefined, { topic: 'board/7' })
  await untilListed(await site.open('ann'), 'ann')
  await site.publish('end', {}, 'board/7')
  t.strictSame(await stranger.upTo('end'), [])
})

t.test('a function that throws is logged, and is called for the next change', async (t) => {
  const setUp = (app) => app.turbo.presence('board', ({ users }) => stream.update('online', users[1].id))
  const [site] = await sites(t, { setUp })
  const feed = await site.open('ann')
  t.match(await until(() => site.app.logs.find(({ level }) => level === 50)), { msg: /presence\(\) failed/, topic: 'board/7' })
  await site.open('bob')
  t.ok(await untilListed(feed, 'bob'))
})

t.test('past limits.presenceBytes a user is left out with one warning, and is listed once there is room', async (t) => {
  const [site] = await sites(t, { mercure: { limits: { presenceBytes: 700 } } })
  await idsOn(site)
  const ann = await site.open('ann')
  for (const user of ['bob', 'cy']) await site.open(user)
  await untilOn(site, 'ann')
  t.equal(site.warnings().match(/limits\.presenceBytes/g).length, 1)
  ann.close()
  await untilOn(site, '')
  await site.open('bob')
  t.ok(await untilOn(site, 'bob'))
})

t.test('a token stays refused after a restart, and after more users were disconnected than are remembered', async (t) => {
  const [site] = await sites(t)
  const ticket = await site.ticket('ann')
  await site.turbo.disconnect('ann')
  for (let id = 0; id < 20000; id++) await site.turbo.disconnect(id)
  t.match(await site.connect(ticket), { status: 401 })
  t.match(await site.connect(await site.ticket('ann')), { status: 200 })
  const [restarted] = await sites(t)
  t.match(await restarted.connect(ticket), { status: 401 })
})

t.test("the token route keeps the app's own childLoggerFactory", async (t) => {
  const childLoggerFactory = (logger, bindings, options) => logger.child({ ...bindings, tenant: 'a' }, options)
  const app = await turboApp(t, { identify, fastify: { childLoggerFactory } })
  await trade(app, [])
  t.match(app.logs.find(({ req }) => req?.url.startsWith('/_turbo/live')), { tenant: 'a' })
})

t.test('on an external hub each call says what is missing', async (t) => {
  const { url } = await fakeHub(t)
  const { turbo } = await turboApp(t, { identify, mercure: { url, jwt: { secret } } })
  const code = 'MERCURE_NEEDS_EMBEDDED_HUB'
  t.throws(() => turbo.presence('board', () => {}), { code, message: /presence\(\) needs.*MERCURE_TRANSPORT_URL/ })
  await t.rejects(turbo.whoIsOn('board'), { code, message: /hub\.subscriptions\(\)/ })
  await t.rejects(turbo.disconnect('ann'), { code, message: /live\.tokenLifetime/ })
})

t.test('the hub option names the embedded hub among several', async (t) => {
  const { url } = await fakeHub(t)
  const { turbo } = await turboApp(t, { identify, mercure: { hubs: { far: { url, jwt: { secret } }, near: {} } } })
  t.strictSame(await turbo.whoIsOn('board', { hub: 'near' }), [])
  await t.resolves(turbo.disconnect('ann', { hub: 'near' }))
  await t.rejects(turbo.disconnect('ann'), { code: 'MERCURE_NEEDS_EMBEDDED_HUB' })
})

t.test('with a MockHub nobody is there, and a disconnect succeeds', async (t) => {
  const { turbo } = await turboApp(t, { identify, mercure: new MockHub() })
  turbo.presence('board', () => t.fail('nobody came'))
  t.strictSame(await turbo.whoIsOn('board'), [])
  await t.resolves(createHelpers({ hub: new MockHub() }).disconnect('ann'))
})

t.test('misuse is refused with the fix', async (t) => {
  const { turbo } = await turboApp(t)
  t.throws(() => turbo.presence('board', () => {}), { code: 'TURBO_NO_IDENTIFY', message: /identify:/ })
  await t.rejects(turbo.whoIsOn('board'), { code: 'TURBO_NO_IDENTIFY' })
  t.throws(() => turbo.presence('board'), { name: 'TypeError', message: /a function/ })
  for (const id of [undefined, null, '', false, NaN, { id: 1 }]) {
    await t.rejects(turbo.disconnect(id), { name: 'TypeError', message: /the id that identify\(\) gives/ })
  }
  await t.rejects(turbo.disconnect('ann', { hubs: 'a' }), { message: /no option "hubs"/ })
  await t.rejects(turboApp(t, { mercure: { presence: { lease: 30000 } } }), { message: /presence\.lease.*in seconds/ })
})
