import { fork, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { Hub, Update } from 'fastify-turbo/mercure'
import { until } from '../../support/app.js'
import { startPostgres } from '../../support/engines/postgres.js'
import { startRedis } from '../../support/engines/redis.js'
import { freePort, hubPath, secret } from '../../support/hub.js'
import { faultyProxy } from './proxy.js'
import { delayedStore } from './site/store.js'

const sitePath = (name) => fileURLToPath(new URL(`site/${name}`, import.meta.url))

const engines = { redis: startRedis, postgres: startPostgres }

/** No process of a run outlives it by more than this, in milliseconds. */
const timeout = 300000

async function stop (child, signal) {
  if (child.exitCode !== null || child.signalCode !== null) return
  child.kill(signal)
  await once(child, 'exit')
}

/**
 * The judged app's processes, hub, job queue and proxies. `hubCommand` starts another hub than ours; it is given
 * HUB_PORT, HUB_SECRET, HUB_CORS, HUB_PUBLIC_URL and HUB_DATA, a folder, and must send a heartbeat every second.
 * With `transport`, three processes each run the embedded hub on that engine.
 */
export async function deploy (random, { external, otherOrigin, usesQueue, sharesIds, transport, protocol = '0.x', hubCommand }) {
  const engine = await engines[transport]?.()
  const store = delayedStore(random)
  const children = []
  const nodes = []
  const hubPort = await freePort()
  const data = mkdtempSync(join(tmpdir(), 'fastify-turbo-'))

  const front = await faultyProxy(random, ({ url }) => external && url.startsWith(hubPath) ? hubPort : random.pick(nodes).port)
  const hubFront = otherOrigin ? await faultyProxy(random, () => hubPort) : front
  const publicUrl = hubFront.origin + hubPath
  const shared = { protocol, jwt: { secret }, publicUrl }
  const embedded = { heartbeat: 1, transport: engine?.url, presence: { linger: 1, lease: 3 } }
  const mercure = external ? { ...shared, url: `http://127.0.0.1:${hubPort}${hubPath}` } : { ...shared, ...embedded }
  const live = external ? { tokenLifetime: 12, heartbeat: 1 } : { tokenLifetime: 4 }
  const client = new Hub({ ...shared, url: mercure.url ?? publicUrl })

  let hub
  async function startHub (folder) {
    const [command, ...args] = hubCommand ?? [process.execPath, sitePath('hub.js')]
    const env = { HUB_PORT: hubPort, HUB_SECRET: secret, HUB_CORS: front.origin, HUB_PUBLIC_URL: publicUrl, HUB_DATA: folder, HUB_PROTOCOL: protocol }
    children.push(hub = spawn(command, args, { env: { ...process.env, ...env }, stdio: 'ignore', timeout }))
    await until(() => fetch(mercure.url).then(() => true, () => false), 30000)
  }

  // One worker that tries each job until the hub takes it, as the manual's does.
  let jobs = Promise.resolve()
  const publishJob = (job) => until(() => client.publish(Update.from(job)).catch(() => false), 30000).catch(() => {})
  function enqueue (job) {
    jobs = jobs.then(() => sleep(random.pick([0, 0, 10, 80]))).then(() => publishJob(job))
  }

  async function startNode () {
    const child = fork(sitePath('app.js'), [JSON.stringify({ mercure, live, usesQueue, sharesIds })], { execArgv: [], timeout })
    children.push(child)
    const [{ port }] = await once(child, 'message', { signal: AbortSignal.timeout(30000) })
    const writes = new Map()
    child.on('message', async ({ call, question, published }) => {
      if (published) return void (writes.get(published).isPublished = true)
      const [command, ...args] = question
      const answering = command === 'enqueue' ? enqueue(args[0]) : store.run(command, ...args)
      if (command !== 'enqueue' && command !== 'list') writes.set(call, { command, kind: args[0], answering })
      child.send({ call, answer: await answering }, () => {})
    })
    return { child, port, writes }
  }

  /**
   * A process that is killed between a commit and its publish loses that broadcast, and the refresh that it owes for
   * one which a removal overtook. Another process sends those broadcasts again, and nothing else is made up for.
   */
  async function makeUpFor (killed, survivor) {
    for (const { command, kind, answering, isPublished } of killed.writes.values()) {
      const record = await answering
      const mayBeOvertaken = command !== 'remove' && !store.ids(kind).includes(record?.id)
      if (record === null || (isPublished && !mayBeOvertaken)) continue
      const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify({ kind, command, record }) }
      await fetch(`http://127.0.0.1:${survivor.port}/again`, request)
    }
  }

  async function close () {
    for (const proxy of [front, hubFront]) proxy.close()
    await Promise.all(children.map((child) => stop(child, 'SIGKILL')))
    await client.close()
    await engine?.close()
    rmSync(data, { recursive: true, force: true })
  }

  try {
    if (external) await startHub(data)
    nodes.push(...await Promise.all(Array.from({ length: engine ? 3 : external ? 2 : 1 }, startNode)))
  } catch (error) {
    // The proxies would keep the process from ending.
    await close()
    throw error
  }

  return {
    store,
    client,
    origin: front.origin,
    proxies: [...new Set([front, hubFront])],
    /** An origin that no proxy stands before. */
    direct: () => `http://127.0.0.1:${random.pick(nodes).port}`,
    hubUrl: () => mercure.url ?? `http://127.0.0.1:${nodes[0].port}${hubPath}`,

    /** Replaces the processes one by one. The only one of a hub in memory stops before its successor starts. */
    async redeploy () {
      for (const [index, old] of [...nodes.entries()]) {
        if (!external && !engine) await stop(old.child, 'SIGTERM')
        nodes[index] = await startNode()
        await stop(old.child, 'SIGTERM')
      }
    },

    /** Kills the hub, for a time that may outlast `retryFor`, and starts it with its history or without. */
    async restartHub () {
      await stop(hub, 'SIGKILL')
      await sleep(random.pick([0, 300, 7000]))
      await startHub(random.chance() ? data : mkdtempSync(join(data, 'empty-')))
    },

    async killNode () {
      const [killed, survivor] = nodes
      const disconnected = once(killed.child, 'disconnect')
      await stop(killed.child, 'SIGKILL')
      await disconnected
      await makeUpFor(killed, survivor)
      nodes[0] = await startNode()
    },

    /** Kills the engine, for a time that may outlast `retryFor`, and starts it with its log or without. */
    async restartEngine () {
      await engine.stop()
      await sleep(random.pick([0, 300, 7000]))
      await engine.start()
      if (random.chance()) await engine.wipe(engine.defaultName)
    },

    queueIsEmpty: () => jobs,
    close
  }
}
