// Broadcasts and publishes that pile up while an external hub is down.
import assert from 'node:assert/strict'
import { freePort } from '../../../support/hub.js'
import { trial } from './trial.js'

async function outage (method, load, limits) {
  const mercure = { url: `http://127.0.0.1:${await freePort()}`, timeout: 5000 }
  return trial({ options: { mercure }, ...limits }, async ({ app, measure }) => {
    await app[method](load)
    await measure()
    await app.settle()
    const failures = await app.failures()
    assert.ok(failures.MERCURE_QUEUE_FULL > 0, 'the limit was never reached')
    return { sent: load.count, ...failures }
  })
}

// The text takes two bytes a character, and a publish holds its body too.
export const waitingBroadcasts = (load) => outage('broadcast', load, { maxHeld: 120 })
export const waitingPublishes = (load) => outage('publish', load, { maxHeld: 120 })
