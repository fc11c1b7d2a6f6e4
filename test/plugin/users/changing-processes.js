import { fork } from 'node:child_process'
import { once } from 'node:events'
import { until } from '../../support/app.js'
import { subscribe } from '../../support/hub.js'
import { seeded } from '../../support/random.js'
import { startWorker, textsUpTo } from '../../transports/support.js'
import { announces, idsOn, listsIn, say, startSite, untilAcquainted, untilListed, untilOn } from './support.js'

/** `transport(name)` gives the URL of a new log. */
export function changingProcesses (t, engine, transport) {
  /** A site with Ann on it, and Bob on a process of its own. */
  async function withChild (t) {
    const url = transport()
    const site = await startSite(t, url, { setUp: announces })
    const options = { env: { TRANSPORT: url }, execArgv: [], timeout: 120000, killSignal: 'SIGKILL' }
    const child = fork(new URL('node-process.js', import.meta.url), options)
    t.teardown(() => child.kill('SIGKILL'))
    const [origin] = await once(child, 'message')

    const watcher = await site.open('ann')
    const ticket = await site.ticket('bob')
    await subscribe(t, origin + ticket.url, { token: ticket.token })
    await untilListed(watcher, 'ann,bob')
    return { child, site, watcher }
  }

  t.test("a killed process's users leave by themselves", async (t) => {
    const { child, site, watcher } = await withChild(t)
    child.kill('SIGKILL')
    await untilListed(watcher, 'ann')
    t.equal(await idsOn(site), 'ann')
  })

  t.test('the users of a process that froze for longer than its lease come back with it', async (t) => {
    const { child, watcher } = await withChild(t)
    child.kill('SIGSTOP')
    await untilListed(watcher, 'ann')
    child.kill('SIGCONT')
    t.ok(await untilListed(watcher, 'ann,bob'))
  })

  t.test('a rolling deploy changes no list, and those who do not come back leave long before the lease ends', async (t) => {
    const url = transport()
    const options = { setUp: announces, mercure: { presence: { linger: 6, lease: 600 } } }
    const [stays, old] = [await startSite(t, url, options), await startSite(t, url, options)]
    await untilAcquainted([stays, old])
    const watcher = await stays.open('ann')
    // If two processes tell of arrivals at once, the older list may come second, and is then put right.
    await untilListed(watcher, 'ann')
    await old.open('bob')
    await old.open('cy')
    await untilListed(watcher, 'ann,bob,cy')
    const successor = await startSite(t, url, options)
    await untilOn(successor, 'ann,bob,cy')

    await old.app.close()
    await successor.open('bob')
    await untilListed(watcher, 'ann,bob')
    const lists = listsIn(watcher)
    t.strictSame([...new Set(lists.slice(lists.indexOf('ann,bob,cy')))], ['ann,bob,cy', 'ann,bob'])
  })

  t.test('a process that never asks reports its users all the same, even if it starts later', async (t) => {
    const url = transport()
    const asking = await startSite(t, url, { mercure: { presence: { lease: 600 } } })
    await idsOn(asking)
    await until(() => asking.hub.cursor.endsWith('.1'))
    await (await startSite(t, url)).open('bob')
    t.ok(await untilOn(asking, 'bob'))
  })

  t.test('an app that never asks writes nothing of its users', async (t) => {
    const site = await startSite(t, transport('silent'))
    const feed = await site.open('ann')
    await say(site, 'end')
    await textsUpTo(feed, 'end')
    await site.app.close()
    t.equal(await engine.count('silent'), 1)
  })

  t.test('a process that starts learns of more users than one report holds', async (t) => {
    const url = transport()
    const busy = await startSite(t, url)
    const topics = Array.from({ length: 100 }, (_, index) => ['board', index])
    for (const user of ['ann', 'bob']) await busy.open(user, { topics, name: 'n'.repeat(3000) })
    const fresh = await startSite(t, url)
    await untilOn(fresh, 'ann,bob', topics.at(-1))
    t.strictSame([...new Set(await Promise.all(topics.map((topic) => idsOn(fresh, topic))))], ['ann,bob'])
  })

  t.test('a worker disconnects a user', async (t) => {
    const url = transport()
    const site = await startSite(t, url)
    const ticket = await site.ticket('ann')
    const feed = await site.connect(ticket)
    await startWorker(t, url).disconnect('ann')
    await feed.ended
    t.match(await site.connect(ticket), { status: 401 })
  })

  t.test('while the engine is down whoIsOn() answers and disconnect() rejects, and the list recovers', async (t) => {
    const url = transport()
    const [one, two] = [await startSite(t, url), await startSite(t, url)]
    const feed = await two.open('ann')
    await untilOn(one, 'ann')
    await engine.stop()
    try {
      t.strictSame(await one.turbo.whoIsOn('lobby'), [])
      await t.rejects(one.turbo.disconnect('ann'), { code: 'MERCURE_UNREACHABLE' })
      await feed.ended
    } finally {
      await engine.start()
    }
    await two.open('bob')
    t.ok(await untilOn(one, 'bob'))
  })

  t.test('after random arrivals, departures, deploys and wipes, every process and page has the true list', async (t) => {
    const url = transport('storm')
    const random = seeded(17)
    const start = () => startSite(t, url, { setUp: announces, mercure: { presence: { linger: 1, lease: 10 } } })
    const sites = [await start(), await start(), await start()]
    const tabs = []
    const connect = async (tab) => { tab.feed = await random.pick(sites).open(tab.user) }

    for (let step = 1; step <= 120; step++) {
      if (step === 60) {
        await engine.wipe('storm')
      } else if (step % 25 === 0) {
        await sites.shift().app.close()
        sites.push(await start())
      } else if (tabs.length > 3 && random.chance()) {
        tabs.splice(tabs.indexOf(random.pick(tabs)), 1)[0].feed.close()
      } else {
        tabs.push({ user: random.pick([...'abcdefghijkl']) })
      }
      for (const tab of tabs) if (tab.feed?.response.closed ?? true) await connect(tab)
    }

    const last = await sites[0].open('z')
    await until(async () => {
      for (const tab of tabs) if (tab.feed.response.closed) await connect(tab)
      const truth = [...new Set(tabs.map(({ user }) => user)), 'z'].sort().join()
      const seen = [listsIn(last).at(-1), ...await Promise.all(sites.map((site) => idsOn(site)))]
      return seen.every((ids) => ids === truth)
    }, 60000)
    t.ok(tabs.length > 0)
  })
}
