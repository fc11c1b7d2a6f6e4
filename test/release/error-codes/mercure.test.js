import { Hub, MercureError, Update } from 'fastify-turbo/mercure'
import t from 'tap'
import { turboApp } from '../../support/app.js'
import { embeddedHub, failureOf, fakeHub, freePort, secret } from '../../support/hub.js'

const update = new Update('news', 'text')
const silent = () => {}
const answering = (status, headers) => (response) => response.writeHead(status, headers).end()

function client (t, url, options) {
  const hub = new Hub({ url, jwt: { secret }, retries: 0, ...options })
  t.teardown(() => hub.close())
  return hub
}

const clientOfFake = async (t, answer, options) => client(t, (await fakeHub(t, answer)).url, options)
const publishTo = async (t, answer, options) => (await clientOfFake(t, answer, options)).publish(update)

async function setCookie (t, mercure, subscribe = 'news') {
  const app = await turboApp(t, { mercure })
  let failure
  app.addHook('onError', async (_request, _reply, error) => { failure = error })
  app.get('/', (_request, reply) => reply.setMercureCookie({ subscribe }).send())
  await app.inject({ url: '/', headers: { host: 'app.example.com' } })
  if (failure) throw failure
}

/** For each code, something that ends in it. */
const causes = {
  MERCURE_INVALID_CONFIG: () => new Hub({ url: 'no URL', jwt: { secret } }),
  MERCURE_INVALID_KEY: (t) => publishTo(t, undefined, { jwt: { secret: 'short' } }),
  MERCURE_INVALID_UPDATE: () => new Update('news', 'text', { id: 'earliest' }),
  MERCURE_INVALID_TOPIC: async (t) => (await turboApp(t)).mercure.subscriberToken({ subscribe: '' }),
  MERCURE_UNKNOWN_HUB: async (t) => (await turboApp(t)).turbo.hub('missing'),
  MERCURE_NO_SIGNING_KEY: async (t) => (await clientOfFake(t, undefined, { jwt: { value: 'a.b.c' } })).subscriberToken({}),
  MERCURE_TOKEN_FAILED: (t) => publishTo(t, undefined, { jwt: { provider: () => Promise.reject(new Error('No token')) } }),
  MERCURE_COOKIE_DOMAIN: (t) => setCookie(t, { cookie: { domain: 'other.example' } }),
  MERCURE_COOKIE_TOO_LARGE: (t) => setCookie(t, {}, ['a', 'b', 'c', 'd', 'e'].map((letter) => letter.repeat(1000))),
  MERCURE_COOKIE_INSECURE: (t) => setCookie(t, { protocol: '1.0' }),
  MERCURE_UNAUTHORIZED: async (t) => client(t, (await embeddedHub(t)).url, { jwt: { secret: `another ${secret}` } }).publish(update),
  MERCURE_TOPIC_NOT_GRANTED: async (t) => client(t, (await embeddedHub(t)).url, { jwt: { secret, publish: 'other' } }).publish(update),
  MERCURE_WRONG_PROTOCOL: async (t) => client(t, (await embeddedHub(t, { protocol: '1.0' })).url).publish(update),
  MERCURE_TOO_LARGE: (t) => publishTo(t, answering(413)),
  MERCURE_REJECTED: (t) => publishTo(t, answering(400)),
  MERCURE_REDIRECTED: (t) => publishTo(t, answering(307, { location: '/elsewhere' })),
  MERCURE_NOT_A_HUB: (t) => publishTo(t, answering(404)),
  MERCURE_NO_SUBSCRIPTIONS: async (t) => (await turboApp(t)).mercure.subscriptions(),
  MERCURE_HUB_BUSY: (t) => publishTo(t, answering(503)),
  MERCURE_HUB_FAILED: (t) => publishTo(t, answering(500)),
  MERCURE_UNREACHABLE: async (t) => client(t, `http://127.0.0.1:${await freePort()}`).publish(update),
  MERCURE_TLS: async (t) => client(t, (await fakeHub(t)).url.replace('http:', 'https:')).publish(update),
  MERCURE_CONNECTION_LOST: (t) => publishTo(t, (response) => response.destroy()),
  MERCURE_TIMEOUT: (t) => publishTo(t, silent, { timeout: 100 }),
  MERCURE_ABORTED: async (t) => (await clientOfFake(t)).publish(update, { signal: AbortSignal.abort() }),

  async MERCURE_QUEUE_FULL (t) {
    const hub = await clientOfFake(t, undefined, { maxPending: 1 })
    await Promise.all([hub.publish(update), hub.publish(update)])
  },

  async MERCURE_CLOSED (t) {
    const hub = await clientOfFake(t)
    await hub.close()
    await hub.publish(update)
  }
}

for (const [code, cause] of Object.entries(causes)) {
  t.test(`${code} has the cause that it had in the release`, async (t) => {
    const error = await failureOf(() => cause(t))
    t.ok(error instanceof MercureError)
    t.equal(error.code, code)
  })
}
