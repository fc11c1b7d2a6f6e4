// The plugin's option `mercure`, as it sets up the embedded hub.
import { setImmediate as nextTurn } from 'node:timers/promises'
import { Update } from 'fastify-turbo/mercure'
import t from 'tap'
import { until } from '../../support/app.js'
import { embeddedHub, subscribe } from '../../support/hub.js'

t.test('anonymous: false refuses a subscriber with no token', async (t) => {
  const { url } = await embeddedHub(t, { anonymous: false })
  t.equal((await subscribe(t, `${url}?topic=a`)).status, 401)
})

t.test('cors admits another origin', async (t) => {
  const origin = 'https://shop.example'
  const { url } = await embeddedHub(t, { cors: [origin] })
  t.equal((await subscribe(t, `${url}?topic=a`, { origin })).headers['access-control-allow-origin'], origin)
})

t.test('subscriptions turns presence on', async (t) => {
  const { url, hub } = await embeddedHub(t, { subscriptions: true })
  await subscribe(t, `${url}?topic=a`)
  t.match(await hub.subscriptions('a'), { lastEventId: String, subscriptions: [{ id: String, subscriber: String, topic: 'a', active: true }] })
})

t.test('heartbeat sets how soon a quiet stream gets a sign of life', async (t) => {
  const { url } = await embeddedHub(t, { heartbeat: 1 })
  const stream = await subscribe(t, `${url}?topic=a`)
  const page = await subscribe(t, `${url}?topic=a&heartbeat=cursor`)
  await t.resolves(until(() => stream.text.startsWith(':\n:\n') && page.text.includes('id: '), 10000), 'before the default of 15 s')
})

const refusals = [
  [{ subscribers: 1 }, 'topic=a', 'topic=b', 429],
  [{ matchers: 1 }, 'topic=a', 'topic=a&topic=b', 400],
  [{ patternLength: 5 }, 'topic=short', 'topic=longer', 400],
  [{ patterns: 1 }, 'topic=/a/{id}', 'topic=/b/{id}', 429]
]

for (const [limits, within, past, status] of refusals) {
  t.test(`limits.${Object.keys(limits)} refuses the subscriber who is past it`, async (t) => {
    const { url } = await embeddedHub(t, { limits })
    t.equal((await subscribe(t, `${url}?${within}`)).status, 200)
    t.equal((await subscribe(t, `${url}?${past}`)).status, status)
  })
}

for (const limits of [{ historyCount: 1 }, { historyBytes: 1500 }]) {
  t.test(`limits.${Object.keys(limits)} bounds what is replayed`, async (t) => {
    const { url, hub } = await embeddedHub(t, { limits })
    const [older, newer] = ['o', 'n'].map((letter) => letter.repeat(1000))
    for (const data of [older, newer]) await hub.publish(new Update('a', data))
    const stream = await subscribe(t, `${url}?topic=a&lastEventID=earliest`)
    t.strictSame(await stream.upTo(newer), [])
  })
}

t.test('limits.buffer cuts off a subscriber who does not read', async (t) => {
  const warnings = []
  const { url, hub } = await embeddedHub(t, { limits: { buffer: 1234 }, onWarning: (message) => warnings.push(message) })
  const stream = await subscribe(t, `${url}?topic=a`)
  stream.response.pause()
  for (let sent = 0; sent < 500 && warnings.length === 0; sent++) {
    await hub.publish(new Update('a', 'x'.repeat(100000)))
    await nextTurn()
  }
  t.match(warnings, [/cut off.*1234/])
})
