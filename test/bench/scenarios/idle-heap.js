import assert from 'node:assert/strict'
import { accessTo } from '../harness/hub-access.js'
import { costOf, takeTurns } from '../harness/rounds.js'

/** The server's bytes for one open stream. A busy machine does not change them, so one round is enough. */
export const idleHeap = ({ subscribers, anonymous }) => takeTurns({ rounds: 1 }, (start) => {
  const side = (name) => async () => {
    const server = await start(name)
    const audience = await start('subscribers', { hub: accessTo(server) })
    // What the first connections load and compile is no subscriber's cost.
    const first = Math.ceil(subscribers / 50)
    await audience.subscribe('bench/idle', first, { anonymous })
    const bytes = await costOf(server.heap, subscribers, () => audience.subscribe('bench/idle', subscribers, { anonymous }))
    assert.equal(await server.connected(), first + subscribers)
    return bytes
  }
  return { ours: side('embedded-hub'), theirs: side('better-sse') }
})
