// What a log in Redis or Postgres promises to several processes.
import { execFile } from 'node:child_process'
import { setMaxListeners } from 'node:events'
import { promisify } from 'node:util'
import { stream } from 'fastify-turbo'
import { Update } from 'fastify-turbo/mercure'
import { listen, turboApp, until } from '../support/app.js'
import { projectRoot } from '../support/docs.js'
import { failureOf, secret } from '../support/hub.js'
import { freshName, isResumed, numbered, relay, startNode, startWorker, textsUpTo } from './support.js'

export function sharedLog (t, engine) {
  t.test('nodes that start at once agree on one order, which keeps that of each publisher', async (t) => {
    const url = engine.urlFor(freshName())
    const nodes = await Promise.all(numbered(4).map(() => startNode(t, url)))
    const streams = await Promise.all(nodes.map((node) => node.listen()))
    await Promise.all(nodes.map(async (node, index) => {
      for (const data of numbered(50, `${index}:`)) await node.publish(data)
    }))
    await nodes[0].publish('end')

    const [first, ...others] = await Promise.all(streams.map((each) => each.upTo('end')))
    for (const other of others) t.strictSame(other, first)
    for (const index of nodes.keys()) t.strictSame(first.filter((data) => data.startsWith(`${index}:`)), numbered(50, `${index}:`))
    t.strictSame(nodes.map((node) => node.warnings()), ['', '', '', ''])
  })

  t.test('a cursor resumes on a node that has just started, after all the others have gone', async (t) => {
    const url = engine.urlFor(freshName())
    const old = await startNode(t, url)
    const cursors = [old.hub.cursor, await old.publish('before'), old.hub.cursor]
    await Promise.all([...numbered(450), 'end'].map((data) => old.publish(data)))
    await old.app.close()

    const fresh = await startNode(t, url)
    t.equal(fresh.hub.cursor, old.hub.cursor)
    const replays = await Promise.all(cursors.map(async (cursor) => (await fresh.listen(cursor)).upTo('end')))
    t.strictSame(replays, [['before', ...numbered(450)], numbered(450), numbered(450)])
  })

  t.test('a cursor resumes on a node that is behind', async (t) => {
    const name = freshName()
    const way = await relay(t, engine)
    const [ahead, behind] = [await startNode(t, engine.urlFor(name)), await startNode(t, engine.urlFor(name, way.url))]
    await way.hold()
    const cursors = [await ahead.publish('seen'), ahead.hub.cursor]
    await ahead.publish('missed')
    t.not(behind.hub.cursor, ahead.hub.cursor)

    const resuming = Promise.all(cursors.map((cursor) => behind.listen(cursor)))
    await until(() => behind.app.logs.filter(({ msg }) => msg === 'incoming request').length === 2)
    way.release()
    const streams = await resuming
    await ahead.publish('end')
    t.strictSame(streams.map(isResumed), [true, true])
    for (const each of streams) t.strictSame(await each.upTo('end'), ['missed'])
  })

  t.test('a subscriber that hops between nodes loses and repeats nothing', async (t) => {
    const url = engine.urlFor(freshName())
    const nodes = await Promise.all(numbered(3).map(() => startNode(t, url)))
    const heard = []
    let cursor = nodes[0].hub.cursor
    for (let hop = 0; hop < 15; hop++) {
      const publishing = Promise.all(numbered(20, `${hop}:`).map((data) => nodes[hop % 3].publish(data)))
      const each = await nodes[(hop + 1) % 3].listen(cursor)
      await until(() => each.events.length > 0)
      heard.push(...each.events.map(({ data }) => data))
      cursor = each.events.at(-1).id
      each.close()
      await publishing
    }
    await nodes[0].publish('end')
    heard.push(...await (await nodes[2].listen(cursor)).upTo('end'))
    t.strictSame(heard, numbered(15).flatMap((hop) => numbered(20, `${hop}:`)))
  })

  t.test("the app's own client serves as a transport, and is left open", async (t) => {
    const name = freshName()
    const { client, isUsable } = engine.client(t)
    const own = await startNode(t, { client, ...engine.settingsFor(name) })
    const [other, bare] = [await startNode(t, { url: engine.url, ...engine.settingsFor(name) }), await startNode(t, client)]
    const [near, apart] = [await other.listen(), await bare.listen()]
    await own.publish('named')
    for (const node of [own, bare]) await node.publish('end')
    t.strictSame(await near.upTo('end'), ['named'])
    t.strictSame(await apart.upTo('end'), [], 'an app under another name hears nothing')
    await Promise.all([own.app.close(), bare.app.close()])
    t.ok(await isUsable())
  })

  t.test('a worker publishes with the URL alone, and ends by itself', async (t) => {
    const url = engine.urlFor(freshName())
    const node = await startNode(t, undefined, { env: { MERCURE_TRANSPORT_URL: url } })
    const page = await node.listen()
    const script = `import { createHelpers, stream } from 'fastify-turbo'
      const { broadcast } = createHelpers()
      await broadcast('news', stream.append('list', 'awaited'), { public: true })
      broadcast('news', stream.append('list', 'end'), { public: true })`
    const options = { cwd: projectRoot, env: { MERCURE_TRANSPORT_URL: url }, timeout: 60000 }
    await promisify(execFile)(process.execPath, ['--input-type=module', '-e', script], options)
    t.strictSame(await textsUpTo(page, 'end'), ['awaited'])
  })

  t.test('a node that closes publishes the broadcast of a handler whose client has gone', async (t) => {
    const name = freshName()
    const transport = engine.urlFor(name)
    const page = await (await startNode(t, transport)).listen()
    const app = await turboApp(t, { mercure: { transport, jwt: { secret } } })
    const leaving = new AbortController()
    app.post('/', async (request, reply) => {
      leaving.abort()
      await new Promise((resolve) => app.server.once('close', resolve))
      // Longer than closing takes when it waits for nothing.
      await engine.count(name)
      return reply.broadcast('news', stream.append('list', 'end'), { public: true }).send()
    })
    await failureOf(fetch(await listen(app), { method: 'POST', signal: leaving.signal }))
    await app.close()
    t.strictSame(await textsUpTo(page, 'end'), [])
  })

  t.test('subscription events reach every node, while each lists only its own subscribers', async (t) => {
    const url = engine.urlFor(freshName())
    const [one, two] = [await startNode(t, url, { subscriptions: true }), await startNode(t, url, { subscriptions: true })]
    const watcher = await one.listen(undefined, { topic: '*', token: await two.hub.subscriberToken({ subscribe: '*' }) })
    await two.listen()
    t.equal((await one.hub.subscriptions('news')).subscriptions.length, 0)
    t.equal((await two.hub.subscriptions('news')).subscriptions.length, 1)
    await two.app.close()
    const states = () => watcher.events.map(({ data }) => JSON.parse(data)).filter(({ topic }) => topic === 'news')
    await until(() => states().length === 2)
    t.strictSame(states().map(({ active }) => active), [true, false])
  })

  t.test('the engine keeps no more than the limits, by count and by bytes', async (t) => {
    const [counted, weighed] = [freshName(), freshName()]
    const byCount = startWorker(t, engine.urlFor(counted), { limits: { historyCount: 1100 } })
    await Promise.all(numbered(1500).map((data) => byCount.publish(data)))
    t.equal(await engine.count(counted), 1100)
    const byBytes = startWorker(t, engine.urlFor(weighed), { limits: { historyBytes: 5000000 } })
    await Promise.all(numbered(9).map(() => byBytes.publish('x'.repeat(900000))))
    t.equal(await engine.count(weighed), 5)
  })

  t.test('a publish is refused when too much waits for the engine, and one that is aborted meanwhile is not sent', async (t) => {
    const name = freshName()
    const { hub } = startWorker(t, engine.urlFor(name))
    const giveUp = new AbortController()
    setMaxListeners(0, giveUp.signal)
    const update = new Update('news', 'x'.repeat(1000000))
    const failures = numbered(35).map(() => failureOf(hub().publish(update, { signal: giveUp.signal })))
    giveUp.abort()
    const codes = (await Promise.all(failures)).map(({ code }) => code)
    t.strictSame(codes, [...Array(33).fill('MERCURE_ABORTED'), 'MERCURE_QUEUE_FULL', 'MERCURE_QUEUE_FULL'])
    await until(() => hub().publish(update).catch(() => false))
    t.equal(await engine.count(name), 1)
  })
}
