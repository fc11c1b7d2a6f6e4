import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { chownSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { until } from '../app.js'

const idOf = (flag) => Number(execFileSync('id', [flag, 'nobody']))

/** Postgres and PgBouncer refuse to run as root. */
export const user = process.getuid?.() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : {}

/** A folder of that user's, with these files in it. */
export function serverFolder (files = {}) {
  const root = mkdtempSync(join(tmpdir(), 'fastify-turbo-'))
  for (const [name, text] of Object.entries(files)) writeFileSync(join(root, name), text, { mode: 0o600 })
  if (user.uid) for (const name of ['', ...Object.keys(files)]) chownSync(join(root, name), user.uid, user.gid)
  return root
}

/**
 * A server that can be stopped abruptly and started again. It has started when `probe` resolves, and is killed after
 * `lifetime` milliseconds.
 */
export function server (command, args, { cwd, probe, killSignal = 'SIGKILL', lifetime = 600000 }) {
  let child
  const isRunning = () => child !== undefined && child.exitCode === null && child.signalCode === null
  const killNow = () => child?.kill(killSignal)
  process.on('exit', killNow)

  async function start () {
    if (isRunning()) return
    let output = ''
    child = spawn(command, args, { ...user, cwd, killSignal, timeout: lifetime })
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => { output = (output + text).slice(-4000) })
    await until(() => {
      if (!isRunning()) throw new Error(`${command} ended early:\n${output}`)
      return probe().then(() => true, () => false)
    }, 60000)
  }

  async function stop () {
    if (!isRunning()) return
    killNow()
    await once(child, 'exit')
  }

  async function close () {
    await stop()
    process.off('exit', killNow)
    rmSync(cwd, { recursive: true, force: true, maxRetries: 5 })
  }

  return { start, stop, close }
}

/** It has characters that a URL must escape. */
export const password = 'p@ss/w0rd#of-the-engine'
