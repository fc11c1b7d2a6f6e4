// Runs the fault scenarios, and fails at the first broken promise. Usage: node test/bench/soak.js [name ...]
import { allSetUps } from '../judges/live/judge.js'
import { longRun } from '../judges/live/long-run.js'
import { cutConnections } from './faults/cut-connections.js'
import { herd } from './faults/herd.js'
import { hoppingSubscribers } from './faults/hopping-subscribers.js'
import { killedHub } from './faults/killed-hub.js'
import { memoryScenarios } from './faults/memory/scenarios.js'
import { reconnects } from './faults/reconnects.js'
import { chosen } from './harness/chosen.js'

function wholeNumber (name, fallback) {
  const value = Number(process.env[name] ?? fallback)
  if (!Number.isSafeInteger(value)) throw new Error(`${name} is ${process.env[name]}, which is not a whole number`)
  return value
}

const seed = wholeNumber('SOAK_SEED', 1)
const seeds = wholeNumber('JUDGE_SEEDS', 20)

const cuts = (protocol) => ({
  title: `Connections cut at random, on protocol ${protocol}`,
  run: () => cutConnections({ protocol, updates: 100_000, subscribers: 200, step: 1000, maxGrowth: 1_000_000, seed })
})

const hops = (engine) => ({
  title: `Subscribers who hop between three nodes on ${engine}, through rolling restarts`,
  run: () => hoppingSubscribers({ engine, updates: 100_000, subscribers: 60, restarts: 12, seed })
})

const pages = (name) => ({
  title: `Live pages in a storm: ${name}`,
  run: () => longRun(name, { firstSeed: seed, seeds })
})

const scenarios = {
  'cuts-0.x': cuts('0.x'),
  'cuts-1.0': cuts('1.0'),
  'hops-redis': hops('Redis'),
  'hops-postgres': hops('Postgres'),
  restarts: {
    title: 'An external hub killed and restarted under load',
    run: () => killedHub({ outages: [0, 50, 500, 7000, 0, 200, 1000, 0], uptime: 1500, timeout: 1000, retryFor: 3000 })
  },
  herd: {
    title: 'Many pages told to refresh at once',
    run: () => herd({ pages: 200, renderTime: 50, rounds: 5, maxAtOnce: 40 })
  },
  reconnects: {
    title: 'Many pages reconnecting to a node that has just started',
    run: () => reconnects({ pages: 10_000, maxTime: 20_000, maxLatency: 100 })
  },
  ...memoryScenarios,
  ...Object.fromEntries(Object.keys(allSetUps).map((name) => [`pages-${name}`, pages(name)]))
}

for (const { title, run } of chosen(scenarios, process.argv.slice(2))) {
  console.log(title)
  for (const [name, value] of Object.entries(await run())) console.log(`  ${name}: ${value.toLocaleString('en-US')}`)
  console.log('  passed')
}
