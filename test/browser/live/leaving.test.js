// What is still on its way to a page as its user leaves it.
import { browserTest } from '../../support/browser.js'
import { gate } from '../../support/gate.js'
import { isConnected } from '../live-app.js'
import { list, liveSite, proxyTo, shows, texts } from './site.js'

/** Turbo copies a page for its cache one timer after it has left it. On a busy machine, an update can come first. */
function putOffNextCopy () {
  addEventListener('turbo:before-cache', () => {
    const { setTimeout } = window
    window.setTimeout = (callback) => {
      window.setTimeout = setTimeout
      window.copy = callback
    }
  }, { once: true })
}

browserTest('Back shows an update that came while a preview had taken the place of its page', async (t) => {
  const tasks = [{ id: 1, title: 'Stays' }, { id: 2, title: 'Goes' }]
  const other = `<!doctype html><html><head><%~ turboScripts() %></head>
    <body><%~ turboStreamFrom('other') %><h1>Other</h1><p id="mark"></p><a href="/">Board</a></body></html>`
  const site = await liveSite(t, { body: `${list}<a href="/other" data-turbo-prefetch="false">Away</a>`, data: { tasks }, frames: { other } })
  const page = await site.open({ path: '/other' })
  await page.getByText('Board').click()
  await shows(page, 'li', ['Stays', 'Goes'])
  await isConnected(page)

  await page.evaluate(putOffNextCopy)
  const visit = site.hold('/other')
  await page.getByText('Away').click()
  await page.locator('[data-turbo-preview] h1').waitFor()
  site.tasks.removed(site.data.tasks.pop())
  await site.delivered(page)
  await page.evaluate(() => window.copy())
  visit.release()
  await page.locator('html:not([data-turbo-preview],[aria-busy]) h1').waitFor()

  await page.goBack()
  await page.getByText('Stays').waitFor()
  await site.delivered(page)
  t.strictSame(await texts(page, 'li'), ['Stays'])
  t.equal(site.renders, 1, "the page came from Turbo's cache")
})

/** Sends a form whose reply has its headers at once and its streams late, and goes Back in between. */
async function leftBeforeReply (t, source) {
  const other = `<!doctype html><html><head><%~ turboScripts() %></head>
    <body>${source}<h1>Other</h1><ul id="tasks"></ul><a href="/">Board</a></body></html>`
  const routes = (app, site) => app.post('/add', (_request, reply) => reply.turboStream(site.tasks.created({ id: 1, title: 'New' }, { reply })))
  const site = await liveSite(t, { body: `${list}<form method="post" action="/add"><button>Add</button></form>`, frames: { other }, routes })
  const arrival = gate()
  const origin = await proxyTo(t, site.origin, async (request, response, pass) => {
    if (request.url !== '/add') return pass()
    const answer = await fetch(`${site.origin}/add`, { method: 'POST' })
    response.writeHead(answer.status, { 'content-type': answer.headers.get('content-type') }).flushHeaders()
    await arrival
    response.end(await answer.text())
  })
  const page = await site.open({ origin, path: '/other', connected: source !== '' })
  await page.getByText('Board').click()
  await page.getByText('Add').waitFor()
  await page.evaluate(() => {
    addEventListener('turbo:submit-end', () => { window.hasHeaders = true })
    addEventListener('turbo:after-stream-render', () => { window.hasStreams ||= !!document.querySelector('h1') })
  })
  await page.getByText('Add').click()
  await page.waitForFunction('window.hasHeaders')
  await page.goBack()
  await page.getByText('Other').waitFor()
  if (source) await isConnected(page)
  arrival.open()
  await page.waitForFunction('window.hasStreams')
  return page
}

browserTest("a live page does not keep what the late reply to another page's form has put in it", async (t) => {
  const page = await leftBeforeReply(t, "<%~ turboStreamFrom('other') %>")
  t.strictSame(await shows(page, 'li', []), [])
})

browserTest('a page that is not live takes that reply, as it does with Turbo alone', async (t) => {
  t.strictSame(await texts(await leftBeforeReply(t, ''), 'li'), ['New'])
})
