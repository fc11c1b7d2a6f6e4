import t from 'tap'
import { launchedBrowser, needsBrowser } from '../../support/browser.js'
import { needsPostgres } from '../../support/engines/postgres.js'
import { needsRedis } from '../../support/engines/redis.js'
import { judge, sharedLogSetUps, weathers } from './judge.js'

// The other set-ups with a shared log belong to the soak.
for (const [name, needs] of [['redis-rolling-deploy', needsRedis], ['postgres-rolling-deploy', needsPostgres]]) {
  t.test(`${name}: after a storm, each page equals a fresh render and has kept its user's work`, { ...needsBrowser, ...needs }, async (t) => {
    const { faults, trace, counts } = await judge(await launchedBrowser(), 1, sharedLogSetUps[name], weathers.refreshes)
    t.strictSame(faults, [], faults[0] ?? `nothing is wrong after ${JSON.stringify(counts)}`)
    for (const line of trace) t.comment(line)
  })
}
