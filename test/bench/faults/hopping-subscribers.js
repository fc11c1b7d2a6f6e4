import assert from 'node:assert/strict'
import { seeded } from '../../support/random.js'
import { withEngine } from '../harness/engines.js'
import { accessTo } from '../harness/hub-access.js'
import { withProcesses } from '../harness/processes.js'
import { blockSize } from './numbered-updates.js'

const nodeCount = 3
const historyCount = 10_000

/** How far a publisher may be ahead of the slowest subscriber. Cursors and repeats are then well within the history. */
const lead = historyCount / 4

/**
 * Three nodes on one log publish numbered updates, to subscribers who resume on any of them. Meanwhile the nodes are
 * replaced one at a time. `updates` is a multiple of 50. It takes 21 subscribers to include one who gets every update.
 */
export const hoppingSubscribers = ({ engine, ...settings }) =>
  withEngine(engine, {}, ({ url }) => withProcesses((start) => run(start, url, settings)))

async function run (start, transport, { updates, subscribers, restarts, seed }) {
  const random = seeded(seed)
  const startNode = () => start('cutting-hub', { protocol: '0.x', transport, historyCount, seed: random.int(1, 1e9) })
  let nodes = await Promise.all(Array.from({ length: nodeCount }, startNode))
  const audience = await start('resuming-subscribers', {
    hub: accessTo(nodes[0]),
    urls: nodes.map(({ url }) => url),
    cursor: nodes[0].cursor,
    count: subscribers,
    publishers: nodeCount,
    seed
  })
  const blocks = { repeated: 0, interrupted: 0 }

  /** A block that its node may not have finished is published again, from its start, by the node's successor. */
  async function publishBlock (place, first) {
    const node = nodes[place]
    try {
      await node.publish(first, blockSize, random.int(1, 16))
    } catch (error) {
      if (nodes[place] === node) throw error
      blocks.interrupted++
      await publishBlock(place, first)
    }
  }

  async function publishShare (place, from, to) {
    for (let first = place * blockSize; first < to; first += nodeCount * blockSize) {
      if (first < from) continue
      await audience.reach(first - lead)
      await publishBlock(place, first)
      if (random.chance(0.05)) {
        // As after an answer that was lost.
        await publishBlock((place + 1) % nodeCount, first)
        blocks.repeated++
      }
    }
  }

  /** The successor reads the log while it is written to. The old node is closed in good order or killed, in turn. */
  async function replaceNode (turn) {
    const place = turn % nodeCount
    const old = nodes[place]
    const successors = nodes.with(place, await startNode())
    await audience.useNodes(successors.map(({ url }) => url))
    nodes = successors
    if (turn % 2 === 0) await old.close()
    await old.kill()
  }

  await audience.reach(0, { connected: true })
  // The last stretch has no restart, so that every node serves some of the updates.
  const stretch = updates / (restarts + 1)
  for (let turn = 0; turn <= restarts; turn++) {
    const end = turn === restarts ? updates : (turn + 1) * stretch
    const shares = nodes.map((_, place) => publishShare(place, turn * stretch, end))
    await Promise.all([...shares, turn < restarts && replaceNode(turn)])
  }
  await audience.reach(updates, { connected: true })
  const { deliveries, connections, hops } = await audience.leave()
  await audience.assertOneOrder()

  assert.ok(hops > 0, 'no subscriber went to another node')
  return {
    updates,
    deliveries,
    resumptions: connections - subscribers,
    'hops to another node': hops,
    'nodes replaced': restarts,
    'blocks published twice': blocks.repeated,
    'blocks cut short by a restart, and published again': blocks.interrupted
  }
}
