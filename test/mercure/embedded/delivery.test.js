import { setImmediate as tick } from 'node:timers/promises'
import { subscribeUrl, Update } from 'fastify-turbo/mercure'
import t from 'tap'
import { until } from '../../support/app.js'
import { embeddedHub, protocols, subscribe } from '../../support/hub.js'
import { seeded } from '../../support/random.js'

t.test('a stock parser reads back what was published, whatever it holds', async (t) => {
  const random = seeded(11)
  const { hub, url } = await embeddedHub(t)
  const stream = await subscribe(t, `${url}?topic=a`)
  const words = ['data: ', 'id: ', 'event:', 'retry: 1', ':', 'é', '😀', '\u2028', 'x']
  const sent = []
  for (let round = 0; round < 1000; round++) {
    const data = random.text([...words, '\n', '\r', '\r\n', '\n\n', ' ', '\0', '\uFEFF'], 8)
    const line = () => random.chance() ? `${random.text(words, 3)}${round}` : undefined
    const event = line()
    sent.push({ id: await hub.publish(new Update('a', data, { id: line(), type: event })), event, data: data.replace(/\r\n?/g, '\n') })
    if (random.chance(0.2)) await tick()
  }
  await until(() => stream.events.length >= sent.length)
  t.strictSame(stream.events, sent)
})

for (const protocol of protocols) {
  t.test(`${protocol}: each subscriber gets just what it selected and was granted, live or replayed`, async (t) => {
    const random = seeded(12)
    const { hub, origin } = await embeddedHub(t, { protocol })
    const topics = ['/a/1', '/a/2', '/b/1', '/a/1/x', '/a/1?x', 'plain']
    const selectors = { '*': topics, '/a/{id}': ['/a/1', '/a/2'], '/{kind}/1': ['/a/1', '/b/1'], ...Object.fromEntries(topics.map((name) => [name, [name]])) }
    const some = (from, least) => random.list(least, 2, () => random.pick(from))
    const covers = (chosen, update) =>
      chosen.some((name) => selectors[name].some((topic) => update.topics.includes(topic)))

    const updates = []
    const subscribers = []
    for (let round = 0; round < 60; round++) {
      const [selected, granted] = [some(Object.keys(selectors), 1), some(Object.keys(selectors), 0)]
      const from = random.int(0, updates.length)
      const token = granted.length > 0 && await hub.subscriberToken({ subscribe: granted })
      // Not awaited, so that publishing goes on while it connects and replays.
      const stream = subscribe(t, origin + subscribeUrl(hub, [...selected, 'end'], { lastEventId: updates[from - 1]?.id ?? 'earliest' }), { token })
      subscribers.push({ selected, granted, from, stream })
      for (let count = 0; count < 10; count++) {
        const update = new Update(some(topics, 1), `${updates.length}`, { private: random.chance(), id: `id${updates.length}` })
        updates.push(update)
        await hub.publish(update)
        await tick()
      }
    }
    await hub.publish(new Update('end', 'end'))
    for (const { selected, granted, from, stream } of subscribers) {
      const expected = updates.slice(from).filter((update) => covers(selected, update) && (!update.private || covers(granted, update)))
      t.strictSame(await (await stream).upTo('end'), expected.map(({ data }) => data))
    }
  })
}

t.test('a long replay to a slow reader meets live delivery with no gap or repeat', async (t) => {
  const { hub, url } = await embeddedHub(t, { limits: { buffer: 1e6 } })
  let count = 0
  const publish = () => hub.publish(new Update('a', `${count++} ${'x'.repeat(10000)}`))
  while (count < 2000) await publish()
  const stream = await subscribe(t, `${url}?topic=a&lastEventID=earliest`)
  stream.response.pause()
  while (count < 2200) await publish().then(tick)
  stream.response.resume()
  while (count < 2400) await publish().then(tick)
  await until(() => stream.events.length >= count)
  t.strictSame(stream.events.map(({ data }) => parseInt(data)), Array.from({ length: count }, (_, index) => index))
})

t.test('history is bounded by count and by bytes, and says when a cursor has left it', async (t) => {
  for (const limits of [{ historyCount: 3 }, { historyBytes: 3500 }]) {
    const { hub, url } = await embeddedHub(t, { limits })
    const start = hub.cursor
    for (const id of ['1', '2', 'é3', '4', '5']) await hub.publish(new Update('a', 'x'.repeat(1000), { id }))
    const streams = await Promise.all([start, '1', '2', 'é3', 'earliest', hub.cursor].map((id) => subscribe(t, `${url}?topic=a&lastEventID=${encodeURIComponent(id)}`)))
    const now = hub.cursor
    await hub.publish(new Update('a', 'end'))
    const results = []
    for (const stream of streams) results.push([Buffer.from(stream.headers['last-event-id'], 'latin1').toString(), (await stream.upTo('end')).length])
    t.strictSame(results, [['earliest', 0], ['earliest', 0], ['2', 3], ['é3', 2], ['earliest', 3], [now, 0]])
  }
})

t.test('a reused id resumes from its earliest event', async (t) => {
  const { hub, url } = await embeddedHub(t)
  for (const [id, data] of [['x', '1'], ['y', '2'], ['x', '3'], ['z', 'end']]) await hub.publish(new Update('a', data, { id }))
  t.strictSame(await (await subscribe(t, `${url}?topic=a&lastEventID=x`)).upTo('end'), ['2', '3'])
})

t.test('a heartbeat moves the cursor of a quiet subscriber who asks for that, and is no event', async (t) => {
  const { hub, url } = await embeddedHub(t, { heartbeat: 1, limits: { historyCount: 2 } })
  const quiet = await subscribe(t, `${url}?topic=quiet&heartbeat=cursor`)
  for (let count = 0; count < 5; count++) await hub.publish(new Update('busy', 'x', { private: true, id: `secret${count}` }))
  await until(() => quiet.text.includes(`:\nid: ${hub.cursor}\n\n`))
  t.strictSame(quiet.events, [])
  t.notMatch(quiet.text, 'secret')
  t.equal((await subscribe(t, `${url}?topic=quiet`, { 'last-event-id': hub.cursor })).headers['last-event-id'], hub.cursor)
})
