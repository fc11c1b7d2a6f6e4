import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { accessTo } from '../harness/hub-access.js'
import { withProcesses } from '../harness/processes.js'

/**
 * Publishes numbered updates to subscribers whose connections keep breaking. `updates` is a multiple of `step`, and
 * `step` of 50, so that each step ends with an update for everyone. `maxGrowth` is in bytes.
 */
export const cutConnections = (settings) => withProcesses(async (start) => {
  const { protocol, updates, subscribers, step, maxGrowth, seed } = settings
  const historyCount = step * 10
  const hub = await start('cutting-hub', { protocol, historyCount, seed })
  const audience = await start('resuming-subscribers', { hub: accessTo(hub), cursor: hub.cursor, count: subscribers, seed })
  let published = 0

  async function heapAfter (total) {
    await audience.reach(published, { connected: true })
    for (; published < total; published += step) {
      await hub.publish(published, step)
      // Only what is still in the history can be replayed, so nobody may fall further behind than that.
      await audience.reach(published - historyCount / 2)
    }
    await audience.reach(published, { connected: true })
    return hub.heap()
  }

  // By then the history is full and the code is compiled.
  const before = await heapAfter(Math.max(historyCount, updates * 0.3))
  const since = published
  const after = await heapAfter(updates)
  const { deliveries, connections } = await audience.leave()

  for (let tries = 0; tries < 500 && Object.values(await hub.open()).some(Boolean); tries++) await sleep(20)
  assert.deepEqual(await hub.open(), { subscribers: 0, sockets: 0 }, 'the hub still holds subscribers who have left')
  assert.ok(connections > subscribers, 'no connection was cut')
  assert.ok(after - before <= maxGrowth, `the hub's heap grew from ${before} to ${after} bytes`)
  return {
    updates: published,
    deliveries,
    resumptions: connections - subscribers,
    [`heap in KB after ${since} updates`]: Math.round(before / 1000),
    'heap in KB at the end': Math.round(after / 1000)
  }
})
