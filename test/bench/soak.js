// Runs the fault scenarios, and fails at the first broken promise. Usage: node test/bench/soak.js [name ...]
import { cutConnections } from './faults/cut-connections.js'
import { killedHub } from './faults/killed-hub.js'
import { chosen } from './harness/chosen.js'

const seed = Number(process.env.SOAK_SEED ?? 1)
if (!Number.isSafeInteger(seed)) throw new Error(`SOAK_SEED is ${process.env.SOAK_SEED}, which is not a whole number`)

const cuts = (protocol) => ({
  title: `Connections cut at random, on protocol ${protocol}`,
  run: () => cutConnections({ protocol, updates: 100_000, subscribers: 200, step: 1000, maxGrowth: 1_000_000, seed })
})

const scenarios = {
  'cuts-0.x': cuts('0.x'),
  'cuts-1.0': cuts('1.0'),
  restarts: {
    title: 'An external hub killed and restarted under load',
    run: () => killedHub({ outages: [0, 50, 500, 7000, 0, 200, 1000, 0], uptime: 1500, timeout: 1000, retryFor: 3000 })
  }
}

for (const { title, run } of chosen(scenarios, process.argv.slice(2))) {
  console.log(title)
  for (const [name, value] of Object.entries(await run())) console.log(`  ${name}: ${value.toLocaleString('en-US')}`)
  console.log('  passed')
}
