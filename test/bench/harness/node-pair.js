import assert from 'node:assert/strict'
import { randomUUID } from 'node:crypto'
import { accessTo } from './hub-access.js'

const sum = (values) => values.reduce((total, value) => total + value, 0)

/** Starts two nodes of a server on one engine, each with a process for its half of the subscribers. */
export async function startNodePair (start, name, engine, { timed, flags } = {}) {
  const feed = { topic: `bench/${randomUUID().slice(0, 8)}`, size: 200 }
  const nodes = await Promise.all([0, 1].map(() => start(name, { transport: engine.url }, flags)))
  const audiences = await Promise.all(nodes.map((node) =>
    start('subscribers', { hub: accessTo(node), kind: node.kind, size: feed.size, timed })))
  const total = async (meter) => sum(await Promise.all(nodes.map((node) => node[meter]())))
  let onEach = 0
  let sent = 0
  let bursts = 0

  return {
    cpu: () => total('cpu'),
    resident: () => total('resident'),
    takeTimes: async () => (await Promise.all(audiences.map((audience) => audience.takeTimes()))).flat(),

    /** Takes an even count. All must have subscribed before the first delivery. */
    async subscribe (count) {
      await Promise.all(audiences.map((audience) => audience.subscribe(feed.topic, count / 2)))
      onEach += count / 2
      assert.equal(await total('connected'), onEach * 2)
    },

    /** The nodes take turns to publish. Gives the time at which one began, once every subscriber has every update. */
    async deliver (count) {
      const startedAt = await nodes[bursts++ % 2].publishAtOnce(feed, sent, count)
      sent += count
      await Promise.all(audiences.map((audience) => audience.received(sent * onEach)))
      return startedAt
    }
  }
}
