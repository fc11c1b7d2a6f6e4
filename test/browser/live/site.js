import { html, stream } from 'fastify-turbo'
import { listen, turboApp, until } from '../../support/app.js'
import { newContext } from '../../support/browser.js'
import { freePort, secret } from '../../support/hub.js'
import { isConnected } from '../live-app.js'

export { proxyTo } from '../../support/proxy.js'

export const row = "<li <%~ domAttributes('task', it.task) %>><%= it.task.title %></li>"
export const list = "<ul id=\"tasks\"><% for (const task of it.tasks) { %><%~ include('row', { task }) %><% } %></ul>"

/**
 * An app with one live page, whose body is a template of `site.data`. Each name in `frames` is a route that renders
 * that template. `site.hold(path)` keeps a reply back after its data has been read.
 */
export async function liveSite (t, { body, head = '', data = {}, frames = {}, rowTemplate = row, resource, routes, ...options }) {
  const port = await freePort()
  const site = { origin: `http://127.0.0.1:${port}`, data: { stamp: 0, tasks: [], ...data }, renders: 0, holds: new Map() }
  const templates = {
    'page.eta': `<!doctype html><html><head><title>Live</title><%~ turboScripts() %>${head}</head>
      <body><%~ turboStreamFrom('board') %><p id="stamp"><%= it.stamp %></p><p id="mark"></p>${body}</body></html>`,
    'row.eta': rowTemplate,
    ...Object.fromEntries(Object.entries(frames).map(([name, template]) => [`${name}.eta`, template]))
  }

  site.hold = (path) => {
    const hold = {}
    hold.reached = new Promise((resolve) => { hold.onReach = resolve })
    hold.released = new Promise((resolve) => { hold.release = resolve })
    site.holds.set(path, hold)
    t.teardown(hold.release)
    return hold
  }

  site.pause = async ({ routeOptions: { url } }) => {
    const hold = site.holds.get(url)
    site.holds.delete(url)
    hold?.onReach()
    await hold?.released
  }

  async function show (name, request, reply) {
    const read = { ...structuredClone(site.data), query: request.query }
    if (name === 'page') site.renders++
    await site.pause(request)
    return site.answer?.(request, reply) ?? reply.view(name, read)
  }

  site.start = async () => {
    const defaults = { mercure: { jwt: { secret } }, identify: () => 'ann', live: { refreshDelay: { broadcast: 0, recovery: 0 } } }
    const app = site.app = await turboApp(t, { templates, ...defaults, ...options })
    site.tasks = app.turbo.resource({ name: 'task', topic: 'board', target: 'tasks', partial: 'row', ...resource })
    app.get('/', (request, reply) => show('page', request, reply))
    for (const name of Object.keys(frames)) app.get(`/${name}`, (request, reply) => show(name, request, reply))
    routes?.(app, site)
    await listen(app, port)
  }

  site.open = async ({ origin = site.origin, connected = true, context, path = '/' } = {}) => {
    const page = await (await newContext(t, context)).newPage()
    page.warnings = []
    page.on('console', (message) => message.type() === 'warning' && page.warnings.push(message.text()))
    page.on('pageerror', (error) => /Failed to fetch|aborted/.test(error.message) || t.fail(`uncaught in the page: ${error.stack}`))
    await page.goto(origin + path)
    if (connected) await isConnected(page)
    return page
  }

  site.send = (streams, more) => site.app.turbo.broadcast('board', streams, more)

  let marks = 0
  /** Resolves once the page has applied every broadcast so far. */
  site.delivered = async (page) => {
    const mark = String(++marks)
    await site.send(stream.update('mark', html`${mark}`))
    await shows(page, '#mark', [mark])
  }

  /** Changes the data, and resolves once a broadcast refresh has shown that. */
  site.refresh = async (page, changes, refreshOptions) => {
    Object.assign(site.data, changes, { stamp: site.data.stamp + 1 })
    await site.send(stream.refresh(refreshOptions))
    await site.isFresh(page)
  }

  site.restart = async (page, changes) => {
    await site.app.close()
    Object.assign(site.data, changes, { stamp: site.data.stamp + 1 })
    await site.start()
    await site.isFresh(page)
  }

  site.isFresh = (page) => shows(page, '#stamp', [String(site.data.stamp)])

  await site.start()
  return site
}

export const texts = async (page, selector) => (await page.locator(selector).allTextContents()).map((text) => text.trim())

/** Waits until the elements that match have just these texts, and gives them. */
export async function shows (page, selector, expected) {
  let found
  const isSo = async () => String(found = await texts(page, selector).catch(() => undefined)) === String(expected)
  await until(isSo, 20000).catch(() => { throw new Error(`${selector} shows ${JSON.stringify(found)}, not ${JSON.stringify(expected)}`) })
  return found
}

export const isFeed = ({ url }) => url.startsWith('/.well-known/mercure')
