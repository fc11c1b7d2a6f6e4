import { spawn } from 'node:child_process'
import { once } from 'node:events'

/** Starts a program for the length of a test, and waits for its output to match `ready`. */
export async function start (t, command, args, { ready, env, ...options }) {
  const child = spawn(command, args, { env: { ...process.env, ...env }, timeout: 200000, ...options })
  const exited = once(child, 'exit')
  const stop = (signal) => {
    child.kill(signal)
    return exited
  }
  t.teardown(() => stop('SIGKILL'))
  let output = ''
  const [match] = await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        const found = ready.exec(output += chunk)
        if (found) resolve(found)
      })
    }
    exited.then(() => reject(new Error(`${command} ended early:\n${output}`)), reject)
  })
  return { match, stop, output: () => output }
}
