import { stream } from 'fastify-turbo'
import { inEveryBrowser } from '../../support/browsers/every-browser.js'
import { noticeBoard } from './notice-board.js'

inEveryBrowser("what one visitor posts appears on another's page, and a refresh brings the rest", async (t, open) => {
  const board = await noticeBoard(t)
  const reader = await open(board.url)
  const writer = await open(board.url)
  await reader.waitUntilConnected()
  await writer.waitUntilConnected()

  await writer.fill('Notice', 'Lunch at <noon>')
  await writer.click({ button: 'Post' })
  await reader.waitForText('Lunch at <noon>')
  await board.post('Café ☕')
  for (const tab of [reader, writer]) {
    await tab.waitForText('Café ☕')
    t.strictSame(await tab.texts('#notices li'), ['Lunch at <noon>', 'Café ☕'])
  }
  t.equal(board.renders, 2, 'neither page was loaded again')

  board.notices.push('Never broadcast')
  await board.app.turbo.broadcast('notices', stream.refresh())
  await reader.waitForText('Never broadcast')
  t.strictSame(await reader.texts('#notices li'), board.notices)
})
