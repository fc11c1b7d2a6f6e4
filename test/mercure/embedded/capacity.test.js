// The hub's totals, and who gives way when one is reached.
import { once } from 'node:events'
import { request } from 'node:http'
import { setImmediate as tick } from 'node:timers/promises'
import { Update } from 'fastify-turbo/mercure'
import t from 'tap'
import { turboApp, until } from '../../support/app.js'
import { embeddedHub, subscribe } from '../../support/hub.js'

const topics = (name, count) => Array.from({ length: count }, (_, index) => `topic=${name}.${index}`).join('&')
const via = (chain) => ({ 'x-forwarded-for': chain })
const cutOffs = (app) => app.logs.filter(({ msg }) => /cut off/.test(msg)).map(({ msg }) => msg)

/** Subscribes until one is refused, and gives those that were not. */
async function fill (t, open) {
  const streams = []
  for (let index = 0; index < 200; index++) {
    const stream = await open(index)
    if (stream.status !== 200) return Object.assign(streams, { refusal: stream })
    streams.push(stream)
  }
  throw new Error('None was refused')
}

t.test('a hub that is given more subscribers has room for their topics', async (t) => {
  const { url } = await embeddedHub(t, { subscriptions: true, limits: { subscribers: 50000 } })
  // Together these are past the part of 64 MiB that large subscribers may take.
  for (let index = 0; index < 60; index++) t.equal((await subscribe(t, `${url}?${topics(index, 1000)}`)).status, 200)
})

t.test('topics have a total, whose last part is kept for ordinary pages', async (t) => {
  const { hub, url } = await embeddedHub(t, { limits: { topicBytes: 1200000 } })
  const large = await fill(t, (index) => subscribe(t, `${url}?${topics(index, 1000)}`))
  t.equal(large.length, 3)
  t.match(large.refusal, { status: 429, text: /limits\.topicBytes/, headers: { 'retry-after': '5' } })
  const small = await fill(t, (index) => subscribe(t, `${url}?${topics(index, 50)}`))
  t.ok(small.length > 20, `${small.length} pages still had room`)

  for (const stream of [...large, ...small]) stream.close()
  await until(() => hub.subscribers.length === 0)
  t.equal((await fill(t, (index) => subscribe(t, `${url}?${topics(index, 1000)}`))).length, 3, 'the room has come back')
})

t.test('headers, grants and patterns count against that total too', async (t) => {
  const kinds = {
    headers: (url) => subscribe(t, `${url}?topic=a`, { cookie: 'x'.repeat(12000) }),
    grants: async (url, hub) => subscribe(t, `${url}?topic=a`, { token: await hub.subscriberToken({ subscribe: topics('', 80).split('&') }) }),
    patterns: (url, _hub, index) => subscribe(t, `${url}?topic=/${index}/{id}`)
  }
  for (const [kind, open] of Object.entries(kinds)) {
    const { hub, url } = await embeddedHub(t, { limits: { topicBytes: 60000 } })
    const { length } = await fill(t, (index) => open(url, hub, index))
    t.ok(length > 1 && length < 8, `${length} with large ${kind}`)
  }
})

t.test('a shared pattern counts for as long as anybody has it', async (t) => {
  const { hub, url } = await embeddedHub(t, { limits: { patterns: 1 } })
  const [first, second] = [await subscribe(t, `${url}?topic=/a/{id}`), await subscribe(t, `${url}?topic=/a/{id}`)]
  first.close()
  await until(() => hub.subscribers.length === 1)
  t.equal((await subscribe(t, `${url}?topic=/b/{id}`)).status, 429)
  second.close()
  await until(() => hub.subscribers.length === 0)
  t.equal((await subscribe(t, `${url}?topic=/b/{id}`)).status, 200)
})

const totals = [
  [{ subscribers: 6 }, () => 'topic=a'],
  [{ patterns: 6 }, (name) => `topic=/${name}/{id}`],
  [{ topicBytes: 30000 }, (name) => topics(name, 15)]
]
for (const [limits, query] of totals) {
  t.test(`a client that has filled limits.${Object.keys(limits)} gives way to another, newest first`, async (t) => {
    const { app, hub, url } = await embeddedHub(t, { limits: { ...limits, clientShare: 25 } }, { fastify: { trustProxy: '127.0.0.1' } })
    const greedy = await fill(t, (index) => subscribe(t, `${url}?${query(index)}`, via('203.0.113.1')))
    t.ok(greedy.length > 3, 'while there is room, it may pass its share')
    t.equal((await subscribe(t, `${url}?${query('x')}`, via('203.0.113.2'))).status, 200)
    await greedy.at(-1).ended
    t.equal(hub.subscribers.length, greedy.length)
    t.match(cutOffs(app), [/limits\.clientShare/])
    t.equal((await subscribe(t, `${url}?${query('y')}`, via('203.0.113.1'))).status, 429)
  })
}

t.test('a large newcomer takes no more room from others than it needs', async (t) => {
  const { app, url } = await embeddedHub(t, { limits: { topicBytes: 1000000, clientShare: 10 } }, { fastify: { trustProxy: true } })
  await fill(t, (index) => subscribe(t, `${url}?${topics(index, 200)}`, via('203.0.113.1')))
  t.equal((await subscribe(t, `${url}?${topics('x', 300)}`, via('203.0.113.2'))).status, 200)
  t.ok(cutOffs(app).length <= 2, `${cutOffs(app).length} were cut off`)
})

t.test('nobody who is within their share is cut off for a newcomer', async (t) => {
  const { app, url } = await embeddedHub(t, { limits: { subscribers: 4 } }, { fastify: { trustProxy: true } })
  t.equal((await fill(t, (index) => subscribe(t, `${url}?topic=a`, via(`203.0.113.${index}`)))).length, 4)
  t.strictSame(cutOffs(app), [])
})

