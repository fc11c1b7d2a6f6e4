import { setTimeout as sleep } from 'node:timers/promises'
import { partial, stream } from 'fastify-turbo'
import { until } from '../../support/app.js'
import { browserTest } from '../../support/browser.js'
import { isConnected } from '../live-app.js'
import { liveSite, shows, texts } from './site.js'

const noPrefetch = '<%~ turboMeta({ prefetch: false }) %>'

browserTest('refreshes go on while more keep coming', async (t) => {
  const site = await liveSite(t, { body: '', live: {} })
  const page = await site.open()
  const ticker = setInterval(() => {
    site.data.stamp++
    site.send(stream.refresh())
  }, 30)
  t.teardown(() => clearInterval(ticker))
  const shown = new Set()
  await until(async () => shown.add(await page.textContent('#stamp')).size > 5)
  clearInterval(ticker)
  t.ok(await site.isFresh(page))
})

browserTest("a page waits for its share of the app's delay: a short one after a broadcast, a long one after a restart", async (t) => {
  const site = await liveSite(t, { body: '', live: { refreshDelay: { broadcast: 40000, recovery: 200000 } }, mercure: { heartbeat: 1000 } })
  const page = await site.open({ connected: false })
  await page.clock.install()
  await page.addInitScript('Math.random = () => 0.5')
  await page.reload()
  await isConnected(page)

  async function refreshesBetween (earliest, latest) {
    const { renders } = site
    await page.clock.fastForward(earliest)
    await sleep(200)
    t.equal(site.renders, renders, `not within ${earliest} ms`)
    await page.clock.fastForward(latest - earliest)
    await site.isFresh(page)
  }

  site.data.stamp++
  await site.send(stream.refresh())
  await site.delivered(page)
  await refreshesBetween(10000, 20000)

  await site.app.close()
  site.data.stamp++
  await site.start()
  await until(() => site.app.logs.some(({ res }) => res?.statusCode === 403))
  await sleep(200)
  await refreshesBetween(80000, 100000)
})

for (const failure of [503, 500, 429, 'a cut']) {
  browserTest(`a refresh that meets ${failure} leaves the page as it is, and tries again`, async (t) => {
    const site = await liveSite(t, { body: '<input>' })
    const page = await site.open()
    await page.fill('input', 'typed')
    site.answer = (request, reply) => {
      if (failure === 'a cut') request.socket.destroy()
      return reply.code(failure === 'a cut' ? 200 : failure).type('text/html').send('<h1>Sorry</h1>')
    }
    site.data.stamp++
    await site.send(stream.refresh())
    await until(() => site.renders >= 4)
    t.strictSame(await texts(page, 'h1, #stamp'), ['0'])
    site.answer = undefined
    await site.isFresh(page)
    t.equal(await page.inputValue('input'), 'typed')
  })
}

const order = `<form method="post" action="/order" id="order">
  <input name="text" value="<%= it.text ?? '' %>"><% if (it.text) { %><p class="error">No</p><% } %><button>Send</button></form>`
const refusals = {
  'a page': (reply, data) => reply.view('page', data),
  'a frame': (reply, data) => reply.view('page', data),
  streams: (reply, data) => reply.turboStream(stream.replace('order', partial('order', data)))
}

for (const [kind, refuse] of Object.entries(refusals)) {
  browserTest(`a refresh waits for a submission, and keeps the errors that come as ${kind}`, async (t) => {
    const routes = (app, site) => app.post('/order', async (request, reply) => {
      const data = { ...site.data, text: request.body.text }
      await site.pause(request)
      return refuse(reply.code(422), data)
    })
    const site = await liveSite(t, { body: kind === 'a frame' ? `<turbo-frame id="box">${order}</turbo-frame>` : order, frames: { order }, routes })
    const page = await site.open()
    const hold = site.hold('/order')
    await page.fill('input', 'typed')
    await page.click('button')
    await hold.reached
    site.data.stamp++
    await site.send(stream.refresh())
    for (let round = 0; round < 5; round++) await site.delivered(page)
    t.equal(site.renders, 1)
    hold.release()
    await site.isFresh(page)
    await site.refresh(page)
    t.strictSame([await texts(page, '.error'), await page.inputValue('input')], [['No'], 'typed'])
  })
}

