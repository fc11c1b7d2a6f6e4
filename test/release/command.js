import { execFile } from 'node:child_process'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'

const require = createRequire(import.meta.url)
export const manifest = require('fastify-turbo/package.json')
const program = join(dirname(require.resolve('fastify-turbo/package.json')), manifest.bin['fastify-turbo'])

/** Runs the command that the package installs, with no variables but those of `env`. */
export function command (args, { env = {}, cwd = import.meta.dirname } = {}) {
  return new Promise((resolve) => {
    execFile(process.execPath, [program, ...args], { cwd, env, timeout: 60000 }, (error, stdout) => {
      resolve({ status: error ? error.code : 0, stdout })
    })
  })
}

/** The doctor's exit status and checks, and the codes of those that failed. */
export async function doctor (args, options) {
  const { status, stdout } = await command(['doctor', '--json', ...args], options)
  const { ok, checks } = JSON.parse(stdout)
  return { status, ok, checks, codes: checks.flatMap(({ code }) => code ?? []) }
}
