import { startAudience } from '../harness/audience.js'
import { accessTo } from '../harness/hub-access.js'
import { takeTurns } from '../harness/rounds.js'

/** The time until an external hub has a run of streams, which a subscriber must get in order. */
export const broadcasts = ({ count, ...turns }, otherHub) => takeTurns(turns, async (start) => {
  const hub = otherHub ?? await start('embedded-hub')
  const app = await start('broadcaster', { hub: accessTo(hub) })
  const deliver = await startAudience(start, hub, { size: 200 })
  return { ours: () => deliver(count, app.broadcast), theirs: () => deliver(count, app.publish) }
})
