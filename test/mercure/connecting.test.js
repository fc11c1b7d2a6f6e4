// How the client reaches a hub, and when it leaves it alone.
import { Agent as NodeAgent } from 'node:http'
import { createServer } from 'node:https'
import { stream } from 'fastify-turbo'
import { Hub, Update } from 'fastify-turbo/mercure'
import t from 'tap'
import { Agent } from 'undici'
import { Agent as Agent6 } from 'undici6'
import { turboApp, until } from '../support/app.js'
import { certificate, needsOpenssl } from '../support/certificate.js'
import { embeddedHub, failureOf, fakeHub, freePort, secret, subscribe } from '../support/hub.js'

function client (t, url, options) {
  const hub = new Hub({ url, jwt: { secret }, ...options })
  t.teardown(() => hub.close())
  return hub
}

const busy = (status, wait) => (response) => response.writeHead(status, { 'retry-after': wait }).end()

for (const [name, Dispatcher] of [['undici 6', Agent6], ['undici 7', Agent]]) {
  t.test(`a dispatcher of ${name} publishes, lists and explains a failure`, async (t) => {
    const dispatcher = new Dispatcher()
    t.teardown(() => dispatcher.destroy())
    const { url } = await embeddedHub(t, { subscriptions: true })
    const hub = client(t, url, { dispatcher, maxPending: 1 })
    const reader = await subscribe(t, `${url}?topic=a`)
    const id = await hub.publish(new Update('a', 'end'))
    await reader.upTo('end')
    t.equal(reader.events[0].id, id)
    t.equal((await hub.subscriptions('a')).subscriptions.length, 1)

    const failure = (url) => failureOf(client(t, url, { dispatcher, retries: 0 }).publish(new Update('a')))
    const moved = await fakeHub(t, (response) => response.writeHead(307, { Location: '/elsewhere' }).end())
    t.match(await failure(moved.url), { code: 'MERCURE_REDIRECTED', message: /elsewhere/ })
    t.match(await failure((await fakeHub(t, (response) => response.write('<'.repeat(9000)))).url), { code: 'MERCURE_NOT_A_HUB' })
    t.match(await failure(`http://127.0.0.1:${await freePort()}`), { code: 'MERCURE_UNREACHABLE' })
  })
}

t.test('publishes that a dispatcher refuses by throwing take no room from later ones', async (t) => {
  let isOpen = false
  const dispatcher = new Agent().compose((next) => (options, handler) => {
    if (!isOpen) throw new Error('The circuit is broken')
    return next(options, handler)
  })
  t.teardown(() => dispatcher.destroy())
  const hub = client(t, (await embeddedHub(t)).url, { dispatcher, maxPending: 2, maxPendingBytes: 3000 })
  const update = new Update('a', 'x'.repeat(1000))
  for (let count = 0; count < 3; count++) t.match((await failureOf(hub.publish(update))).cause, { message: 'The circuit is broken' })
  isOpen = true
  t.match(await hub.publish(update), /^urn:uuid:/)
})

t.test('an agent of node:http is refused at start', async (t) => {
  t.throws(() => client(t, 'http://127.0.0.1:1', { dispatcher: new NodeAgent() }), { code: 'MERCURE_INVALID_CONFIG', message: /not an undici dispatcher/ })
})

t.test('an authority is trusted however its file was saved', needsOpenssl, async (t) => {
  const { cert, key } = certificate(t)
  const { url } = await fakeHub(t, undefined, { createServer: (listener) => createServer({ cert, key }, listener) })
  const pem = String(cert)
  const utf16 = Buffer.from(`\uFEFF${pem}`, 'utf16le')
  for (const ca of [utf16, String(utf16), `\uFEFF${pem}`, pem.replaceAll('\n', '\\n'), pem.replace(/^/gm, '  ')]) {
    await t.resolves(client(t, url.replace('http:', 'https:'), { ca }).publish(new Update('a')))
  }
})

for (const [status, wait] of [[429, '300'], [503, '300'], [429, new Date(Date.now() + 3600000).toUTCString()]]) {
  t.test(`after a ${status} with Retry-After: ${wait}, no broadcast, refresh or publish reaches the hub`, async (t) => {
    const { url, seen } = await fakeHub(t, busy(status, wait))
    const app = await turboApp(t, { mercure: { url, jwt: { secret } }, broadcasts: { retryFor: 400 } })
    await app.ready()
    await t.rejects(app.turbo.broadcast('a', stream.remove('row')), { code: 'MERCURE_HUB_BUSY' })
    await t.rejects(app.turbo.broadcast('b', stream.remove('row')), { code: 'MERCURE_HUB_BUSY' })
    await t.rejects(app.mercure.publish(new Update('c')), { code: 'MERCURE_HUB_BUSY', status, message: /no request in the next (2\d\d|300) s/ })
    await app.close()
    t.equal(seen.length, 1)
  })
}

t.test('publishes that wait for a connection respect a pause too', async (t) => {
  const { url, seen } = await fakeHub(t, busy(429, '300'))
  const hub = client(t, url)
  const failures = await Promise.all(Array.from({ length: 200 }, () => failureOf(hub.publish(new Update('a')))))
  t.strictSame([...new Set(failures.map(({ code }) => code))], ['MERCURE_HUB_BUSY'])
  t.ok(seen.length <= 32, `${seen.length} were on their way already`)
})

t.test('a broadcast goes out once the pause is over', async (t) => {
  const times = []
  const { url } = await fakeHub(t, (response) => times.push(performance.now()) === 1 ? busy(429, '1')(response) : response.end('id'))
  const app = await turboApp(t, { mercure: { url, jwt: { secret }, retries: 0 } })
  await (await app.ready()).turbo.broadcast('a', stream.remove('row'))
  t.equal(times.length, 2)
  t.ok(times[1] - times[0] >= 1000)
})

t.test('waiting publishes have a total in bytes, and give their room back', async (t) => {
  const waiting = []
  const { url } = await fakeHub(t, (response) => waiting.push(response))
  const hub = client(t, url, { maxPendingBytes: 25000, timeout: 60000 })
  const publish = (size) => hub.publish(new Update('a', 'x'.repeat(size)))
  async function answer (publishes) {
    await until(() => waiting.length === publishes.length)
    for (const response of waiting.splice(0)) response.end('id')
    await t.resolves(Promise.all(publishes))
  }
  for (let round = 0; round < 2; round++) {
    const taken = [publish(10000), publish(10000)]
    await t.rejects(publish(10000), { code: 'MERCURE_QUEUE_FULL', message: /bytes of updates.*maxPendingBytes/ })
    await answer([...taken, publish(10)])
  }
  await answer([publish(30000)])
})
