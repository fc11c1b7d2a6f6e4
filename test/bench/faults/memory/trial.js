import assert from 'node:assert/strict'
import { once } from 'node:events'
import { connect } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { withProcesses } from '../../harness/processes.js'

const megabytes = (bytes) => Math.round(bytes / 1e5) / 10

/** What may stay for good, in megabytes: code that was loaded or compiled, and tables that have grown. */
const slack = 10

export async function eventually (check, what) {
  for (const deadline = Date.now() + 90_000; !await check(); await sleep(100)) assert.ok(Date.now() < deadline, `gave up waiting until ${what}`)
}

/**
 * Puts a load on an app with a heap of 256 MB. The app must answer others throughout, hold at most `maxHeld` megabytes
 * more when the load calls `measure()`, and give back all but `kept` once the load's connections have closed.
 */
export function trial ({ options, maxHeld, kept = 0 }, load) {
  return withProcesses(async (start) => {
    const app = await start('small-app', options, ['--max-old-space-size=256'])
    const bystander = keepAsking(app.origin)
    const before = await app.heap()
    const growth = async () => megabytes(await app.heap() - before)
    const sockets = []
    let held = -Infinity

    async function open () {
      const socket = connect(new URL(app.origin).port, '127.0.0.1').on('error', () => {})
      sockets.push(socket)
      await once(socket, 'connect')
      return socket
    }
    async function measure () {
      held = Math.max(held, await growth())
    }

    let figures
    try {
      figures = await load({ app, open, measure })
    } finally {
      for (const socket of sockets) socket.destroy()
      await bystander.stop()
    }
    assert.deepEqual(bystander.failures, [], 'other requests failed')
    assert.ok(held > -Infinity && held <= maxHeld, `it held ${held} MB, and ${maxHeld} are allowed`)
    await eventually(async () => await growth() <= kept + slack, 'the memory is given back')
    return {
      ...figures,
      'MB held under the load': held,
      'MB held afterwards': await growth(),
      'MB resident at the peak': megabytes(await app.peakResident()),
      'other requests answered': bystander.answered,
      'slowest of them in ms': Math.round(bystander.slowest)
    }
  })
}

function keepAsking (origin) {
  let isAsking = true
  const bystander = { answered: 0, slowest: 0, failures: [] }
  async function ask () {
    for (; isAsking; await sleep(50)) {
      const startedAt = performance.now()
      const answer = await fetch(origin, { signal: AbortSignal.timeout(30_000) }).then((response) => response.text()).catch(String)
      if (answer === 'ok') bystander.answered++
      else bystander.failures.push(answer)
      bystander.slowest = Math.max(bystander.slowest, performance.now() - startedAt)
    }
  }
  const asking = ask()
  bystander.stop = () => {
    isAsking = false
    return asking
  }
  return bystander
}

/** Resolves to the status of the answer on a socket, which is then read no further; or to 0 if it closes first. */
export function statusOn (socket) {
  return new Promise((resolve) => {
    socket.once('close', () => resolve(0)).once('data', (chunk) => {
      socket.pause()
      resolve(Number(chunk.toString('latin1', 9, 12)))
    })
  })
}

export function requestHead (line, headers = {}) {
  const fields = Object.entries({ host: '127.0.0.1', ...headers }).map(([name, value]) => `${name}: ${value}\r\n`)
  return `${line} HTTP/1.1\r\n${fields.join('')}\r\n`
}

export const countOf = (statuses, wanted) => statuses.filter((status) => status === wanted).length
