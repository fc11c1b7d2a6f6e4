import { stream } from 'fastify-turbo'
import { until } from '../../support/app.js'
import { protocols } from '../../support/hub.js'
import { textsUpTo } from '../../transports/support.js'
import { announces, idsOn, listsIn, say, untilAcquainted, untilListed, untilOn } from './support.js'

/** `sites(t, options)` gives two processes of one app. On a log in memory, they are the same one. */
export function beingPresent (t, sites) {
  for (const protocol of protocols) {
    t.test(`${protocol}: a user is listed once over tabs and processes, until the last tab has closed`, async (t) => {
      const [one, two] = await sites(t, { mercure: { protocol } })
      const tabs = [await one.open('ann', { name: 'Ann' }), await two.open('ann', { name: 'Ann' })]
      const bob = await two.open('bob')
      await two.open('cy', { topics: [['board', 8]] })
      await untilOn(one, 'ann,bob')
      t.strictSame(await one.turbo.whoIsOn(['board', 7]), [{ id: 'ann', payload: { name: 'Ann' } }, { id: 'bob', payload: undefined }])

      tabs[1].close()
      bob.close()
      await untilOn(two, 'ann')
      tabs[0].close()
      await untilOn(two, '')
      t.equal(await idsOn(one, ['board', 8]), 'cy')
    })
  }

  t.test('each change is broadcast once, and a second tab, a visit or a move is none', async (t) => {
    const [one, two] = await sites(t, { setUp: announces, mercure: { presence: { linger: 6 } } })
    await untilAcquainted([one, two])
    const watcher = await one.open('ann')
    await untilListed(watcher, 'ann')
    // Until its broadcast is over, a process takes another's change for one that it may have overwritten.
    await one.turbo.flushBroadcasts()
    const first = await two.open('bob')
    await untilListed(watcher, 'ann,bob')
    const second = await two.open('bob')
    const cy = await two.open('cy')
    await untilListed(watcher, 'ann,bob,cy')

    first.close()
    second.close()
    await one.open('bob')
    // His seat on the other process has ended by the time that this one has.
    cy.close()
    await untilListed(watcher, 'ann,bob')
    await say(two, 'end')
    await textsUpTo(watcher, 'end')
    t.strictSame(listsIn(watcher), ['ann', 'ann,bob', 'ann,bob,cy', 'ann,bob'])
  })

  t.test('the function gets the topics under its parts and no others, and a new payload is a change', async (t) => {
    const changes = []
    const setUp = (app) => app.turbo.presence(['board', 7], (change) => { changes.push(change) })
    const [one, two] = await sites(t, { setUp })
    await untilAcquainted([one, two])
    await one.open('ann', { name: 'Ann', topics: [['board', 70], ['board'], ['board', 7, 'a/b é']] })
    await until(() => changes.length === 1)
    await two.open('ann', { name: 'Anne', topics: [['board', 7, 'a/b é']] })
    await until(() => changes.length === 2)
    t.strictSame(changes, ['Ann', 'Anne'].map((name) => ({ topic: ['board', '7', 'a/b é'], users: [{ id: 'ann', payload: { name } }] })))
  })

  t.test('a guest, a public source and a topic that the token does not grant put nobody on the list', async (t) => {
    const [one, two] = await sites(t)
    await two.open(undefined)
    await two.open('bob', { isPublic: true })
    const elsewhere = await two.ticket('cy', { topics: [['board', 8]] })
    await two.connect({ ...elsewhere, url: (await two.ticket('ann')).url })
    await two.open('ann')
    await until(() => idsOn(one))
    t.equal(await idsOn(one), 'ann')
  })

  t.test('a user who is disconnected and denied leaves the list', async (t) => {
    const [one, two] = await sites(t, { setUp: announces })
    const watcher = await one.open('ann')
    await two.open('bob')
    await untilListed(watcher, 'ann,bob')
    await one.turbo.disconnect('bob')
    t.ok(await untilListed(watcher, 'ann'))
  })

  t.test('a slow render does not leave an older list on the pages', async (t) => {
    let finish
    const slow = new Promise((resolve) => { finish = resolve })
    let isRendering = false
    const setUp = (app) => app.turbo.presence('board', async ({ users }) => {
      const ids = users.map(({ id }) => id).join()
      isRendering ||= ids === 'ann'
      if (ids === 'ann') await slow
      return stream.update('online', ids)
    })
    const [one, two] = await sites(t, { setUp })
    await untilAcquainted([one, two])
    const watcher = await one.open('ann')
    await until(() => isRendering)
    await two.open('bob')
    await (one === two ? untilOn(one, 'ann,bob') : untilListed(watcher, 'ann,bob'))
    finish()
    await until(() => listsIn(watcher).includes('ann'))
    t.ok(await untilListed(watcher, 'ann,bob'))
  })
}
