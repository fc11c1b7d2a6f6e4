import { until } from '../../support/app.js'
import { inEveryBrowser } from '../../support/browsers/every-browser.js'
import { noticeBoard } from './notice-board.js'

inEveryBrowser('Back shows what was missed and repeats nothing, and the page is live again', async (t, open) => {
  const board = await noticeBoard(t)
  const tab = await open(board.url)
  await tab.waitUntilConnected()
  await board.post('Before leaving')
  await tab.waitForText('Before leaving')

  await tab.click({ link: 'About' })
  await tab.waitForText('About this site')
  await until(() => board.app.mercure.subscribers.length === 0, 45000)
  await board.post('While away')

  await tab.back()
  await tab.waitForText('While away')
  await tab.waitUntilConnected()
  await board.post('After coming back')
  await tab.waitForText('After coming back')
  t.strictSame(await tab.texts('#notices li'), ['Before leaving', 'While away', 'After coming back'])
  t.equal(board.renders, 1, "the page came from Turbo's cache")
})
