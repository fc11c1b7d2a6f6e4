import { execFile } from 'node:child_process'
import { createServer } from 'node:https'
import { setTimeout as sleep } from 'node:timers/promises'
import { inspect, promisify } from 'node:util'
import { Hub, MockHub, Update } from 'fastify-turbo/mercure'
import { decodeJwt, jwtVerify, SignJWT } from 'jose'
import t from 'tap'
import { Agent } from 'undici'
import { until } from '../support/app.js'
import { certificate, needsOpenssl } from '../support/certificate.js'
import { projectRoot } from '../support/docs.js'
import { failureOf, fakeHub, freePort, secret } from '../support/hub.js'

const update = new Update('topic', 'data')
const key = Buffer.from(secret)

function client (t, { url }, options = {}) {
  const hub = new Hub({ url, jwt: { secret }, ...options })
  t.teardown(() => hub.close())
  return hub
}

t.test('a publish is a form POST with a signed token, over one kept connection', async (t) => {
  const fake = await fakeHub(t, (response) => response.end('the-id\n'))
  const hub = client(t, fake)
  t.equal(await hub.publish(new Update(['a', 'b c'], 'x&y=+%;😀', { private: true, id: 'i', type: 't', retry: 9 })), 'the-id')
  await sleep(10)
  await hub.publish(update)
  const [first, second] = fake.seen
  t.strictSame([...first.form], [['id', 'i'], ['topic', 'a'], ['topic', 'b c'], ['private', 'on'], ['type', 't'], ['retry', '9'], ['data', 'x&y=+%;😀']])
  t.equal(first.headers['content-type'], 'application/x-www-form-urlencoded')
  t.strictSame((await jwtVerify(first.token, key)).payload.mercure, { publish: ['*'] })
  t.notOk(second.form.has('private'))
  t.equal(second.socket, first.socket)
  await t.rejects(hub.publish({ topics: ['a'] }), TypeError)
})

t.test("the publisher's token comes from the first of value, provider, factory and secret", async (t) => {
  const fake = await fakeHub(t)
  const sources = { secret, factory: () => 'from.the.factory', provider: { token: 'from.the.provider', async getJwt () { return this.token } }, value: ' Bearer from.the.value\n' }
  const jwt = {}
  for (const [name, source] of Object.entries(sources)) await client(t, fake, { jwt: Object.assign(jwt, { [name]: source }) }).publish(update)
  t.match(fake.seen.map(({ token }) => token), [/^eyJ/, 'from.the.factory', 'from.the.provider', 'from.the.value'])
})

t.test('publishers and subscribers can have different keys', async (t) => {
  const fake = await fakeHub(t)
  const hub = client(t, fake, { jwt: { secret, subscriber: { secret: 'y'.repeat(32) } } })
  await hub.publish(update)
  await t.resolves(jwtVerify(fake.seen[0].token, key))
  await t.resolves(jwtVerify(await hub.subscriberToken(), Buffer.from('y'.repeat(32))))
})

t.test('a token is signed once for many publishes, and renewed once before it expires', async (t) => {
  const fake = await fakeHub(t)
  const calls = []
  let failing = false
  const factory = async (claims, about) => {
    calls.push(about)
    if (failing) throw new Error('KMS is down')
    return new SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).sign(key)
  }
  const hub = client(t, fake, { jwt: { factory, lifetime: 1000 } })
  const many = () => Promise.all(Array.from({ length: 20 }, () => hub.publish(update)))
  const start = Date.now()
  const clock = (seconds) => { Date.now = () => start + seconds * 1000 }
  const { now } = Date
  t.teardown(() => { Date.now = now })

  await many()
  clock(700)
  await many()
  t.strictSame(calls, [{ typ: 'JWT', role: 'publisher' }])
  clock(900)
  await many()
  t.equal(calls.length, 2)
  t.ok(decodeJwt(fake.seen.at(-1).token).exp > decodeJwt(fake.seen[0].token).exp)

  failing = true
  clock(1800)
  await t.resolves(many(), 'the old token serves while it lasts')
  clock(1901)
  t.match(await failureOf(hub.publish(update)), { code: 'MERCURE_TOKEN_FAILED', cause: { message: 'KMS is down' } })
})

t.test("a 401 on a provider's token asks the provider once more", async (t) => {
  let accepted = 'token2'
  const fake = await fakeHub(t, (response, seen) => response.writeHead(seen.at(-1).token === accepted ? 200 : 401).end('id'))
  let asked = 0
  const hub = client(t, fake, { jwt: { provider: () => `token${++asked}` } })
  await Promise.all([hub.publish(update), hub.publish(update), hub.publish(update)])
  t.equal(asked, 2)
  accepted = 'none'
  t.match(await failureOf(hub.publish(update)), { code: 'MERCURE_UNAUTHORIZED' })
  t.equal(asked, 3)
})

