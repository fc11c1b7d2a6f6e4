import { startAudience } from '../harness/audience.js'
import { accessTo } from '../harness/hub-access.js'
import { costOf, takeTurns } from '../harness/rounds.js'

/** The publisher's CPU time for one update, by each client. */
export const publishing = ({ updates, ...turns }, otherHub) => takeTurns(turns, async (start) => {
  const hub = otherHub ?? await start('embedded-hub')
  const deliver = await startAudience(start, hub, { size: 1024, ordered: false })
  const side = async (client) => {
    const publisher = await start('publisher', { hub: accessTo(hub), client })
    return () => costOf(publisher.cpu, updates, () => deliver(updates, (...range) => publisher.publish(...range, 32)))
  }
  return { ours: await side('hub'), fetch: await side('fetch'), pool: await side('pool') }
})
