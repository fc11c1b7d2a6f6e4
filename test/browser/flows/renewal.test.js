import { setTimeout as sleep } from 'node:timers/promises'
import { until } from '../../support/app.js'
import { inEveryBrowser } from '../../support/browsers/every-browser.js'
import { noticeBoard } from './notice-board.js'

// In seconds. A shorter one would leave a busy machine too little time to renew.
const tokenLifetime = 10

inEveryBrowser('a page outlives its token with no refresh, gap or repeat', async (t, open) => {
  const board = await noticeBoard(t, { live: { tokenLifetime } })
  const tab = await open(board.url)
  await tab.waitUntilConnected()
  const firstTokenEnd = Date.now() + tokenLifetime * 1000
  await tab.evaluate(() => {
    window.disconnections = 0
    addEventListener('turbo:live-disconnect', () => window.disconnections++)
  })

  // A steady flow, so that some notices fall while one stream takes over from another.
  await until(async () => {
    await board.post(`Notice ${board.notices.length}`)
    await sleep(40)
    return board.tokens > 1 && Date.now() > firstTokenEnd
  }, 60000)
  await board.post('The last')

  await tab.waitForText('The last')
  t.strictSame(await tab.texts('#notices li'), board.notices)
  t.equal(board.renders, 1, 'the page was not refreshed')
  t.equal(await tab.evaluate(() => window.disconnections), 0, 'it never showed as disconnected')
})
