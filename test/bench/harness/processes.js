import { fork } from 'node:child_process'

/** How long any one call to a process may take, in milliseconds. */
const patience = 120_000

/**
 * Runs `work` with a `start(name, options, flags)` that gives a module of ../processes/ a process of its own. Every
 * process has ended by the time this settles.
 */
export async function withProcesses (work) {
  const stops = []
  try {
    return await work(async (name, options = {}, flags = []) => {
      const { call, stop, kill, pid } = launch(name, flags)
      stops.push(stop)
      const { values, methods } = await call('start', options)
      const remote = methods.map((method) => [method, (...args) => call(method, ...args)])
      return { ...values, ...Object.fromEntries(remote), pid, kill }
    })
  } finally {
    await Promise.all(stops.map((stop) => stop()))
  }
}

function launch (name, flags) {
  const profiles = process.env.BENCH_PROFILE
  const child = fork(new URL('child.js', import.meta.url), [name], {
    // Nothing is inherited, so that a MERCURE_URL in the shell cannot aim the load at a real hub.
    env: { NODE_ENV: 'production' },
    execArgv: ['--expose-gc', ...flags, ...profiles ? ['--cpu-prof', `--cpu-prof-dir=${profiles}/${name}`] : []],
    stdio: ['ignore', 'inherit', 'inherit', 'ipc']
  })
  const exited = new Promise((resolve) => child.once('exit', (code, signal) => resolve(signal ?? code)))
  const waiting = new Map()
  let calls = 0

  child.on('message', ({ id, ...answer }) => waiting.get(id)?.(answer))
  exited.then((how) => waiting.forEach((settle) => settle({ error: `the process ended (${how})` })))

  const call = (method, ...args) => new Promise((resolve, reject) => {
    const id = calls++
    const timer = setTimeout(() => settle({ error: `no answer within ${patience} ms` }), patience)
    function settle ({ result, error }) {
      clearTimeout(timer)
      waiting.delete(id)
      if (error === undefined) resolve(result)
      else reject(new Error(`${name}.${method}(): ${error}`))
    }
    waiting.set(id, settle)
    child.send({ id, method, args }, (error) => error && settle({ error: error.message }))
  })

  function kill () {
    child.kill('SIGKILL')
    return exited
  }

  // A process that leaves by itself writes its profile.
  async function stop () {
    const timer = setTimeout(kill, 10_000)
    if (child.connected) child.disconnect()
    await exited
    clearTimeout(timer)
  }

  return { call, stop, kill, pid: child.pid }
}
