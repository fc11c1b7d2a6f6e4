import { startAudience } from '../harness/audience.js'
import { accessTo } from '../harness/hub-access.js'
import { clock, costOf, takeTurns } from '../harness/rounds.js'

/**
 * What one delivery costs the embedded hub and another, both published to over HTTP, `width` updates at a time. It
 * is CPU time where the other hub has a meter, and elapsed time where it has not.
 */
export const twoHubs = ({ subscribers, size, burst, bursts, width = burst, ...turns }, otherHub) =>
  takeTurns(turns, async (start) => {
    const side = async (hub) => {
      const publisher = await start('publisher', { hub: accessTo(hub) })
      const deliver = await startAudience(start, hub, { subscribers, size, ordered: width === 1 })
      return () => costOf(otherHub.cpu ? hub.cpu : clock, subscribers * burst * bursts, async () => {
        for (let done = 0; done < bursts; done++) await deliver(burst, (...range) => publisher.publish(...range, width))
      })
    }
    const embedded = await start('embedded-hub', { protocol: otherHub.protocol })
    return { ours: await side(embedded), theirs: await side(otherHub) }
  })
