import { browserTest, launchedBrowser } from '../../support/browser.js'
import { judge, setUps, weathers } from './judge.js'

for (const [index, [name, setUp]] of Object.entries(setUps).entries()) {
  browserTest(`${name}: after a storm, each page equals a fresh render and has kept its user's work`, async (t) => {
    const protocol = index % 2 === 0 ? '0.x' : '1.0'
    const { faults, trace, counts } = await judge(await launchedBrowser(), index + 1, { ...setUp, protocol }, weathers.refreshes)
    t.strictSame(faults, [], faults[0] ?? `nothing is wrong after ${JSON.stringify(counts)}`)
    for (const line of trace) t.comment(line)
  })
}