t.test('a provider that hangs costs one deadline, and is then asked again', async (t) => {
  let asked = 0
  const hub = client(t, await fakeHub(t), { timeout: 500, jwt: { provider: () => asked++ ? 'token' : new Promise(() => {}) } })
  t.match(await failureOf(hub.publish(update)), { code: 'MERCURE_TIMEOUT' })
  await sleep(20)
  await t.resolves(hub.publish(update))
})

const answers = [
  [401, {}, 'MERCURE_UNAUTHORIZED', /MERCURE_JWT_SECRET/],
  [403, {}, 'MERCURE_TOPIC_NOT_GRANTED', /jwt\.publish/],
  [413, {}, 'MERCURE_TOO_LARGE', /maxUpdateSize/],
  [400, { 'content-type': 'text/plain' }, 'MERCURE_REJECTED', /rejected the request \(400\)/],
  [500, {}, 'MERCURE_HUB_FAILED', /log/],
  [502, {}, 'MERCURE_HUB_FAILED', /proxy/],
  [429, { 'retry-after': '60' }, 'MERCURE_HUB_BUSY', /try again/],
  [503, { 'retry-after': new Date(Date.now() + 3600000).toUTCString() }, 'MERCURE_HUB_BUSY', /try again/],
  [308, { location: '/elsewhere?authorization=eyJ' }, 'MERCURE_REDIRECTED', /redirects to http:\/\/127\.0\.0\.1:\d+\/elsewhere\./],
  [200, { 'content-type': 'text/html' }, 'MERCURE_NOT_A_HUB', /a web page/]
]
for (const [status, headers, code, message] of answers) {
  t.test(`an answer of ${status} is ${code}, is not tried again and shows no token`, async (t) => {
    const fake = await fakeHub(t, (response, [{ token }]) => response.writeHead(status, headers).end(`you sent ${token}`))
    const error = await failureOf(client(t, fake).publish(update))
    t.match(error, { name: 'MercureError', code, status, url: fake.url, message, hint: /./ })
    t.equal(fake.seen.length, 1)
    t.notMatch(inspect(error, { depth: 9 }), /eyJ|a secret of/)
  })
}

t.test('a 200 that is no id is an error, however long it goes on', async (t) => {
  for (const answer of [(r) => r.end('<!doctype html>'), (r) => r.end(), (r) => r.end('{"ok":true}'), (r) => r.write('x'.repeat(1e6))]) {
    t.match(await failureOf(client(t, await fakeHub(t, answer)).publish(update)), { code: 'MERCURE_NOT_A_HUB' })
  }
})

t.test('a busy hub is tried again with the same id', async (t) => {
  const fake = await fakeHub(t, (response, seen) => response.writeHead([429, 503, 200][seen.length - 1], { 'retry-after': '0' }).end('id'))
  t.equal(await client(t, fake).publish(update), 'id')
  t.equal(new Set(fake.seen.map(({ body }) => body)).size, 1)
  t.equal(fake.seen.length, 3)
})

t.test('a hub that is down is unreachable, and one that comes up in time gets the update once', async (t) => {
  const port = await freePort()
  const url = `http://127.0.0.1:${port}`
  t.match(await failureOf(client(t, { url }, { timeout: 1000 }).publish(update)), { code: 'MERCURE_UNREACHABLE', cause: { code: 'ECONNREFUSED' } })
  const publishing = client(t, { url }).publish(update)
  await sleep(200)
  const fake = await fakeHub(t, undefined, { port })
  t.equal(await publishing, fake.seen[0].form.get('id'))
  t.equal(fake.seen.length, 1)
})

for (const drop of ['destroy', 'resetAndDestroy']) {
  t.test(`a kept connection that dies (${drop}) is tried once more with the same id; a new one is not`, async (t) => {
    let dropping = [2]
    const fake = await fakeHub(t, (response, seen) => dropping.includes(seen.length) ? response.socket[drop]() : response.end('id'))
    const hub = client(t, fake)
    await hub.publish(update)
    await sleep(10)
    await hub.publish(update)
    t.equal(fake.seen.length, 3)
    t.equal(fake.seen[2].body, fake.seen[1].body)

    dropping = [4]
    t.match(await failureOf(client(t, fake).publish(update)), { code: 'MERCURE_CONNECTION_LOST' })
    t.equal(fake.seen.length, 4)
  })
}

t.test('a slow hub meets the deadline, whether it stalls before or within its answer', async (t) => {
  for (const answer of [() => {}, (response) => response.write('i')]) {
    const fake = await fakeHub(t, answer)
    t.match(await failureOf(client(t, fake, { timeout: 200 }).publish(update)), { code: 'MERCURE_TIMEOUT', message: /200 ms/ })
  }
})

