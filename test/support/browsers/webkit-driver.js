import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { until } from '../app.js'
import { freePort } from '../hub.js'
import { findProgram } from '../programs.js'

const driver = findProgram(['WebKitWebDriver'])
const xvfbRun = findProgram(['xvfb-run'])

export const isInstalled = Boolean(driver && xvfbRun)

// The display, the driver and the browser are a process group of their own. This ends the group once its input closes,
// so they do not outlive even a test that is killed.
const runUntilInputCloses = '"$@" & read line; kill 0'

/** Starts WebKitWebDriver on a display of its own. It serves one session at a time. */
export async function startDriver () {
  const port = await freePort()
  const home = mkdtempSync(join(tmpdir(), 'fastify-turbo-webkit-'))
  const env = {
    PATH: process.env.PATH,
    HOME: home,
    TMPDIR: home,
    LANG: 'C.UTF-8',
    // GTK would otherwise start a message bus, which leaves the group and stays.
    DBUS_SESSION_BUS_ADDRESS: 'disabled:',
    NO_AT_BRIDGE: '1',
    // With no graphics card, compositing only costs time.
    WEBKIT_DISABLE_COMPOSITING_MODE: '1'
  }
  const command = ['sh', '-c', runUntilInputCloses, 'sh', driver, '--host=127.0.0.1', `--port=${port}`]
  const group = spawn(xvfbRun, ['--auto-servernum', ...command], { env, detached: true })
  const closed = once(group, 'close')
  let output = ''
  for (const stream of [group.stdout, group.stderr]) {
    stream.on('data', (text) => { output += text })
  }

  async function stop () {
    group.stdin.destroy()
    await closed
    rmSync(home, { recursive: true, force: true, maxRetries: 5 })
  }

  const url = `http://127.0.0.1:${port}`
  try {
    await until(() => fetch(`${url}/status`).then(({ ok }) => ok, () => false), 60000)
  } catch (cause) {
    await stop()
    throw new Error(`WebKitWebDriver did not start:\n${output}`, { cause })
  }
  return { url, stop }
}
