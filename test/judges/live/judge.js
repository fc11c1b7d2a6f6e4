// The judge of two promises: a live page ends up as a fresh render would be, and keeps its user's work.
// A seed fixes the choices that are made, but not the timing of the processes, so a failure may need several tries.
import { setTimeout as sleep } from 'node:timers/promises'
import { until } from '../../support/app.js'
import { seeded } from '../../support/random.js'
import { deploy } from './deployment.js'
import { stranger } from './stranger.js'
import { habits, Visitor } from './visitor.js'

export const setUps = {
  embedded: {},
  'embedded-restart': { disturb: (site) => site.redeploy() },
  'same-origin': { external: true },
  'other-origin': { external: true, otherOrigin: true },
  queue: { external: true, usesQueue: true },
  'rolling-deploy': { external: true, disturb: (site) => site.redeploy() },
  'hub-restart': { external: true, disturb: (site) => site.restartHub() }
}

const disturbances = {
  'rolling-deploy': (site) => site.redeploy(),
  'killed-node': (site) => site.killNode(),
  'engine-restart': (site) => site.restartEngine()
}

/** Three processes with one log, by names such as `redis-killed-node`. */
export const sharedLogSetUps = Object.fromEntries(['redis', 'postgres'].flatMap((transport) =>
  Object.entries(disturbances).map(([name, disturb]) => [`${transport}-${name}`, { transport, disturb }])))

export const allSetUps = { ...setUps, ...sharedLogSetUps }

const users = ['ann', 'bob', 'cat']

/**
 * A note's change refreshes its pages. That puts the user's work to the test, but also mends a page that has lost an
 * update, so the other kinds of storm leave the notes alone. With `sharesIds`, a frame's two topics fill one list.
 */
export const weathers = {
  refreshes: { sparesNotes: false, habits: [habits.busy, habits.busy, habits.writer] },
  'streams alone': { sparesNotes: true, habits: [habits.busy, habits.hasty, habits.hasty] },
  'shared ids': { sparesNotes: true, sharesIds: true, habits: [habits.busy, habits.hasty, habits.hasty] }
}

/** In milliseconds: how long the storm lasts at least, how long pages may take to be right, and must then stay so. */
const durations = { storm: 4000, patience: 30000, quiet: 1200 }

/** On a slow machine a storm goes on until it has had this much. */
const isEnough = ({ actions, writes, strikes }) => actions >= 30 && writes >= 30 && strikes >= 5

/** Gives what is wrong after one storm, the trace of how that came about, and counts of what happened. */
export async function judge (browser, seed, setUp, weather) {
  // Neighbouring seeds would otherwise start with nearly the same choices.
  const randomFor = (role) => seeded(Math.imul(seed * 16 + role, 2654435761))
  const site = await deploy(randomFor(0), { ...setUp, sharesIds: weather.sharesIds })
  const visitors = []
  const outsider = await stranger(site)
  try {
    const { sparesNotes } = weather
    for (const [index, user] of users.entries()) {
      visitors.push(await Visitor.arrive(browser, site, randomFor(index + 2), { user, habit: weather.habits[index], sparesNotes }))
    }
    const counts = await storm(site, visitors, randomFor(1), { disturb: setUp.disturb, sparesNotes })
    const faults = await faultsAfterQuiet(visitors)
    const traces = faults.length > 0 ? await Promise.all(visitors.map((visitor) => visitor.explainFaults())) : []
    const leaks = (await outsider.overheard()).map((data) => `a stranger received ${data}`)
    const drafts = visitors.reduce((sum, visitor) => sum + visitor.draftCount, 0)
    return { faults: [...faults, ...leaks], trace: traces.flat(), counts: { pages: visitors.length, ...counts, drafts } }
  } finally {
    await Promise.all([outsider.leave(), ...visitors.map((visitor) => visitor.leave())])
    await site.close()
  }
}

async function storm (site, visitors, random, { disturb, sparesNotes }) {
  const counts = { actions: 0, writes: 0, strikes: 0 }
  const writes = []
  let isOver = false

  async function repeat (step, longestPause) {
    while (!isOver) {
      await step()
      await sleep(random.int(0, longestPause))
    }
  }

  // The newest records are the ones whose creation may still be on its way.
  function write () {
    const kind = random.pick(['task', 'task', 'task', 'card', 'card', sparesNotes ? 'card' : 'note'])
    const ids = site.store.ids(kind)
    const command = ids.length < 4 ? 'create' : random.pick(['create', 'create', 'change', 'change', 'change', 'remove', 'remove'])
    const key = command === 'create' ? random.int(1, 2) : random.pick(random.chance() ? ids.slice(-2) : ids)
    const written = fetch(`${site.direct()}/${kind}/${command}/${key}`, { method: 'POST' })
    writes.push(written.then(({ ok }) => { counts.writes += ok }, () => {}))
  }

  // Every user is still allowed, so their pages must lose nothing by it.
  function disconnect () {
    writes.push(fetch(`${site.direct()}/disconnect/${random.pick(users)}`, { method: 'POST' }).catch(() => {}))
  }

  for (const proxy of site.proxies) proxy.storm()
  const running = Promise.all([
    repeat(write, 80),
    repeat(disconnect, 3000),
    repeat(() => { counts.strikes += random.pick(site.proxies).strike() }, 800),
    ...visitors.map((visitor) => repeat(() => visitor.act().then(() => counts.actions++), 250))
  ])
  const disturbed = sleep(random.int(500, 2500)).then(() => disturb?.(site))
  try {
    await Promise.race([running, Promise.all([sleep(durations.storm), disturbed, until(() => isEnough(counts), 90000)])])
  } finally {
    isOver = true
    await disturbed
  }

  for (const proxy of site.proxies) proxy.calm()
  site.store.calm()
  await Promise.all([running, ...writes])
  await site.queueIsEmpty()
  return counts
}

async function faultsAfterQuiet (visitors) {
  const giveUpAt = Date.now() + durations.patience
  let rightSince
  for (;; await sleep(200)) {
    const faults = []
    for (const [index, visitor] of visitors.entries()) {
      await visitor.leaveErrorPage()
      const lately = visitor.actions.slice(-8).join(', ')
      faults.push(...(await visitor.faults()).map((fault) => `${users[index]} (after ${lately}): ${fault}`))
    }
    rightSince = faults.length === 0 ? rightSince ?? Date.now() : undefined
    if (rightSince ? Date.now() - rightSince >= durations.quiet : Date.now() > giveUpAt) return faults
  }
}