t.test('a signal aborts a publish, and an aborted one sends nothing', async (t) => {
  const fake = await fakeHub(t, () => {})
  const hub = client(t, fake)
  t.match(await failureOf(hub.publish(update, { signal: AbortSignal.abort('why') })), { code: 'MERCURE_ABORTED', cause: 'why' })
  const controller = new AbortController()
  const failure = failureOf(hub.publish(update, controller))
  await until(() => fake.seen.length > 0)
  controller.abort()
  t.match(await failure, { code: 'MERCURE_ABORTED' })
  t.equal(fake.seen.length, 1)
})

t.test('a publish that is aborted while it waits for a connection never goes out', async (t) => {
  const held = []
  const fake = await fakeHub(t, (response, seen) => seen.length <= 32 ? held.push(response) : response.end('id'))
  const hub = client(t, fake)
  const busy = Array.from({ length: 32 }, () => hub.publish(update))
  await until(() => held.length === 32)
  t.match(await failureOf(hub.publish(new Update('late'), { signal: AbortSignal.timeout(20) })), { code: 'MERCURE_ABORTED' })
  for (const response of held) response.end('id')
  await Promise.all([...busy, hub.publish(update)])
  t.notOk(fake.seen.some(({ form }) => form.get('topic') === 'late'))
})

t.test('an update that is too large, or one too many, is refused before sending', async (t) => {
  const fake = await fakeHub(t)
  const hub = client(t, fake, { maxPending: 2 })
  t.match(await failureOf(hub.publish(new Update('a', 'é'.repeat(200000)))), { code: 'MERCURE_TOO_LARGE', message: /limit is 1048576/ })
  const results = await Promise.allSettled([1, 2, 3].map(() => hub.publish(update)))
  t.strictSame(results.map(({ reason }) => reason?.code), [undefined, undefined, 'MERCURE_QUEUE_FULL'])
  t.equal(fake.seen.length, 2)
})

t.test('a self-signed hub is refused, unless its authority or a dispatcher is given', needsOpenssl, async (t) => {
  const tls = certificate(t)
  const fake = await fakeHub(t, undefined, { createServer: (handler) => createServer(tls, handler) })
  const url = fake.url.replace('http', 'https')
  t.match(await failureOf(client(t, { url }).publish(update)), { code: 'MERCURE_TLS', hint: /ca option/ })
  await client(t, { url }, { ca: tls.cert }).publish(update)

  const dispatcher = new Agent({ connect: { ca: tls.cert } })
  const hub = client(t, { url }, { dispatcher })
  await hub.publish(update)
  await hub.close()
  t.equal(dispatcher.closed, false)
  await dispatcher.close()
  t.equal(fake.seen.length, 2)

  const plain = (await fakeHub(t)).url.replace('http', 'https')
  t.match(await failureOf(client(t, { url: plain }).publish(update)), { code: 'MERCURE_TLS', hint: /write http:/ })
})

t.test('close() waits for publishes under way, frees the pool and refuses more', async (t) => {
  const fake = await fakeHub(t, (response) => setTimeout(() => response.end('id'), 100))
  const hub = client(t, fake)
  let id
  hub.publish(update).then((result) => { id = result })
  await hub.close()
  await sleep(0)
  t.equal(id, 'id')
  await until(() => fake.seen[0].socket.destroyed)
  t.match(await failureOf(hub.publish(update)), { code: 'MERCURE_CLOSED' })
})

t.test('a plain script publishes with no Fastify or Eta loaded, and exits by itself', async (t) => {
  const fake = await fakeHub(t, (response) => response.end('the-id'))
  fake.server.keepAliveTimeout = 600000
  const script = `const { Hub, Update } = require('fastify-turbo/mercure')
    new Hub().publish(new Update('a', 'b')).then((id) =>
      console.log(id, Object.keys(require.cache).filter((path) => /node_modules.(@?fastify|eta|re2js|tldts)\\b/.test(path))))`
  const env = { MERCURE_URL: fake.url, MERCURE_JWT_SECRET: secret }
  const { stdout } = await promisify(execFile)(process.execPath, ['-e', script], { cwd: projectRoot, env, timeout: 60000 })
  t.equal(stdout, 'the-id []\n')
})

t.test('a MockHub records updates, and its callback gives an id or fails', async (t) => {
  const hub = new MockHub(async ({ data }) => {
    if (data === 'bad') throw new Error('down')
    if (data === 'data') return 'chosen'
  })
  t.equal(await hub.publish(update), 'chosen')
  t.match(await hub.publish(new Update('a', 'other')), /^urn:uuid:/)
  await t.rejects(hub.publish(new Update('a', 'bad')), /down/)
  t.strictSame(hub.updates.map(({ data }) => data), ['data', 'other'])
})
