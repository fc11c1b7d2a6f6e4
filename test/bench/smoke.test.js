import t from 'tap'
import { needsBrowser } from '../support/browser.js'
import { benchmarks, benchmarksFor } from './benchmarks.js'
import { accountFor } from './faults/account.js'
import { cutConnections } from './faults/cut-connections.js'
import { hoppingSubscribers } from './faults/hopping-subscribers.js'
import { killedHub } from './faults/killed-hub.js'
import { Ledger } from './faults/ledger.js'
import { tinyChunks, unwantedFiles } from './faults/memory/bodies.js'
import { updateNumbered } from './faults/numbered-updates.js'
import { assertOneOrder } from './faults/one-order.js'
import { reconnects } from './faults/reconnects.js'
import { startAudience } from './harness/audience.js'
import { needsEngines } from './harness/engines.js'
import { otherHub } from './harness/other-hub.js'
import { withProcesses } from './harness/processes.js'
import { tableRow } from './harness/table.js'

t.setTimeout(900_000)

const toySize = {
  generations: 1,
  warmUps: 0,
  rounds: 1,
  requests: 40,
  updates: 40,
  count: 40,
  subscribers: 6,
  publishers: 4,
  burst: 3,
  bursts: 2,
  many: 20,
  few: 2,
  rowsInRound: 20
}

async function fillsItsRows (t, { measure, size, rows }, hub) {
  const samples = await measure({ ...size, ...toySize }, hub)
  for (const { work, ours = 'ours', theirs = 'theirs' } of rows) {
    t.ok(Number.isFinite(samples[0][ours]) && Number.isFinite(samples[0][theirs]), work)
  }
}

t.test('every benchmark measures both sides of its rows', async (t) => {
  for (const [name, benchmark] of Object.entries(benchmarks)) {
    const needs = { ...needsEngines(benchmark.engines), ...benchmark.inBrowser && needsBrowser }
    await t.test(name, needs, (t) => fillsItsRows(t, benchmark))
  }
})

t.test('a hub can be named by its URL', (t) => withProcesses(async (start) => {
  const { url, secret } = await start('embedded-hub', { protocol: '1.0' })
  const hub = otherHub({ BENCH_HUB_URL: url, BENCH_HUB_SECRET: secret, BENCH_HUB_PROTOCOL: '1.0' })
  const { broadcasts, bursts } = benchmarksFor(hub)
  for (const benchmark of [broadcasts, bursts]) await fillsItsRows(t, benchmark, hub)
  t.throws(() => otherHub({ BENCH_HUB_URL: 'https://hub.invalid', BENCH_HUB_SECRET: secret }), /loopback only/)
}))

t.test('a row gives the median ratio, its quartiles and the verdict', async (t) => {
  const samples = [10, 20, 30, 40, 500].map((ours) => ({ ours, theirs: 60 }))
  const row = { work: 'a', beside: 'b' }
  t.equal(tableRow({ ...row, atMost: 0.6 }, samples), '| a | 30 µs | b | 60 µs | 0.50x (0.33–0.67) | at most 0.6x: met |')
  t.equal(tableRow({ ...row, atLeast: 3 }, samples), '| a | 30 µs | b | 60 µs | 2.00x cheaper (1.50–3.00) | at least 3x: **missed** |')
  t.match(tableRow({ ...row, ours: 'theirs', theirs: 'ours', atMostMore: 20 }, samples), '| at most 20 µs more: **missed** |')
})

t.test('a benchmark fails when the work was not done', (t) => withProcesses(async (start) => {
  const [app, load, hub] = await Promise.all([start('reply-app'), start('http-load', { connections: 1 }), start('embedded-hub')])
  const body = '{"id":8,"title":"Write docs & ship","done":false}'
  await t.rejects(load.send(app.origin, { path: '/tasks/7' }, { status: 200, body }, 1), /not the one expected/)

  const skipping = await startAudience(start, hub, { size: 200 })
  await t.rejects(skipping(1, (feed) => hub.publish(feed, 1, 1)), /Update 1 arrived in place of 0/)
  const shortening = await startAudience(start, hub, { size: 200 })
  await t.rejects(shortening(1, (feed) => hub.publish({ ...feed, size: 199 }, 0, 1)), /damaged/)
}))

