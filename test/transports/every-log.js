// What every log promises. `transportFor()` gives the option for a new, empty one.
import { Hub, Update } from 'fastify-turbo/mercure'
import { until } from '../support/app.js'
import { failureOf, protocols, secret } from '../support/hub.js'
import { isResumed, numbered, startNode } from './support.js'

export function everyLog (t, transportFor) {
  t.test('updates arrive once, in the order in which they were published', async (t) => {
    const node = await startNode(t, transportFor())
    const stream = await node.listen()
    const ids = await Promise.all([...numbered(500), 'end'].map((data) => node.publish(data)))
    t.strictSame(await stream.upTo('end'), numbered(500))
    t.strictSame(stream.events.map(({ id }) => id), ids)
  })

  t.test('an update arrives as it was published', async (t) => {
    const node = await startNode(t, transportFor())
    const stream = await node.listen()
    const texts = ['', 'two\nlines', 'nul \0, \'quotes" and \\u0000', '{"a",NULL} $1 😀', 'x'.repeat(900000)]
    await node.hub.publish(new Update(['other', 'news'], 'first', { id: 'é 1', type: 'kind', retry: 7 }))
    for (const text of [...texts, 'end']) await node.publish(text)
    t.strictSame(await stream.upTo('end'), ['first', ...texts])
    t.match(stream.text, 'id: é 1\nevent: kind\nretry: 7\ndata: first\n')
  })

  for (const protocol of protocols) {
    t.test(`on ${protocol}, a private update reaches only those who are granted it, live and in a replay`, async (t) => {
      const node = await startNode(t, transportFor(), { protocol })
      const token = await node.hub.subscriberToken({ subscribe: 'news', origin: node.origin })
      const live = [await node.listen(undefined, { token }), await node.listen()]
      await node.publish('private', { private: true })
      await node.publish('end')
      const replayed = [await node.listen('earliest', { token }), await node.listen('earliest')]
      t.strictSame(await Promise.all([...live, ...replayed].map((stream) => stream.upTo('end'))), [['private'], [], ['private'], []])
    })
  }

  t.test("a subscriber resumes after an update's id, or after the hub's cursor, even that of an empty log", async (t) => {
    const node = await startNode(t, transportFor())
    const empty = node.hub.cursor
    const id = await node.publish('a')
    await node.publish('b')
    const { cursor } = node.hub
    for (const data of ['c', 'end']) await node.publish(data)
    t.strictSame(await (await node.listen(empty)).upTo('end'), ['a', 'b', 'c'])
    t.strictSame(await (await node.listen(id)).upTo('end'), ['b', 'c'])
    t.strictSame(await (await node.listen(cursor)).upTo('end'), ['c'])
  })

  t.test('a cursor of another log is unknown, whatever its number', async (t) => {
    const [node, other] = [await startNode(t, transportFor()), await startNode(t, transportFor())]
    const cursors = [other.hub.cursor, await other.publish('a'), other.hub.cursor, '#', '#.1', `${node.hub.cursor}9`]
    await node.publish('a')
    for (const cursor of cursors) t.equal((await node.listen(cursor)).headers['last-event-id'], 'earliest', cursor)
  })

  t.test('an id that is used again for other content is delivered again', async (t) => {
    const node = await startNode(t, transportFor())
    const stream = await node.listen()
    for (const data of ['a', 'b', 'end']) await node.publish(data, { id: 'same' })
    t.strictSame(await stream.upTo('end'), ['a', 'b'])
  })

  for (const limits of [{ historyCount: 2 }, { historyBytes: 2500 }]) {
    t.test(`the history is bounded by ${Object.keys(limits)}`, async (t) => {
      const node = await startNode(t, transportFor(), { limits })
      const cursors = []
      for (const letter of 'abcd') {
        cursors.push(node.hub.cursor)
        await node.publish(letter.repeat(1000))
      }
      t.strictSame((await Promise.all(cursors.map((cursor) => node.listen(cursor)))).map(isResumed), [false, false, true, true])
    })
  }

  t.test('with no history at all, updates still arrive', async (t) => {
    const node = await startNode(t, transportFor(), { limits: { historyCount: 0, historyBytes: 0 } })
    const stream = await node.listen()
    await Promise.all([...numbered(20), 'end'].map((data) => node.publish(data)))
    t.strictSame(await stream.upTo('end'), numbered(20))
  })

  t.test('an outside publisher and subscription events go through the log too', async (t) => {
    const node = await startNode(t, transportFor(), { subscriptions: true })
    const watcher = await node.listen(undefined, { topic: '*', token: await node.hub.subscriberToken({ subscribe: '*' }) })
    const stream = await node.listen()
    const client = new Hub({ url: node.url, jwt: { secret } })
    t.teardown(() => client.close())
    await client.publish(new Update('news', 'end'))
    t.strictSame(await stream.upTo('end'), [])
    t.ok(await until(() => watcher.events.some(({ data }) => data.includes('"topic":"news"'))))
  })

  t.test('a hub refuses an update that is too large, aborted or too late', async (t) => {
    const node = await startNode(t, transportFor(), { maxUpdateSize: 1000 })
    t.equal((await failureOf(node.publish('x'.repeat(2000)))).code, 'MERCURE_TOO_LARGE')
    t.equal((await failureOf(node.hub.publish(new Update('news'), { signal: AbortSignal.abort() }))).code, 'MERCURE_ABORTED')
    await node.app.close()
    t.equal((await failureOf(node.publish('late'))).code, 'MERCURE_CLOSED')
  })
}
