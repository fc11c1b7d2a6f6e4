// What a log in Redis or Postgres does when its engine fails it.
import { stream } from 'fastify-turbo'
import { Update } from 'fastify-turbo/mercure'
import { listen, turboApp, until } from '../support/app.js'
import { password } from '../support/engines/server.js'
import { failureOf, secret } from '../support/hub.js'
import { freshName, isResumed, numbered, relay, startNode, startWorker, textsUpTo } from './support.js'

/** A node with a subscriber, on a way to the engine that can be held. */
async function watchedNode (t, engine, name) {
  const way = await relay(t, engine)
  const node = await startNode(t, engine.urlFor(name, way.url))
  return { way, node, page: await node.listen() }
}

async function assertNoticed (t, { node, page }, cursors, warning) {
  await page.ended
  t.equal(page.response.complete, false, 'the stream is broken off, and does not end as if it had brought everything')
  await until(() => warning.test(node.warnings()))
  for (const cursor of cursors) t.equal((await node.listen(cursor)).headers['last-event-id'], 'earliest', cursor)
  const again = await node.listen(node.hub.cursor)
  await node.publish('end')
  t.strictSame(await again.upTo('end'), [])
}

export function faults (t, engine) {
  t.test('a publish whose answer was lost is tried again, and delivered once', async (t) => {
    const { way, node, page } = await watchedNode(t, engine, freshName())
    await node.publish('warm')
    way.loseAnswerTo('doubtful')
    for (const text of ['doubtful', 'end']) await node.app.turbo.broadcast('news', stream.append('list', text), { public: true })
    t.ok(way.hasLostAnswer())
    t.strictSame(await textsUpTo(await node.listen('earliest'), 'end'), ['doubtful'])
    page.close()
  })

  t.test('a publish can be aborted while it waits to read its own update back', async (t) => {
    const name = freshName()
    const { way, node } = await watchedNode(t, engine, name)
    await node.publish('warm')
    const before = await engine.count(name)
    const giveUp = new AbortController()
    way.holdAfter('doubtful')
    const failure = failureOf(node.hub.publish(new Update('news', 'doubtful'), { signal: giveUp.signal }))
    await until(async () => await engine.count(name) > before)
    // The engine's answer to the write comes no later than this one.
    await engine.count(name)
    giveUp.abort()
    t.equal((await failure).code, 'MERCURE_ABORTED')
    way.release()
  })

  t.test('an update that is published again with its id, anywhere, is delivered once', async (t) => {
    const url = engine.urlFor(freshName())
    const [node, worker] = [await startNode(t, url), startWorker(t, url)]
    const page = await node.listen()
    await Promise.all([node, node, worker].map((each) => each.publish('job', { id: 'job-1' })))
    t.equal(await worker.publish('job', { id: 'job-1' }), 'job-1')
    await node.publish('end')
    t.strictSame(await page.upTo('end'), ['job'])
  })

  for (const harm of ['wipe', 'loseHead']) {
    t.test(`a log that was emptied (${harm}) is noticed, even when it has grown past the reader again`, async (t) => {
      const name = freshName()
      const watched = await watchedNode(t, engine, name)
      const cursors = [watched.node.hub.cursor, await watched.node.publish('a'), watched.node.hub.cursor]
      await watched.way.hold()
      await engine[harm](name)
      const worker = startWorker(t, engine.urlFor(name))
      for (const data of numbered(3)) await worker.publish(data)
      watched.way.release()
      await assertNoticed(t, watched, cursors, /was emptied/)
    })
  }

  for (const regrowth of [0, 1, 3]) {
    t.test(`a log that was rolled back by one entry, and has had ${regrowth} since, is noticed on every node`, async (t) => {
      const name = freshName()
      const watched = await watchedNode(t, engine, name)
      const cursors = [await watched.node.publish('kept'), watched.node.hub.cursor]
      const rollBack = await engine.snapshot(name)
      cursors.push(await watched.node.publish('lost'), watched.node.hub.cursor)
      await watched.way.hold()
      await rollBack()
      const unaware = await startNode(t, engine.urlFor(name))
      for (const data of numbered(regrowth)) await unaware.publish(data)
      watched.way.release()
      await assertNoticed(t, watched, cursors, /was rolled back/)
      t.notOk(isResumed(await unaware.listen(cursors[0])), 'a cursor from before the lost entry does not resume on a node that never saw it')
    })
  }

  t.test('a log that was trimmed past a reader is noticed', async (t) => {
    const name = freshName()
    const watched = await watchedNode(t, engine, name)
    const cursors = [await watched.node.publish('a'), watched.node.hub.cursor]
    const worker = startWorker(t, engine.urlFor(name), { limits: { historyCount: 1000 } })
    await watched.way.hold()
    await Promise.all(numbered(1001).map((data) => worker.publish(data)))
    watched.way.release()
    await assertNoticed(t, watched, cursors, /was trimmed/)
  })

  t.test('a log in a later format is refused, and left as it is', async (t) => {
    const name = freshName()
    const worker = startWorker(t, engine.urlFor(name))
    await worker.publish('a')
    await engine.setFormat(name, 2)
    const refusal = { code: 'MERCURE_INVALID_CONFIG', message: /has format "?2"?, and this release reads format 1/ }
    t.match(await failureOf(startNode(t, engine.urlFor(name))), refusal)
    t.match(await failureOf(worker.publish('b')), refusal)
    t.equal(await engine.count(name), 1)
  })

  t.test('an engine that goes silent ends the streams, and sends no heartbeat meanwhile', async (t) => {
    const way = await relay(t, engine)
    const node = await startNode(t, engine.urlFor(freshName(), way.url), { heartbeat: 1 })
    const page = await node.listen()
    await way.hold()
    const heard = page.text.length
    await page.ended
    t.ok(page.text.length - heard <= ':\n:\n'.length, 'but for what was on its way')
    t.match(node.warnings(), /did not answer within 5000 ms/)
    way.release()
    t.ok(await until(async () => isResumed(await node.listen(node.hub.cursor))))
  })

  t.test('while the engine is down, replies succeed and pages are not live; then they resume and miss nothing', async (t) => {
    t.teardown(() => engine.start())
    const transport = engine.urlFor(freshName())
    const node = await startNode(t, transport)
    const writer = await turboApp(t, { mercure: { transport, jwt: { secret } }, broadcasts: { retryFor: 120000 } })
    writer.post('/:text', (request, reply) => reply.broadcast('news', stream.append('list', request.params.text), { public: true }).send())
    const origin = await listen(writer)
    const cursor = await node.publish('before')
    const page = await node.listen()

    await engine.stop()
    for (const text of ['a', 'b']) t.equal((await fetch(`${origin}/${text}`, { method: 'POST' })).status, 200)
    await page.ended
    t.equal((await node.listen(cursor)).status, 503)
    t.equal((await failureOf(node.publish('refused'))).code, 'MERCURE_UNREACHABLE')
    const token = await node.hub.subscriberToken({ publish: '*' })
    const post = { method: 'POST', headers: { authorization: `Bearer ${token}` }, body: new URLSearchParams({ topic: 'news' }) }
    t.equal((await fetch(node.url, post)).status, 503)

    await engine.start()
    await fetch(`${origin}/end`, { method: 'POST' })
    await until(() => /can be read again/.test(node.warnings()))
    t.strictSame(await textsUpTo(await node.listen(cursor), 'end'), ['a', 'b'])
    t.match(node.warnings(), /cannot read its log/)
    t.notMatch(JSON.stringify([node.app.logs, writer.logs]), password.slice(-10))
  })
}
