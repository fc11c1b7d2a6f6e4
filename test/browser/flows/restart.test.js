import { inEveryBrowser } from '../../support/browsers/every-browser.js'
import { noticeBoard } from './notice-board.js'

inEveryBrowser('after a restart a page catches up, and keeps the draft that is being typed', async (t, open) => {
  const board = await noticeBoard(t)
  const tab = await open(board.url)
  await tab.waitUntilConnected()
  await tab.fill('Details', 'Bring a plate')
  await tab.click({ label: 'Urgent' })
  await tab.fill('Notice', 'Half ty')

  await board.stop()
  await tab.waitUntilDisconnected()
  board.notices.push('Missed')
  await board.start()
  await tab.waitForText('Missed')
  await tab.waitUntilConnected()
  await board.post('Live again')
  await tab.waitForText('Live again')

  t.strictSame(await tab.texts('#notices li'), ['Missed', 'Live again'])
  t.equal(board.renders, 2, 'the page was refreshed once')
  t.equal((await tab.control('Details')).value, 'Bring a plate')
  t.equal((await tab.control('Urgent')).checked, true)
  await tab.type('ped')
  t.equal((await tab.control('Notice')).value, 'Half typed', 'typing goes on where it was')
})
