import { launchChromium } from '../../support/chromium.js'
import { allSetUps, judge, weathers } from './judge.js'

const { JUDGE_HUB_COMMAND, JUDGE_PROTOCOL } = process.env
const allWeathers = Object.values(weathers)

/** Runs the judge on one set-up for many seeds, and gives the sums of its counts. It throws if a page was wrong. */
export async function longRun (name, { firstSeed, seeds }) {
  const setUp = { ...allSetUps[name], protocol: JUDGE_PROTOCOL, hubCommand: JUDGE_HUB_COMMAND?.split(' ') }
  const browser = await launchChromium()
  const sums = { seeds }
  const failures = []
  try {
    for (let seed = firstSeed; seed < firstSeed + seeds; seed++) {
      const weather = allWeathers.at(seed % allWeathers.length)
      const { faults, trace, counts } = await judge(browser, seed, setUp, weather)
      for (const [what, count] of Object.entries(counts)) sums[what] = (sums[what] ?? 0) + count
      for (const fault of faults) console.log(`  seed ${seed}: ${fault}`)
      for (const line of trace) console.log(`    ${line}`)
      if (faults.length > 0) failures.push(seed)
    }
  } finally {
    await browser.close()
  }
  if (failures.length > 0) throw new Error(`${name}: a promise was broken with the seeds ${failures.join(', ')}`)
  return sums
}
