import { until } from '../../support/app.js'
import { costOf, takeTurns } from '../harness/rounds.js'

/** The server's CPU time for a new connection, until the client knows that it is subscribed. */
export const connections = ({ count, ...turns }) => takeTurns(turns, async (start) => {
  const side = async (name) => {
    const server = await start(name)
    const clients = await start('connecting-pages', { url: server.url, kind: server.kind, count })
    const holds = (expected) => until(async () => await server.connected() === expected)
    return async () => {
      const cost = await costOf(server.cpu, count, clients.connect)
      await holds(count)
      await clients.close()
      await holds(0)
      return cost
    }
  }
  return { ours: await side('live-app'), theirs: await side('socket-io') }
})
