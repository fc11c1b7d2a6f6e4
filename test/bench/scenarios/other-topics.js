import assert from 'node:assert/strict'
import { startAudience } from '../harness/audience.js'
import { accessTo } from '../harness/hub-access.js'
import { costOf, takeTurns } from '../harness/rounds.js'

/** The hub's CPU time for a publish to one subscriber, while many or few others each wait on a topic of their own. */
export const otherTopics = ({ many, few, updates, ...turns }) => takeTurns(turns, async (start) => {
  const side = async (others) => {
    const hub = await start('embedded-hub')
    const bystanders = await start('subscribers', { hub: accessTo(hub) })
    await bystanders.subscribe('bench/other', others, { apart: true })
    const deliver = await startAudience(start, hub, { size: 200 })
    assert.equal(await hub.connected(), others + 1)
    return async () => {
      const cost = await costOf(hub.cpu, updates, () => deliver(updates, (...range) => hub.publish(...range, 1)))
      await bystanders.received(0)
      return cost
    }
  }
  return { ours: await side(many), theirs: await side(few) }
})
