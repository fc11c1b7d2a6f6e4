import assert from 'node:assert/strict'
import { until } from '../../support/app.js'
import { launchChromium } from '../../support/chromium.js'
import { costOf, takeTurns } from '../harness/rounds.js'

/** A meter of the CPU time of a page's main thread, in microseconds. */
async function mainThreadOf (page) {
  const session = await page.context().newCDPSession(page)
  await session.send('Performance.enable', { timeDomain: 'threadTicks' })
  return async () => {
    const { metrics } = await session.send('Performance.getMetrics')
    return metrics.find(({ name }) => name === 'TaskDuration').value * 1e6
  }
}

/** Runs in the page. It looks once a frame, and lets the frame after the last update be drawn. */
async function lastRowShows (version) {
  const frame = () => new Promise(requestAnimationFrame)
  const list = document.querySelector('ul')
  while (list.lastElementChild.lastElementChild.textContent !== String(version)) await frame()
  await frame()
  await frame()
}

/** The main thread's time for an update to each row of a list, from the first byte to the last paint. */
export async function browserUpdates ({ count, ...turns }) {
  const browser = await launchChromium()
  try {
    return await takeTurns(turns, async (start) => {
      const app = await start('list-app', { rows: count })
      const side = async (name) => {
        const page = await browser.newPage()
        await page.goto(`${app.origin}/${name}`)
        const meter = await mainThreadOf(page)
        let version = 0
        return async () => {
          version++
          const cost = await costOf(meter, 1, () => Promise.all([app.update(name, version), page.evaluate(lastRowShows, version)]))
          const shown = await page.evaluate(() => Array.from(document.querySelectorAll('li b'), (cell) => cell.textContent))
          assert.deepEqual(shown, Array(count).fill(String(version)))
          return cost
        }
      }
      const sides = { ours: await side('live'), theirs: await side('plain') }
      await until(app.areConnected)
      return sides
    })
  } finally {
    await browser.close()
  }
}
