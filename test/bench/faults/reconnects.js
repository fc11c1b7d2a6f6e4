import assert from 'node:assert/strict'
import { until } from '../../support/app.js'
import { freePort } from '../../support/hub.js'
import { withEngine } from '../harness/engines.js'
import { withProcesses } from '../harness/processes.js'
import { quantile } from '../harness/table.js'

/**
 * Kills a node under its pages and starts another on its port, while someone else asks the new one for a small page.
 * The log is in Redis, so each page resumes from its cursor. The limits are in milliseconds.
 */
export const reconnects = ({ pages, maxTime, maxLatency }) => withEngine('Redis', {}, (redis) => withProcesses(async (start) => {
  const options = { port: await freePort(), transport: redis.url }
  const [old, bystander] = await Promise.all([start('live-app', options), start('bystander')])
  await start('returning-pages', { url: old.url, count: pages })
  await until(async () => await old.connected() === pages)

  const killedAt = performance.now()
  await old.kill()
  const app = await start('live-app', options)
  await bystander.begin(`${app.url}/other`, 10)
  await until(async () => await app.connected() === pages, 100_000)
  const time = Math.round(performance.now() - killedAt)

  const { times, failed } = await bystander.end()
  const [median, latency] = [0.5, 0.99].map((share) => Math.round(quantile(times, share)))
  const result = {
    pages,
    'ms until all were back': time,
    'other requests': times.length,
    'their median, in ms': median,
    'their 99th percentile, in ms': latency
  }
  assert.equal(failed, 0, `${failed} other requests failed`)
  assert.ok(time <= maxTime && latency < maxLatency, JSON.stringify(result))
  return result
}))
