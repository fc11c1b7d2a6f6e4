import { stream } from 'fastify-turbo'
import { inEveryBrowser } from '../../support/browsers/every-browser.js'
import { noticeBoard } from './notice-board.js'

// In a browser with no moveBefore(), an element that a morph moves loses its focus and its place as a modal.
inEveryBrowser('a modal dialog and the draft in it stay with their record while refreshes move it', async (t, open) => {
  const extra = `<ol><% for (const notice of it.notices.toReversed()) { %><li><%= notice %>
    <dialog><form method="post" action="/answers/<%= notice %>"><label>Answer <%= notice %> <input name="text"></label></form></dialog>
  </li><% } %></ol>`
  const board = await noticeBoard(t, { extra })
  board.notices.push('first', 'second')
  const tab = await open(board.url)
  await tab.waitUntilConnected()
  await tab.evaluate(() => document.querySelector('dialog').showModal())
  await tab.fill('Answer second', 'a')

  for (const [notices, letter] of [[['first', 'second', 'third'], 'b'], [['second', 'first', 'third', 'fourth'], 'c']]) {
    board.notices.splice(0, Infinity, ...notices)
    await board.app.turbo.broadcast('notices', stream.refresh())
    await tab.waitForText(notices.at(-1))
    await tab.type(letter)
  }
  const dialogs = await tab.evaluate(() => [...document.querySelectorAll('dialog')].map((dialog) =>
    `${dialog.querySelector('form').getAttribute('action')} ${dialog.matches(':modal')} ${dialog.querySelector('input').value}`))
  t.strictSame(dialogs, ['/answers/fourth false ', '/answers/third false ', '/answers/first false ', '/answers/second true abc'])
})
