import t from 'tap'
import { needsPostgres, startPostgres } from '../../support/engines/postgres.js'
import { needsRedis, startRedis } from '../../support/engines/redis.js'
import { freshName } from '../../transports/support.js'
import { beingPresent } from './being-present.js'
import { changingProcesses } from './changing-processes.js'
import { disconnecting, disconnectingOverTime } from './disconnecting.js'
import { staleLists } from './stale-lists.js'
import { startSite } from './support.js'

for (const [name, needs, start] of [['Redis', needsRedis, startRedis], ['Postgres', needsPostgres, startPostgres]]) {
  t.test(name, { ...needs, timeout: 400000 }, async (t) => {
    const engine = await start()
    t.teardown(() => engine.close())
    const transport = (name = freshName()) => engine.urlFor(name)
    async function sites (t, options) {
      const url = transport()
      return [await startSite(t, url, options), await startSite(t, url, options)]
    }

    disconnecting(t, sites)
    disconnectingOverTime(t, engine, transport)
    beingPresent(t, sites)
    changingProcesses(t, engine, transport)
    staleLists(t, engine, transport)
  })
}
