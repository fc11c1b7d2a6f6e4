import { startAudience } from '../harness/audience.js'
import { costOf, takeTurns } from '../harness/rounds.js'

/** The server's CPU time for one delivery. A burst has reached everyone before the next starts. */
export const fanOut = ({ subscribers, burst, bursts, ...turns }) => takeTurns(turns, async (start) => {
  const side = async (name) => {
    const server = await start(name)
    const deliver = await startAudience(start, server, { subscribers, size: 200 })
    return () => costOf(server.cpu, subscribers * burst * bursts, async () => {
      for (let done = 0; done < bursts; done++) await deliver(burst, server.publish)
    })
  }
  const [ours, theirs] = await Promise.all([side('embedded-hub'), side('better-sse')])
  return { ours, theirs }
})
