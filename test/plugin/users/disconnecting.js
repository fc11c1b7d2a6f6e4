import { decodeJwt } from 'jose'
import { protocols } from '../../support/hub.js'
import { textsUpTo } from '../../transports/support.js'
import { say, startSite } from './support.js'

/** `sites(t, options)` gives two processes of one app. On a log in memory, they are the same one. */
export function disconnecting (t, sites) {
  for (const protocol of protocols) {
    t.test(`${protocol}: what is published after a disconnect reaches none of the user's tokens`, async (t) => {
      const [one, two] = await sites(t, { mercure: { protocol } })
      const spare = await two.ticket('ann')
      const feeds = [await one.open('ann'), await two.open('ann')]
      const other = await two.open('bob')
      await say(one, 'before')
      await textsUpTo(feeds[1], 'before')

      await one.turbo.disconnect('ann')
      await say(one, 'after')
      await Promise.all(feeds.map(({ ended }) => ended))
      for (const { text } of feeds) t.notMatch(text, 'after')
      for (const site of [one, two]) t.match(await site.connect(spare), { status: 401 })
      t.strictSame(await textsUpTo(other, 'after'), ['before'], 'and another user is left alone')
    })
  }

  t.test('a user who is still allowed resumes with a new token, and loses nothing', async (t) => {
    const [one, two] = await sites(t)
    const feed = await two.open('ann')
    await say(one, 'before')
    await textsUpTo(feed, 'before')
    await one.turbo.disconnect('ann')
    await say(one, 'meanwhile')
    await feed.ended

    const next = await two.open('ann', { cursor: feed.events.at(-1).id })
    await say(one, 'end')
    t.strictSame(await textsUpTo(next, 'end'), ['meanwhile'])
  })

  t.test('a token is refused if its request arrived before the disconnect, however late it was signed', async (t) => {
    let whileReadingSession
    const setUp = (app) => app.addHook('onRequest', async ({ url }) => {
      if (url.startsWith('/_turbo/live')) await whileReadingSession?.()
    })
    const [one, two] = await sites(t, { setUp })
    whileReadingSession = () => two.turbo.disconnect('ann')
    const late = await two.ticket('ann')
    t.equal(late.status, 200)
    t.match(await one.connect(late), { status: 401 })
  })

  t.test('a number names the user that identify() gives as text', async (t) => {
    const [one] = await sites(t)
    const ticket = await one.ticket('12')
    await one.turbo.disconnect(12)
    t.match(await one.connect(ticket), { status: 401 })
  })

  t.test('a token of the app\'s own making is ended by its sub claim, and one from afterwards works', async (t) => {
    const [one, two] = await sites(t)
    const tokenFor = (sub, more) => one.hub.subscriberToken({ subscribe: 'news', additionalClaims: { sub, ...more } })
    const [token, others] = [await tokenFor('ann'), await tokenFor('bob')]
    const feed = await two.listen(undefined, { token })
    await one.turbo.disconnect('ann')
    await feed.ended

    const later = await tokenFor('ann', { iat: Date.now() / 1000 + 1 })
    const statuses = []
    for (const each of [token, others, later]) statuses.push((await two.listen(undefined, { token: each })).status)
    t.strictSame(statuses, [401, 200, 200])
  })

  t.test("a disconnected user's token can neither publish nor list subscriptions", async (t) => {
    const [one, two] = await sites(t, { mercure: { subscriptions: true } })
    const tokenFor = (sub) => one.hub.subscriberToken({ subscribe: '*', publish: '*', additionalClaims: { sub } })
    const [anns, bobs] = [await tokenFor('ann'), await tokenFor('bob')]
    function statusesFor (token) {
      const headers = { authorization: `Bearer ${token}` }
      const requests = [
        fetch(two.url, { method: 'POST', headers, body: new URLSearchParams({ topic: 'news' }) }),
        fetch(`${two.url}/subscriptions`, { headers })
      ]
      return Promise.all(requests.map(async (request) => (await request).status))
    }
    t.strictSame(await statusesFor(anns), [200, 200])
    await one.turbo.disconnect('ann')
    t.strictSame([await statusesFor(anns), await statusesFor(bobs)], [[401, 401], [200, 200]])
  })

  t.test('no subscriber hears of a disconnect, and no token shows whose it is', async (t) => {
    const [one, two] = await sites(t)
    const token = await one.hub.subscriberToken({ subscribe: '*' })
    const live = await two.listen(undefined, { topic: '*', token })
    await one.turbo.disconnect('session-secret')
    await one.publish('end')
    const replayed = await two.listen('earliest', { topic: '*', token })
    t.strictSame([await live.upTo('end'), await replayed.upTo('end')], [[], []])

    const claims = decodeJwt((await one.ticket('session-secret')).token)
    t.notMatch(JSON.stringify(claims) + Buffer.from(claims.turbo_user, 'base64url'), 'session-secret')
  })
}

/** `transport()` gives the URL of a new log. */
export function disconnectingOverTime (t, engine, transport) {
  t.test('a process that starts later refuses the token, even when the log no longer holds the disconnect', async (t) => {
    const url = transport()
    const mercure = { limits: { historyCount: 0 } }
    const first = await startSite(t, url, { mercure })
    const ticket = await first.ticket('ann')
    await first.turbo.disconnect('ann')
    t.match(await (await startSite(t, url, { mercure })).connect(ticket), { status: 401 })

    await Promise.all(Array.from({ length: 1100 }, (_, index) => first.publish(String(index))))
    const late = await startSite(t, url, { mercure })
    t.match(await late.connect(ticket), { status: 401 })
    t.match(await late.connect(await first.ticket('ann')), { status: 200 })
  })

  t.test('a token from a log that has been wiped is refused, whatever its number', async (t) => {
    const site = await startSite(t, transport('wiped'))
    for (const text of ['a', 'b', 'c']) await site.publish(text)
    const ticket = await site.ticket('ann')
    await engine.wipe('wiped')
    await site.turbo.disconnect('ann')
    t.match(await site.connect(ticket), { status: 401 })
    t.match(await site.connect(await site.ticket('ann')), { status: 200 })
  })
}
