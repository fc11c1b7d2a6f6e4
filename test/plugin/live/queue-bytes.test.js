import { partial, stream } from 'fastify-turbo'
import { MockHub } from 'fastify-turbo/mercure'
import t from 'tap'
import { turboApp, until } from '../../support/app.js'

const templates = { 'slow.eta': '<%= await Promise.resolve(it.text) %>' }
const text = 'é'.repeat(5000)

/** An app whose hub takes nothing until `open()`. */
async function stalledApp (t, broadcasts) {
  let open
  const opened = new Promise((resolve) => { open = resolve })
  const hub = new MockHub(() => opened)
  const reports = []
  const app = await turboApp(t, { templates, mercure: hub, broadcasts, onBroadcastError: (error) => reports.push(error) })
  await app.ready()
  return { app, hub, open, reports }
}

for (const [kind, content] of [['text', text], ['an async template', partial('slow', { text })]]) {
  t.test(`past maxQueuedBytes a broadcast of ${kind} is dropped and reported, and its pages refresh`, async (t) => {
    const { app, hub, open, reports } = await stalledApp(t, { maxQueuedBytes: 25000 })
    const send = (topic) => app.turbo.broadcast(topic, stream.append('list', content))
    const taken = [send('a'), send('b')]
    await t.rejects(send('dropped'), { code: 'MERCURE_QUEUE_FULL', message: /bytes of broadcasts.*broadcasts\.maxQueuedBytes/ })
    t.equal(reports.length, 1)
    taken.push(app.turbo.broadcast('a', stream.remove('small')))

    open()
    await Promise.all(taken)
    const refresh = await until(() => hub.updates.find(({ topics }) => topics[0] === 'dropped'))
    t.match(refresh.data, 'action="refresh"')
    await t.resolves(Promise.all([send('a'), send('a')]), 'the room has come back')
  })
}

t.test('by default 32 MiB of broadcasts wait', async (t) => {
  const { app, open, reports } = await stalledApp(t)
  const large = stream.append('list', 'x'.repeat(1000000))
  for (let count = 0; count < 35; count++) app.turbo.broadcast(`topic-${count}`, large)
  t.equal(reports.length, 2)
  open()
})

t.test('the refreshes that are owed have a total too', async (t) => {
  const { app, open } = await stalledApp(t, { maxQueued: 1 })
  const errors = []
  app.log.error = (_details, message) => errors.push(message)
  for (let count = 0; count < 15300; count++) app.turbo.broadcast(String(count).padEnd(1024, 'x'), stream.remove('row'))
  await t.resolves(until(() => errors.some((message) => /^15\d{3} topics already wait for a refresh/.test(message)), 60000))
  open()
})