browserTest('a refresh does not cancel a visit, and the page that comes gets it', async (t) => {
  const site = await liveSite(t, { body: '<a href="/?next">Next</a>', head: noPrefetch })
  const page = await site.open()
  const hold = site.hold('/')
  await page.click('a')
  await hold.reached
  site.data.stamp++
  await site.send(stream.refresh())
  await site.delivered(page)
  hold.release()
  await site.isFresh(page)
  t.match(page.url(), /\?next$/)
})

for (const [kind, link, answer] of [
  ['a download', '', (reply) => reply.header('content-disposition', 'attachment').type('text/csv').send('a,b')],
  ['a 204', '', (reply) => reply.code(204).send()],
  ['streams', 'data-turbo-stream', (reply) => reply.turboStream([])]
]) {
  browserTest(`refreshes work after a link that is answered with ${kind}`, async (t) => {
    const routes = (app) => app.get('/export', { config: { turboStream: true } }, (_request, reply) => answer(reply))
    const site = await liveSite(t, { body: `<a href="/export" ${link}>Export</a>`, head: noPrefetch, routes })
    const page = await site.open()
    await Promise.all([page.waitForResponse('**/export'), page.click('a', { noWaitAfter: true })])
    await site.refresh(page)
    await site.refresh(page)
    t.equal(page.url(), `${site.origin}/`)
  })
}

browserTest('a changed asset reloads the page, but not while that would take away a draft', async (t) => {
  const routes = (app) => app.get('/app.css', (_request, reply) => reply.type('text/css').send(''))
  const head = '<link rel="stylesheet" href="/app.css?<%= it.deploy %>" data-turbo-track="reload">'
  const site = await liveSite(t, { body: '<textarea>\n\nfirst</textarea><input>', head, data: { deploy: 1 }, routes })
  const page = await site.open()
  const asset = () => page.getAttribute('link', 'href')
  await page.fill('input', 'typed')
  await site.restart(page, { deploy: 2 })
  t.strictSame([await page.inputValue('input'), await page.inputValue('textarea'), await asset()], ['typed', '\nfirst', '/app.css?1'])

  await page.fill('input', '')
  await page.evaluate('document.activeElement.blur()')
  await isConnected(page)
  await site.refresh(page)
  t.equal(await asset(), '/app.css?2')
})

browserTest('a refresh that leads to another page goes there, unless there is a draft; the page then shows that it is not live', async (t) => {
  const site = await liveSite(t, { body: '<input>', frames: { login: '<!doctype html><head><%~ turboScripts() %></head><h1>Sign in</h1>' } })
  const [idle, typing] = [await site.open(), await site.open()]
  await typing.fill('input', 'typed')
  site.answer = ({ url }, reply) => url === '/' ? reply.redirect('/login') : undefined
  await site.send(stream.refresh())
  await shows(idle, 'h1', ['Sign in'])
  await isConnected(typing, false)
  t.strictSame([idle.url(), await typing.inputValue('input')], [`${site.origin}/login`, 'typed'])

  site.answer = undefined
  await site.refresh(typing)
  await isConnected(typing)
})

browserTest('the body is replaced, as Turbo would, unless the app has chosen morphing or something would be lost', async (t) => {
  const site = await liveSite(t, { body: '<input>' })
  const page = await site.open()
  const isSameBody = async (options) => {
    await page.evaluate('document.body.isOld = true')
    await site.refresh(page, {}, options)
    return page.evaluate('document.body.isOld === true')
  }
  t.strictSame([await isSameBody({ method: 'morph' }), await isSameBody()], [true, false])
  await page.fill('input', 'typed')
  t.strictSame([await isSameBody({ method: 'replace' }), await page.inputValue('input')], [true, 'typed'])
})

browserTest('a frame is refreshed from its own URL, also if it was still loading or its refresh fails at first', async (t) => {
  const frames = { side: '<turbo-frame id="side"><i><%= it.stamp %></i></turbo-frame>' }
  const site = await liveSite(t, { body: '<turbo-frame id="side"><a href="/side">Open</a></turbo-frame>', head: noPrefetch, frames })
  const page = await site.open()
  const hold = site.hold('/side')
  await page.click('a')
  await hold.reached
  await site.refresh(page)
  hold.release()
  await page.locator('#side[complete]').waitFor()
  await shows(page, 'i', ['1'])

  let failures = 2
  site.answer = ({ url }, reply) => url === '/side' && failures-- > 0 ? reply.code(503).type('text/html').send('Sorry') : undefined
  await site.refresh(page)
  t.ok(await shows(page, 'i', ['2']))
})
