// Ways in which pages could be left with a list that is no longer true.
import { stream } from 'fastify-turbo'
import { until } from '../../support/app.js'
import { freshName, relay } from '../../transports/support.js'
import { announces, gate, listOf, listsIn, startSite, untilAcquainted, untilListed, untilOn } from './support.js'

async function recordsIn (engine, name) {
  if (engine.url.startsWith('redis')) return (await engine.run('xrange', `${name}:log`, '-', '+')).map(String)
  return (await engine.run(`SELECT record FROM ${name}`)).map(({ record }) => record)
}

/** A site whose closing stops once its streams have ended, until `finishClosing()`. */
async function slowToClose (t, url, { setUp, mercure }) {
  const [reached, allowed] = [gate(), gate()]
  const site = await startSite(t, url, {
    mercure,
    setUp (app) {
      setUp(app)
      app.addHook('onClose', async () => {
        reached.open()
        await allowed.opened
      })
    }
  })
  t.teardown(allowed.open)
  let closing
  return {
    ...site,
    beginClosing () {
      closing = site.app.close()
      return reached.opened
    },
    finishClosing () {
      allowed.open()
      return closing
    }
  }
}

/** `transport(name)` gives the URL of a new log. */
export function staleLists (t, engine, transport) {
  t.test('a list is told again if it has changed and changed back while its broadcast was under way', async (t) => {
    const url = transport()
    const sent = gate()
    t.teardown(sent.open)
    const slowToReturn = (app) => app.turbo.presence('board', async ({ topic, users }) => {
      await app.turbo.broadcast(topic, stream.update('online', listOf(users)))
      await sent.opened
    })
    const [slow, other] = [await startSite(t, url, { setUp: slowToReturn }), await startSite(t, url, { setUp: announces })]
    await untilAcquainted([slow, other])
    const watcher = await other.open('ann')
    const cy = await other.open('cy')
    await untilListed(watcher, 'ann,cy')
    await slow.open('bob')
    await untilListed(watcher, 'ann,bob,cy')

    cy.close()
    await untilListed(watcher, 'ann,bob')
    await other.turbo.flushBroadcasts()
    await slow.open('cy')
    await untilOn(slow, 'ann,bob,cy')
    sent.open()
    t.ok(await untilListed(watcher, 'ann,bob,cy'))
  })

  t.test('a process that is closing does not leave an older list on the pages', async (t) => {
    const url = transport()
    const [rendering, rendered] = [gate(), gate()]
    t.teardown(rendered.open)
    const slowToRender = (app) => app.turbo.presence('board', async ({ users }) => {
      rendering.open()
      await rendered.opened
      return stream.update('online', listOf(users))
    })
    const stays = await startSite(t, url, { setUp: announces })
    const old = await slowToClose(t, url, { setUp: slowToRender })
    await untilAcquainted([stays, old])
    await old.open('bob')
    await rendering.opened
    await old.beginClosing()

    const watcher = await stays.open('ann')
    await untilListed(watcher, 'ann,bob')
    rendered.open()
    await until(() => listsIn(watcher).includes('bob'))
    t.ok(await untilListed(watcher, 'ann,bob'))
    await old.finishClosing()
  })

  t.test('a user is listed again whose process had gone before another started and told of the rest', async (t) => {
    const url = transport()
    const options = { setUp: announces, mercure: { presence: { linger: 5 } } }
    const [stays, old] = [await startSite(t, url, options), await startSite(t, url, options)]
    await untilAcquainted([stays, old])
    const watcher = await stays.open('ann')
    await old.open('bob')
    await untilListed(watcher, 'ann,bob')
    await old.app.close()

    const successor = await startSite(t, url, options)
    await successor.open('cy')
    await until(() => listsIn(watcher).at(-1).includes('cy'))
    await successor.turbo.flushBroadcasts()
    await stays.open('bob')
    t.ok(await untilListed(watcher, 'ann,bob,cy'))
  })

  t.test("a closed process's users leave the list even if one that never knew them ends its lease", async (t) => {
    const name = freshName()
    const way = await relay(t, engine)
    const stays = await startSite(t, engine.urlFor(name, way.url), { setUp: announces })
    const old = await slowToClose(t, transport(name), { setUp: announces })
    await untilAcquainted([stays, old])
    await old.open('bob')
    await untilOn(stays, 'bob')
    await old.beginClosing()

    const successor = await startSite(t, transport(name), { setUp: announces })
    await untilAcquainted([stays, successor])
    const watcher = await successor.open('ann')
    await untilListed(watcher, 'ann')
    await successor.turbo.flushBroadcasts()
    await stays.open('cy')
    await untilListed(watcher, 'ann,bob,cy')
    await stays.turbo.flushBroadcasts()

    await way.hold()
    await old.finishClosing()
    await until(async () => (await recordsIn(engine, name)).some((record) => record.includes('lease-ended')))
    way.release()
    t.ok(await until(() => !listsIn(watcher).at(-1).includes('bob'), 30000))
  })
}
