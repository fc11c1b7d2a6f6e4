// Two nodes of the embedded hub on a shared log, beside two of socket.io. Each side has an engine of its own.
import { withEngine } from '../harness/engines.js'
import { startNodePair } from '../harness/node-pair.js'
import { costOf, takeTurns } from '../harness/rounds.js'
import { quantile } from '../harness/table.js'

const withTwoRedises = (work) =>
  withEngine('Redis', {}, (ours) => withEngine('Redis', {}, (theirs) => work({ ours, theirs })))

/** In microseconds. */
async function cpuOfRedis (redis) {
  const report = String(await redis.run('info', 'cpu'))
  const seconds = (name) => Number(report.match(new RegExp(`^used_cpu_${name}:(.+)`, 'm'))[1])
  return (seconds('user') + seconds('sys')) * 1e6
}

/** The CPU time of both nodes and their Redis for one delivery. A burst has reached everyone before the next starts. */
export const deliveryCpu = ({ subscribers, burst, bursts, ...turns }) =>
  withTwoRedises((redis) => takeTurns(turns, async (start) => {
    const side = async (name, engine) => {
      const pair = await startNodePair(start, name, engine)
      await pair.subscribe(subscribers)
      const cpu = async () => await pair.cpu() + await cpuOfRedis(engine)
      return () => costOf(cpu, subscribers * burst * bursts, async () => {
        for (let done = 0; done < bursts; done++) await pair.deliver(burst)
      })
    }
    return { ours: await side('embedded-hub', redis.ours), theirs: await side('socket-io', redis.theirs) }
  }))

/** What the nodes' resident memory grows by for one open connection. Each generation of processes is one sample. */
export const residentMemory = ({ subscribers, generations, flags }) =>
  withTwoRedises((redis) => takeTurns({ generations }, (start) => {
    const side = (name, engine) => async () => {
      const pair = await startNodePair(start, name, engine, { flags })
      // What the first connections load and compile is no subscriber's cost.
      await pair.subscribe(2 * Math.ceil(subscribers / 100))
      const bytes = await costOf(pair.resident, subscribers, () => pair.subscribe(subscribers))
      await pair.deliver(1)
      return bytes
    }
    return { ours: side('embedded-hub', redis.ours), theirs: side('socket-io', redis.theirs) }
  }))

/** The 99th percentile, over a round's deliveries, of the time from the call that publishes to a subscriber's read. */
export const deliveryLatency = ({ subscribers, updates, ...turns }) =>
  withTwoRedises((redis) => withEngine('Postgres', { durable: true }, (postgres) => takeTurns(turns, async (start) => {
    const side = async (name, engine) => {
      const pair = await startNodePair(start, name, engine, { timed: true })
      await pair.subscribe(subscribers)
      return async () => {
        const latencies = []
        for (let done = 0; done < updates; done++) {
          const startedAt = await pair.deliver(1)
          for (const time of await pair.takeTimes()) latencies.push(time - startedAt)
        }
        return quantile(latencies, 0.99)
      }
    }
    return {
      ours: await side('embedded-hub', redis.ours),
      theirs: await side('socket-io', redis.theirs),
      postgres: await side('embedded-hub', postgres)
    }
  })))
