import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { listen, turboApp } from '../../support/app.js'
import { projectRoot } from '../../support/docs.js'

export const secret = 'a-secret-of-more-than-thirty-two-bytes'

/** Runs the real command. One that does not end by itself is killed, and has no status. */
export function cli (args, { env, cwd = import.meta.dirname } = {}) {
  const command = [join(projectRoot, 'dist/plugin/tools/cli.js'), ...args]
  return new Promise((resolve) => {
    execFile(process.execPath, command, { cwd, env: { ...env }, timeout: 60000 }, (error, stdout, stderr) => {
      resolve({ status: error ? error.code : 0, stdout, stderr })
    })
  })
}

/** Gives the doctor's report, with `failures` beside it. */
export async function doctor (env, args = [], cwd) {
  const { status, stdout } = await cli(['doctor', '--json', ...args], { env, cwd })
  const { ok, checks } = JSON.parse(stdout)
  return { status, stdout, ok, checks, failures: checks.filter((check) => check.status === 'failed') }
}

/** Serves a hub on loopback, and gives the variables that describe it. `onRequest` plays a proxy before it. */
export async function serveHub (t, mercure = {}, { fastify, onRequest } = {}) {
  const app = await turboApp(t, { mercure: { jwt: { secret }, ...mercure }, fastify })
  if (onRequest) app.addHook('onRequest', onRequest)
  return { MERCURE_URL: await listen(app), MERCURE_JWT_SECRET: secret, MERCURE_PROTOCOL: mercure.protocol ?? '0.x' }
}