t.test('subscribers whose connections are cut get every update once', async (t) => {
  const result = await cutConnections({ protocol: '0.x', updates: 1000, subscribers: 8, step: 50, maxGrowth: 5e6, seed: 1 })
  t.equal(result.updates, 1000)
  t.ok(result.deliveries > 1000)
})

for (const engine of ['Redis', 'Postgres']) {
  t.test(`subscribers who hop between nodes on ${engine} get every update once`, needsEngines([engine]), async (t) => {
    const result = await hoppingSubscribers({ engine, updates: 1500, subscribers: 21, restarts: 2, seed: 1 })
    t.ok(result.deliveries > 1500)
    t.ok(result['hops to another node'] > 0)
  })
}

t.test('broadcasts to a hub that is killed are delivered or reported', async (t) => {
  const result = await killedHub({ outages: [3000], uptime: 100, timeout: 1000, retryFor: 1000 })
  t.ok(result['broadcasts delivered'] > 0)
  t.ok(result['broadcasts reported'] > 0)
})

t.test('pages come back to a node that has just started', needsEngines(['Redis']), async (t) => {
  const result = await reconnects({ pages: 20, maxTime: Infinity, maxLatency: Infinity })
  t.ok(result['other requests'] > 0)
})

t.test('bodies in chunks of one byte take about their size', async (t) => {
  const result = await tinyChunks({ size: 150_000, each: 1 })
  t.equal(result.bodies, 3)
  t.ok(result['MB held under the load'] < 4)
})

t.test('files that no field takes are not held', async (t) => {
  const result = await unwantedFiles({ megabytes: 12, each: 1 })
  t.equal(result.uploads, 3)
  t.ok(result['MB held under the load'] < 5)
})

t.test('the soak notices each kind of fault', async (t) => {
  const faultsOf = (numbers, mayRead = () => true, publishers = 1) => {
    const faults = []
    const fault = (kind, number) => faults.push(`${number} ${kind}`)
    const ledger = new Ledger({ wants: () => true, mayRead }, fault, publishers)
    for (const number of numbers) ledger.record(updateNumbered(number).data)
    return faults
  }
  t.same(faultsOf([0, 1, 2]), [])
  t.same(faultsOf([0, 2, 2]), ['1 lost', '2 repeated or out of order'])
  t.same(faultsOf([0], () => false), ['0 delivered without a grant'])
  t.same(faultsOf([50, 0, 51, 1], undefined, 2), [])
  t.same(faultsOf([51, 0, 50], undefined, 2), ['50 lost', '50 repeated or out of order'])

  t.doesNotThrow(() => assertOneOrder([[50, 1], [50, 0, 51, 1]]))
  t.throws(() => assertOneOrder([[50, 0, 51, 1], [0, 50]]), /Subscriber 1 got update 50 after 0/)
  t.throws(() => assertOneOrder([[0, 1], [50]]), /No subscriber got every update/)

  const taken = (id, ...numbers) => ({ id, topic: 'room', numbers })
  t.equal(accountFor(3, [taken('a', 0, 1), taken('a', 0, 1)], [{ numbers: [2] }]).resent, 1)
  t.throws(() => accountFor(3, [taken('a', 0, 1)], []), /2 was neither delivered nor reported/)
  t.throws(() => accountFor(1, [taken('a', 0), taken('b', 0)], []), /repeated or out of order/)
  t.throws(() => accountFor(2, [taken('b', 1), taken('a', 0)], []), /0 is repeated or out of order/)
  t.equal(accountFor(2, [taken('b', 1), taken('a', 0)], [{ numbers: [0] }]).delivered.size, 2)
})
