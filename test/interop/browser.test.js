import { randomUUID } from 'node:crypto'
import { html, stream } from 'fastify-turbo'
import { Update } from 'fastify-turbo/mercure'
import { listen, turboApp, until } from '../support/app.js'
import { needsBrowser, newPage } from '../support/browser.js'
import { againstEachHub } from './target.js'

const templates = {
  'cookie.eta': `<script>
    window.got = []
    window.source = new EventSource(<%~ json(mercure(it.topic, { subscribe: it.granted })) %>, { withCredentials: true })
    source.onmessage = ({ data }) => got.push(data)
  </script>`,
  'live.eta': '<!doctype html><head><%~ turboScripts() %></head><body><%~ turboStreamFrom(it.topic) %><ul id="list"></ul></body>'
}

againstEachHub(async (t, { options, appPort }) => {
  const app = await turboApp(t, { templates, mercure: options, live: { tokenLifetime: 11 } })
  let pageLoads = 0
  let tokens = 0
  app.addHook('onRequest', async (request) => { tokens += request.method === 'POST' })
  app.get('/cookie', (request, reply) => reply.view('cookie', request.query))
  app.get('/logout', (_request, reply) => reply.clearMercureCookie().send('bye'))
  app.get('/live', async (request, reply) => {
    pageLoads++
    await app.turbo.broadcast(request.query.topic, stream.append('list', html`<li>0</li>`))
    return reply.view('live', request.query)
  })
  const origin = await listen(app, appPort)

  t.test("the cookie carries a grant from the app's origin to the hub's, until logout", needsBrowser, async (t) => {
    const topic = `/${randomUUID()}`
    const pages = []
    for (const granted of [topic, '/other']) {
      const page = await newPage(t, `${origin}/cookie?${new URLSearchParams({ topic, granted })}`)
      await page.waitForFunction('source.readyState === 1')
      pages.push(page)
    }
    await app.mercure.publish(new Update(topic, 'secret', true))
    await app.mercure.publish(new Update(topic, 'end'))
    for (const page of pages) await page.waitForFunction("got.includes('end')")
    t.same(await Promise.all(pages.map((page) => page.evaluate('got'))), [['secret', 'end'], ['end']])

    t.equal((await pages[0].context().cookies()).length, 1)
    await pages[0].goto(`${origin}/logout`)
    t.same(await pages[0].context().cookies(), [])
  })

  t.test('a page on another origin gets each broadcast once from its render on, across renewals', needsBrowser, async (t) => {
    const topic = randomUUID()
    await app.turbo.broadcast(topic, stream.append('list', html`<li>before the page</li>`))
    const page = await newPage(t, `${origin}/live?topic=${topic}`)
    let sent = 1
    await until(async () => {
      await app.turbo.broadcast(topic, stream.append('list', html`<li>${sent++}</li>`))
      return tokens > 2
    }, 30000)
    await page.locator('li', { hasText: new RegExp(`^${sent - 1}$`) }).waitFor({ state: 'attached' })
    t.same(await page.locator('li').allTextContents(), Array.from({ length: sent }, (_, index) => String(index)))
    t.equal(pageLoads, 1)
  })
})
