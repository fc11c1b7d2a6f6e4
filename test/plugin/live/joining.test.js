// Broadcasts that wait together may leave as one update. These must not.
import { stream } from 'fastify-turbo'
import { MockHub } from 'fastify-turbo/mercure'
import { parseStreams } from 'fastify-turbo/testing'
import t from 'tap'
import { turboApp, until } from '../../support/app.js'

/**
 * An app whose hub is busy with `first` on the topic `news`, so that later broadcasts wait together. `release()` lets
 * them go, and gives the updates that followed the first.
 */
async function appWithBusyHub (t, first = stream.remove('first')) {
  let finishFirst
  const hub = new MockHub(() => finishFirst ? undefined : new Promise((resolve) => { finishFirst = resolve }))
  const app = await turboApp(t, { mercure: hub })
  app.post('/books', { config: { mercure: { topics: 'news' } } }, (request) => request.body)
  await app.ready()
  app.turbo.broadcast('news', first)
  await until(() => finishFirst)

  async function release () {
    finishFirst()
    await app.turbo.flushBroadcasts()
    return hub.updates.slice(1)
  }
  return { app, broadcast: (streams, options) => app.turbo.broadcast('news', streams, options), release }
}

const streamsIn = (updates) => updates.flatMap((update) => parseStreams(update))
const actionsIn = (updates) => streamsIn(updates).map(({ action }) => action)

t.test('a JSON update is joined neither to streams nor to other JSON', async (t) => {
  const { app, broadcast, release } = await appWithBusyHub(t)
  broadcast(stream.remove('before'))
  await app.inject({ method: 'POST', url: '/books', body: { id: 1 } })
  await app.inject({ method: 'POST', url: '/books', body: { id: 2 } })
  broadcast(stream.remove('after'))
  t.strictSame((await release()).map(({ data }) => data), [
    await app.turbo.renderStreams(stream.remove('before')),
    '{"id":1}',
    '{"id":2}',
    await app.turbo.renderStreams(stream.remove('after'))
  ])
})

for (const audiences of [['private', 'public'], ['public', 'private']]) {
  t.test(`a ${audiences[0]} refresh does not stand for a ${audiences[1]} one`, async (t) => {
    const { broadcast, release } = await appWithBusyHub(t)
    for (const audience of audiences) broadcast(stream.refresh(), { public: audience === 'public' })
    const updates = await release()
    t.strictSame(updates.map((update) => update.private ? 'private' : 'public'), audiences)
    t.strictSame(actionsIn(updates), ['refresh', 'refresh'])
  })
}

t.test('a refresh does not stand for one with other options', async (t) => {
  const { broadcast, release } = await appWithBusyHub(t)
  broadcast(stream.refresh({ method: 'morph' }))
  broadcast(stream.refresh({ method: 'replace' }))
  t.strictSame(streamsIn(await release()).map(({ method }) => method), ['morph', 'replace'])
})

t.test('a refresh that has left for the hub does not stand for a later one', async (t) => {
  const { broadcast, release } = await appWithBusyHub(t, stream.refresh())
  broadcast(stream.refresh())
  t.strictSame(actionsIn(await release()), ['refresh'])
})

t.test('a refresh does not overtake a stream to join an earlier refresh', async (t) => {
  const { broadcast, release } = await appWithBusyHub(t)
  broadcast(stream.refresh())
  broadcast(stream.remove('row'))
  broadcast(stream.refresh())
  t.strictSame(actionsIn(await release()).slice(-2), ['remove', 'refresh'])
})

t.test('streams that come with a refresh are sent each time, however alike', async (t) => {
  const { broadcast, release } = await appWithBusyHub(t)
  const streams = [stream.refresh(), stream.append('log', 'One more')]
  broadcast(streams)
  broadcast(streams)
  t.strictSame(actionsIn(await release()).filter((action) => action === 'append'), ['append', 'append'])
})
