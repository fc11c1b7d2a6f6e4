import t from 'tap'
import { benchmarks, benchmarksFor } from './benchmarks.js'
import { accountFor } from './faults/account.js'
import { cutConnections } from './faults/cut-connections.js'
import { killedHub } from './faults/killed-hub.js'
import { Ledger } from './faults/ledger.js'
import { updateNumbered } from './faults/numbered-updates.js'
import { startAudience } from './harness/audience.js'
import { otherHub } from './harness/other-hub.js'
import { withProcesses } from './harness/processes.js'
import { tableRow } from './harness/table.js'

t.setTimeout(240_000)

const toySize = {
  generations: 1,
  warmUps: 0,
  rounds: 1,
  requests: 40,
  updates: 40,
  count: 40,
  subscribers: 5,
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
  for (const benchmark of Object.values(benchmarks)) await fillsItsRows(t, benchmark)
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

t.test('broadcasts to a hub that is killed are delivered or reported', async (t) => {
  const result = await killedHub({ outages: [3000], uptime: 100, timeout: 1000, retryFor: 1000 })
  t.ok(result['broadcasts delivered'] > 0)
  t.ok(result['broadcasts reported'] > 0)
})

t.test('the soak notices each kind of fault', async (t) => {
  const faultsOf = (numbers, mayRead = () => true) => {
    const faults = []
    const ledger = new Ledger({ wants: () => true, mayRead }, (kind, number) => faults.push(`${number} ${kind}`))
    for (const number of numbers) ledger.record(updateNumbered(number).data)
    return faults
  }
  t.same(faultsOf([0, 1, 2]), [])
  t.same(faultsOf([0, 2, 2]), ['1 lost', '2 repeated or out of order'])
  t.same(faultsOf([0], () => false), ['0 delivered without a grant'])

  const taken = (id, ...numbers) => ({ id, topic: 'room', numbers })
  t.equal(accountFor(3, [taken('a', 0, 1), taken('a', 0, 1)], [{ numbers: [2] }]).resent, 1)
  t.throws(() => accountFor(3, [taken('a', 0, 1)], []), /2 was neither delivered nor reported/)
  t.throws(() => accountFor(1, [taken('a', 0), taken('b', 0)], []), /repeated or out of order/)
})
