import { browserTest } from '../../support/browser.js'
import { trade, signedListsIn } from '../../support/token-route.js'
import { liveSite } from './site.js'

/** Has the page's longest wait come out of each draw, and notes its timers. */
const noteTimers = (page) => page.evaluate(() => {
  const start = setTimeout
  window.delays = []
  Math.random = () => 1
  window.setTimeout = (callback, delay) => {
    window.delays.push(delay)
    return start(callback, delay)
  }
})

browserTest('the more pages a process has, the more widely they are told to come back', async (t) => {
  const { app } = await liveSite(t, { body: '' })
  const lists = signedListsIn((await app.inject('/')).body)
  const spreads = []
  for (const value of [0, 64, 65, 1000, 2048, 2049, 50000]) {
    Object.defineProperty(app.mercure, 'streamCount', { value, configurable: true })
    spreads.push((await trade(app, lists)).retrySpread)
  }
  t.strictSame(spreads, [256, 256, 512, 4096, 8192, 15000, 15000])
})

for (const [others, longest] of [[0, 400], [500, 2048]]) {
  browserTest(`beside ${others} others, a page that loses its hub first waits for up to ${longest} ms`, async (t) => {
    const site = await liveSite(t, { body: '' })
    Object.defineProperty(site.app.mercure, 'streamCount', { value: others })
    const page = await site.open()
    await noteTimers(page)
    await site.restart(page)
    t.equal((await page.evaluate('delays')).find((delay) => delay >= 400), longest)
  })
}
