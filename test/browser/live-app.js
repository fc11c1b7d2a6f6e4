import { html, stream } from 'fastify-turbo'
import { listen, turboApp, until } from '../support/app.js'
import { newContext } from '../support/browser.js'
import { freePort } from '../support/hub.js'

const templates = {
  'page.eta': `<!doctype html><html><head><title>Live</title><%~ turboScripts() %><%~ turboMeta({ prefetch: false, refreshMethod: 'morph' }) %></head><body>
    <% for (const topic of it.topics) { %><%~ turboStreamFrom(topic) %><% } %>
    <%~ it.extra ? include('extra') : '' %><h1><%= it.topics.join('+') %></h1>
    <ul id="list"><% for (const item of it.items) { %><li><%= item %></li><% } %></ul>
    <form id="form" method="post" action="/say"><input name="text"><textarea name="note"></textarea>
      <input type="checkbox" name="flag"><select name="pick"><option>x<option>y</select><button>Say</button>
      <input type="submit" formaction="/"></form>
    <input id="untouched" value="<%= it.items.length %>">
    <% for (const topics of ['a', 'b', 'a,b', '']) { %><a href="/?topics=<%= topics %>&amp;next">to [<%= topics %>]</a><% } %>
    <turbo-frame id="frame"><a href="/frame">open frame</a></turbo-frame></body></html>`,
  'frame.eta': '<turbo-frame id="frame"><%~ turboStreamFrom("framed") %><input id="in-frame"><a href="/">close frame</a></turbo-frame>'
}

const userOf = ({ headers }) => /user=(\w+)/.exec(headers.cookie)?.[1]

/**
 * An app whose pages list what was said on their topics. The items have no ids, so one that is applied twice shows.
 * It can be stopped and started again on the same port, with what was said.
 */
export async function liveApp (t, { said = [], setUp, extra, ...options } = {}) {
  const port = await freePort()
  const site = { said, requests: [], origin: `http://127.0.0.1:${port}`, afterRead: undefined }
  site.count = (pattern) => site.requests.filter((line) => pattern.test(line)).length
  site.pageLoads = () => site.count(/^GET \/(\?|$)/)
  site.say = (topic, text, reply, more) => {
    said.push({ topic, text })
    return (reply ?? site.app.turbo).broadcast(topic, stream.append('list', html`<li>${text}</li>`), more)
  }

  site.start = async () => {
    const app = site.app = await turboApp(t, { templates: { ...templates, 'extra.eta': extra ?? '' }, identify: userOf, ...options })
    app.addHook('onRequest', async (request, reply) => {
      site.requests.push(`${request.method} ${request.url}`)
      if (site.fail?.(request)) await reply.code(site.fail(request)).send()
    })
    await app.register(async (scope) => {
      setUp?.(scope)
      scope.get('/', async (request, reply) => {
        const topics = (request.query.topics ?? 'a').split(',').filter(Boolean)
        const items = said.filter(({ topic }) => topics.includes(topic)).map(({ text }) => text)
        await site.afterRead?.()
        return reply.view('page', { topics, items, extra })
      })
      scope.get('/frame', async (_request, reply) => {
        await site.afterRead?.()
        return reply.view('frame')
      })
      scope.post('/', (request, reply) => reply.broadcast('a', stream.refresh({ method: 'morph' })).redirect('/'))
      scope.post('/refresh', async (_request, reply) => {
        said.push({ topic: 'a', text: 'theirs' })
        await app.turbo.broadcast('a', stream.refresh())
        return reply.broadcast('a', stream.refresh()).turboStream([])
      })
      scope.post('/say', (request, reply) => site.say('a', request.body.text, reply, { toOthers: true }).turboStream([]))
    })
    await listen(app, port)
  }

  site.visitor = async (user = 'ann') => {
    const context = await newContext(t)
    await context.addCookies([{ name: 'user', value: user, url: site.origin }])
    return context
  }

  site.open = async (path = '/', { context, connected = true } = {}) => {
    const page = await (context ?? await site.visitor()).newPage()
    page.on('pageerror', (error) => t.fail(`uncaught in the page: ${error.message}`))
    await page.goto(site.origin + path)
    if (connected) await isConnected(page)
    return page
  }

  await site.start()
  return site
}

export const isConnected = (page, connected = true) =>
  page.locator(`turbo-live-source${connected ? '[connected]' : ':not([connected])'}`).first().waitFor({ state: 'attached' })

export const items = (page) => page.locator('#list li').allTextContents()

/** The page's items, once `last` is among them. */
export const itemsUpTo = (page, last) => until(async () => {
  const found = await items(page)
  return found.includes(last) && found
}, 30000)

/** A headless browser shows every tab, so this tells the page otherwise. */
export const setVisible = (page, visible) => page.evaluate((state) => {
  Object.defineProperty(document, 'visibilityState', { value: state, configurable: true })
  document.dispatchEvent(new Event('visibilitychange'))
}, visible ? 'visible' : 'hidden')
