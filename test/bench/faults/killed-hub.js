import assert from 'node:assert/strict'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { Pool } from 'undici'
import { inParallel } from '../harness/in-parallel.js'
import { withProcesses } from '../harness/processes.js'
import { accountFor } from './account.js'

/** Each has one request under way at a time, so its broadcasts have an order. */
const rooms = 8

/**
 * Kills an external hub under load, once for each of `outages`, and starts another on its port that many milliseconds
 * later. One outage must be long enough for the app to give up: over `retryFor` and two of `timeout`.
 */
export async function killedHub (settings) {
  const folder = mkdtempSync(join(tmpdir(), 'fastify-turbo-soak-'))
  try {
    return await withProcesses((start) => run(start, join(folder, 'journal'), settings))
  } finally {
    rmSync(folder, { recursive: true })
  }
}

async function run (start, journal, { outages, uptime, timeout, retryFor }) {
  let hub = await start('journalling-hub', { journal })
  const url = await hub.listen(0)
  const app = await start('broadcasting-app', { url, timeout, retryFor })
  const pool = new Pool(app.origin, { connections: rooms, headersTimeout: 30_000 })
  const failures = []
  let sent = 0
  let slowest = 0

  async function post (room) {
    const number = sent++
    const startedAt = performance.now()
    try {
      const { statusCode, body } = await pool.request({ method: 'POST', path: `/rooms/${room}/${number}` })
      if (await body.text() !== String(number) || statusCode !== 200) failures.push(`${number}: status ${statusCode}`)
    } catch (error) {
      failures.push(`${number}: ${error.message}`)
    }
    slowest = Math.max(slowest, performance.now() - startedAt)
  }

  let loading = true
  const load = inParallel(rooms, rooms, async (room) => {
    while (loading) await Promise.all([post(room), sleep(2)])
  })
  try {
    for (const outage of outages) {
      // The next hub is loaded beforehand, so that an outage lasts as long as it says.
      const [next] = await Promise.all([start('journalling-hub', { journal }), sleep(uptime)])
      await hub.kill()
      await sleep(outage)
      await (hub = next).listen(Number(new URL(url).port))
    }
    await sleep(uptime)
  } finally {
    loading = false
    await load
  }

  await app.reports()
  const firstAfterwards = sent
  await inParallel(rooms, rooms, post)
  await pool.close()
  const reports = await app.reports()
  await app.close()

  assert.deepEqual(failures.slice(0, 10), [], `${failures.length} replies failed`)
  const taken = readFileSync(journal, 'utf8').split('\n').filter(Boolean).map((line) => JSON.parse(line))
  const { delivered, reported, resent } = accountFor(sent, taken, reports)
  assert.ok(reported.size > 0, 'no outage was long enough for a broadcast to be given up')
  for (let number = firstAfterwards; number < sent; number++) {
    assert.ok(delivered.has(number), `broadcast ${number} failed with the hub up again`)
  }
  return {
    kills: outages.length,
    replies: sent,
    'slowest reply in ms': Math.round(slowest),
    'broadcasts delivered': delivered.size,
    'broadcasts reported': reported.size,
    'both delivered and reported': delivered.size + reported.size - sent,
    'updates taken twice under one id': resent,
    'codes reported': [...new Set(reports.map(({ code }) => code))].join(', ')
  }
}