const disguises = [
  ['a header that no trusted proxy sent', false, (index) => `203.0.113.${index}`],
  ['addresses before the one that the proxy saw', true, (index) => `198.51.100.${index}, 203.0.113.1`],
  ['the same behind two proxies', true, (index) => `198.51.100.${index}, 203.0.113.1, 10.0.0.${index}`],
  ['the addresses of one IPv6 network', true, (index) => `2001:db8::${index}:1`],
  ['its ports', true, (index) => `203.0.113.1:${4000 + index}`],
  ['text that is no address', true, (index) => `client-${index}`]
]
for (const [name, trustProxy, chain] of disguises) {
  t.test(`one client cannot pass for many by ${name}`, async (t) => {
    const { app, url } = await embeddedHub(t, { limits: { subscribers: 4 } }, { fastify: { trustProxy } })
    for (let count = 0; count < 4; count++) t.equal((await subscribe(t, `${url}?topic=a`, via(chain(0)))).status, 200)
    t.equal((await subscribe(t, `${url}?topic=a`, via(chain(1)))).status, 429)
    t.strictSame(cutOffs(app), [])
  })
}

t.test('past the total of unread bytes the slowest are cut off first, and a reader misses nothing', async (t) => {
  const { app, hub, url } = await embeddedHub(t, { limits: { buffer: 1e9, totalBuffer: 3000000 } })
  const sockets = []
  app.server.on('connection', (socket) => sockets.push(socket))
  const [late, early, reader] = [await subscribe(t, `${url}?topic=late`), await subscribe(t, `${url}?topic=early`), await subscribe(t, `${url}?topic=a`)]
  for (const { response } of [late, early]) response.pause()

  async function send (topic) {
    await hub.publish(new Update(topic, 'x'.repeat(100000)))
    await tick()
  }
  // What the system's own buffers take is not the hub's to count.
  while (sockets[1].writableLength < 1000000) await send('early')
  for (let sent = 1; cutOffs(app).length === 0 && sent < 1000; sent++) {
    await send('late')
    await send('a')
    while (reader.events.length < sent) await tick()
  }
  t.strictSame(hub.subscribers.flat(), ['late', 'a'], 'the one that stalled first goes, though another has more unread')
  t.match(cutOffs(app), [/slowest.*3000000 bytes \(limits\.totalBuffer\)/])
})

t.test('bytes that many subscribers share count once', async (t) => {
  const { app, hub, url } = await embeddedHub(t, { maxUpdateSize: 2e7, limits: { totalBuffer: 2e7 } })
  const streams = await Promise.all([1, 2, 3, 4].map(() => subscribe(t, `${url}?topic=a`)))
  for (let round = 1; round <= 3; round++) {
    await hub.publish(new Update('a', `${'x'.repeat(999)}\n`.repeat(8000)))
    await until(() => streams.every(({ events, response }) => events.length === round || response.destroyed), 60000)
  }
  t.strictSame(cutOffs(app), [])
})

t.test('a replay that is not read counts as unread bytes', async (t) => {
  const { app, hub, url } = await embeddedHub(t, { limits: { totalBuffer: 1500000 } })
  for (let count = 0; count < 25; count++) await hub.publish(new Update('a', 'x'.repeat(1000000)))
  for (let count = 0; count < 3; count++) (await subscribe(t, `${url}?topic=a&lastEventID=earliest`)).response.pause()
  t.match(await until(() => cutOffs(app)[0]), /limits\.totalBuffer/)
})

t.test('a loop that never yields cannot gather updates without end', async (t) => {
  const { app, hub, url } = await embeddedHub(t, { limits: { totalBuffer: 1000000 } })
  await subscribe(t, `${url}?topic=a`)
  for (let count = 0; count < 300 && cutOffs(app).length === 0; count++) await hub.publish(new Update('a', 'x'.repeat(100000)))
  t.match(cutOffs(app), [/limits\.totalBuffer/])
})

t.test("the history counts what an update's topics take", async (t) => {
  const { hub, url } = await embeddedHub(t, { limits: { historyBytes: 50000 } })
  const short = Array.from({ length: 1000 }, (_, index) => String(index))
  for (const data of ['older', 'newer']) await hub.publish(new Update(short, data))
  t.strictSame(await (await subscribe(t, `${url}?topic=1&lastEventID=earliest`)).upTo('newer'), [])
})

t.test('unfinished POSTs have a total, at which the one that has stalled is refused', async (t) => {
  const { app, hub, url } = await embeddedHub(t, { maxUpdateSize: 1000, limits: { postBytes: 1500 } })
  const headers = { authorization: `Bearer ${await hub.subscriberToken({ publish: '*' })}`, 'content-type': 'application/x-www-form-urlencoded' }
  const body = `topic=a&data=${'x'.repeat(900)}`
  const arrived = once(app.server, 'request')
  const stalled = request(url, { method: 'POST', headers, agent: false }).on('error', () => {})
  t.teardown(() => stalled.destroy())
  const answered = once(stalled, 'response')
  stalled.write(body)
  const [incoming] = await arrived
  await until(() => incoming.readableDidRead)

  for (let count = 0; count < 3; count++) t.equal((await fetch(url, { method: 'POST', headers, body })).status, 200)
  const [response] = await answered
  t.match([response.statusCode, String(await response.toArray())], [429, /limits\.postBytes/])
})

t.test('a share is a percentage', async (t) => {
  await t.rejects(turboApp(t, { mercure: { limits: { clientShare: 101 } } }), /limits\.clientShare is a percentage/)
})
