// The plugin's option `mercure`, as it chooses hubs and reaches an external one.
import { createServer } from 'node:https'
import { MockHub, Update } from 'fastify-turbo/mercure'
import { decodeJwt, decodeProtectedHeader } from 'jose'
import t from 'tap'
import { Agent } from 'undici'
import { turboApp } from '../../support/app.js'
import { certificate, needsOpenssl } from '../../support/certificate.js'
import { fakeHub, hubPath, secret } from '../../support/hub.js'

const update = new Update('news', 'text')
const hubWith = async (t, options) => (await turboApp(t, { mercure: { jwt: { secret }, ...options } })).mercure

t.test('mercure is false, a hub, or several hubs', async (t) => {
  const without = await turboApp(t, { mercure: false })
  t.equal((await without.inject(`${hubPath}?topic=a`)).statusCode, 404)

  const own = { publish: async () => 'id' }
  t.equal((await turboApp(t, { mercure: own })).mercure, own)

  const mock = new MockHub()
  const app = await turboApp(t, { mercure: { hubs: { pages: { protocol: '1.0' }, partners: mock } } })
  t.equal(app.mercure.protocol, '1.0')
  t.equal(app.turbo.hub('partners'), mock)
})

t.test('url, publicUrl, protocol and maxUpdateSize describe the hub', async (t) => {
  const { url, seen } = await fakeHub(t)
  const hub = await hubWith(t, { url, publicUrl: '/hub', protocol: '1.0', maxUpdateSize: 500 })
  await hub.publish(update)
  t.equal(hub.publicUrl, '/hub')
  t.ok(decodeJwt(seen[0].token).authorization_details)
  await t.rejects(hub.publish(new Update('news', 'x'.repeat(500))), { code: 'MERCURE_TOO_LARGE' })
})

t.test('env supplies each variable of the release', async (t) => {
  const { url, seen } = await fakeHub(t)
  const env = {
    MERCURE_URL: url,
    MERCURE_PUBLIC_URL: '/hub',
    MERCURE_PROTOCOL: '1.0',
    MERCURE_JWT_SECRET: 's'.repeat(64),
    MERCURE_JWT_ALGORITHM: 'HS512',
    MERCURE_JWT_ISSUER: 'https://issuer.example',
    MERCURE_JWT_AUDIENCE: 'https://audience.example'
  }
  const { mercure: hub } = await turboApp(t, { mercure: { env } })
  await hub.publish(update)
  const [{ token }] = seen
  t.equal(hub.publicUrl, '/hub')
  t.equal(decodeProtectedHeader(token).alg, 'HS512')
  t.match(decodeJwt(token), { iss: 'https://issuer.example', aud: /audience\.example/ })
})

t.test('timeout and maxPending bound the wait for a silent hub', async (t) => {
  const { url } = await fakeHub(t, () => {})
  const hub = await hubWith(t, { url, timeout: 123, maxPending: 1 })
  const [first, second] = await Promise.allSettled([hub.publish(update), hub.publish(update)])
  t.match(first.reason, { code: 'MERCURE_TIMEOUT', message: /123/ })
  t.equal(second.reason.code, 'MERCURE_QUEUE_FULL')
})

t.test('retries bounds the tries', async (t) => {
  const { url, seen } = await fakeHub(t, (response) => response.writeHead(503).end())
  await t.rejects((await hubWith(t, { url, retries: 1, timeout: 30000 })).publish(update), { code: 'MERCURE_HUB_BUSY' })
  t.equal(seen.length, 2)
})

t.test('ca trusts a certificate', needsOpenssl, async (t) => {
  const tls = certificate(t)
  const { url } = await fakeHub(t, undefined, { createServer: (handler) => createServer(tls, handler) })
  await t.resolves((await hubWith(t, { url: url.replace('http:', 'https:'), ca: tls.cert })).publish(update))
})

t.test('dispatcher carries the requests', async (t) => {
  const { url } = await fakeHub(t)
  const dispatcher = new Agent()
  t.teardown(() => dispatcher.close())
  let connections = 0
  dispatcher.on('connect', () => connections++)
  await (await hubWith(t, { url, dispatcher })).publish(update)
  t.equal(connections, 1)
})

t.test('onWarning hears of a setting that looks like a mistake', async (t) => {
  const warnings = []
  await hubWith(t, { url: (await fakeHub(t)).url, jwt: { secret: `"${secret}"` }, onWarning: (message) => warnings.push(message) })
  t.match(warnings, [/quote/i])
})
