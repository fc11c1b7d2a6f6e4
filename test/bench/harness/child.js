// The far end of processes.js: it offers the functions that one module gives, and its own CPU time and memory.
import { executionAsyncResource } from 'node:async_hooks'
import { setImmediate as nextTurn } from 'node:timers/promises'

// The channel closes however the parent ends, so no process outlives it.
process.on('disconnect', () => process.exit())

// On Node 20, full collections that find no queued tick can leave process.nextTick() five times dearer for good. That
// falls on a process by chance and outweighs what is measured here. A tick that stays alive spares every side alike.
process.nextTick(() => { globalThis.keptTick = executionAsyncResource() })

const methods = {
  async start (options) {
    const { default: start } = await import(`../processes/${process.argv[2]}.js`)
    const values = {}
    for (const [name, member] of Object.entries(await start(options))) {
      (typeof member === 'function' ? methods : values)[name] = member
    }
    return { values, methods: Object.keys(methods) }
  },

  /** User and system time of all threads, in microseconds. */
  cpu () {
    const { user, system } = process.cpuUsage()
    return user + system
  },

  /** Bytes that survive collection, in the heap or in buffers. */
  async heap () {
    for (let pass = 0; pass < 3; pass++) {
      globalThis.gc()
      await nextTurn()
    }
    const { heapUsed, arrayBuffers } = process.memoryUsage()
    return heapUsed + arrayBuffers
  },

  /** Bytes of the process that are in RAM, after the same collections. */
  async resident () {
    await methods.heap()
    return process.memoryUsage.rss()
  }
}

process.on('message', async ({ id, method, args }) => {
  const answer = (fields) => process.send({ id, ...fields }, () => {})
  try {
    answer({ result: await methods[method](...args) })
  } catch (error) {
    answer({ error: error.stack })
  }
})
