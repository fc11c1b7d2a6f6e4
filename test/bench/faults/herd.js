import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { launchChromium } from '../../support/chromium.js'
import { withProcesses } from '../harness/processes.js'

/** A browser's profile opens at most 256 connections, and a page needs one for its feed and one for its refresh. */
const pagesInTab = 50

/** The pages are frames, each on a host name of its own, since a browser opens only six connections to one. */
async function openPages (browser, port, count) {
  let tab
  for (let page = 0; page < count; page++) {
    if (page % pagesInTab === 0) {
      tab = await browser.newPage()
      await tab.goto(`http://pages.localhost:${port}/tab`)
    }
    await tab.evaluate((src) => new Promise((resolve) => {
      document.body.append(Object.assign(document.createElement('iframe'), { src, width: 20, height: 20, onload: () => resolve() }))
    }), `http://p${page}.pages.localhost:${port}/`)
  }
}

/**
 * Counts the renders that are under way at once when every page refreshes, with the default delays.
 *
 * The pages share threads, as those of different users do not. One that is showing its refresh would hold up the timers
 * of the others and then let them go together, so no reply is sent until every page has asked. The app has a process of
 * its own, as this one is kept busy by the browser's reports.
 */
export const herd = ({ pages, renderTime, rounds, maxAtOnce }) => withProcesses(async (start) => {
  const app = await start('herded-app', { pages, renderTime })
  const browser = await launchChromium()
  try {
    await openPages(browser, app.port, pages)
    await app.allAreConnected()
    const peaks = { broadcast: [], restart: [] }
    for (let round = 0; round < rounds; round++) {
      for (const cause of Object.keys(peaks)) {
        // The pages share a few cores, and a round must not meet them still rendering.
        await sleep(5000)
        peaks[cause].push(await app.peakAfter(cause))
      }
    }
    const highest = Math.max(...peaks.broadcast, ...peaks.restart)
    assert.ok(highest <= maxAtOnce, `${highest} renders were under way at once: ${JSON.stringify(peaks)}`)
    return { pages, 'most renders at once after each broadcast': peaks.broadcast, 'after each restart': peaks.restart }
  } finally {
    await browser.close()
  }
})
