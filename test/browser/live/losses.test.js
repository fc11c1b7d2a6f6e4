import { setTimeout as sleep } from 'node:timers/promises'
import { html, partial, stream } from 'fastify-turbo'
import { Hub, MercureError, QueueHub, Update } from 'fastify-turbo/mercure'
import { until } from '../../support/app.js'
import { browserTest } from '../../support/browser.js'
import { embeddedHub, freePort, hubPath, secret } from '../../support/hub.js'
import { isConnected } from '../live-app.js'
import { isFeed, liveSite, proxyTo, shows, texts } from './site.js'

const body = '<ul id="list"><% for (const text of it.tasks) { %><li><%= text %></li><% } %></ul>'
const item = (text) => stream.append('list', html`<li>${text}</li>`)
const noDelay = { refreshDelay: { broadcast: 0, recovery: 0 } }

function say (site, text) {
  site.data.tasks.push(text)
  return site.send(item(text))
}

/** An external hub on another origin that, like the official one, keeps its cursor header from the page. */
async function externalHub (t, options) {
  const port = await freePort()
  const start = () => embeddedHub(t, { cors: '*', ...options }, { port })
  const url = `http://127.0.0.1:${port}`
  const publicUrl = await proxyTo(t, url, (_request, response, pass) => {
    const { writeHead } = response
    response.writeHead = (status, headers) => writeHead.call(response, status, { ...headers, 'access-control-expose-headers': 'link' })
    pass()
  })
  return { start, running: await start(), mercure: { url, publicUrl, jwt: { secret } } }
}

browserTest('a topic that is regained catches up, even if a longer one is lost in the same renewal', async (t) => {
  let allowed = 'a-long-name'
  const live = { ...noDelay, tokenLifetime: 2, authorize: (_request, topic) => topic === 'board' || topic === allowed }
  const site = await liveSite(t, { body: `<%~ turboStreamFrom('a-long-name', 'b') %>${body}`, live })
  const page = await site.open()
  site.data.tasks.push('missed')
  await site.app.turbo.broadcast('b', item('missed'))
  await site.delivered(page)
  allowed = 'b'
  t.ok(await shows(page, 'li', ['missed']))
})

browserTest('a topic that was public only, and is granted again, catches up on its private updates', async (t) => {
  let isAllowed = false
  const live = { ...noDelay, tokenLifetime: 2, authorize: () => isAllowed }
  const site = await liveSite(t, { body: `<%~ turboStreamFrom('board', { public: true }) %>${body}`, live })
  const page = await site.open()
  await say(site, 'missed')
  await site.send(stream.update('mark', 'public'), { public: true })
  await shows(page, '#mark', ['public'])
  isAllowed = true
  t.ok(await shows(page, 'li', ['missed']))
})

browserTest('a page finds out about a broadcast that was dropped while only the app could not reach the hub', async (t) => {
  const { mercure } = await externalHub(t)
  let isDown = false
  const hub = new Hub(mercure)
  const queue = new QueueHub(hub, (job) => isDown ? Promise.reject(new MercureError('MERCURE_UNREACHABLE', 'down')) : hub.publish(Update.from(job)))
  const site = await liveSite(t, { body, mercure: queue, broadcasts: { retryFor: 100 } })
  await until(() => hub.cursor)
  const page = await site.open()
  isDown = true
  await t.rejects(say(site, 'dropped'), /down/)
  await sleep(1200)
  isDown = false
  t.ok(await shows(page, 'li', ['dropped']))
})

browserTest('a page finds out about a broadcast that was too large, or could not be rendered', async (t) => {
  const site = await liveSite(t, { body, mercure: { maxUpdateSize: 1000 } })
  const page = await site.open()
  for (const content of ['x'.repeat(1000), partial('missing')]) {
    site.data.stamp++
    await t.rejects(site.send(stream.append('list', content)))
    await site.isFresh(page)
  }
})

for (const kind of ['the embedded hub', 'an external hub whose heartbeat the app was not told']) {
  browserTest(`a connection that is swallowed is given up within three heartbeats: ${kind}`, async (t) => {
    const external = kind.includes('external') ? await embeddedHub(t, { heartbeat: 1 }) : undefined
    const mercure = external ? { url: external.url, publicUrl: hubPath, jwt: { secret } } : { heartbeat: 1 }
    const site = await liveSite(t, { body, mercure })
    const feeds = []
    const origin = await proxyTo(t, site.origin, (request, response, pass) => {
      if (!isFeed(request)) return pass()
      const feed = { beats: 0, swallowedBeats: 0 }
      feeds.push(feed)
      pass((chunk) => {
        if (String(chunk).startsWith(':\nid')) feed[feed.isSwallowed ? 'swallowedBeats' : 'beats']++
        if (!feed.isSwallowed) response.write(chunk)
      }, external?.origin)
    })
    const page = await site.open({ origin })
    const feed = await until(() => feeds.find(({ beats }) => beats >= 3))
    feed.isSwallowed = true
    await say(site, 'swallowed')
    await shows(page, 'li', ['swallowed'])
    t.ok(feed.swallowedBeats <= 3, `${feed.swallowedBeats} heartbeats were swallowed`)
  })
}

for (const [kind, holdsHeaders] of [['its body', false], ['its headers too', true]]) {
  browserTest(`behind a proxy that buffers ${kind}, the page is not connected, and says why`, async (t) => {
    const site = await liveSite(t, { body })
    const origin = await proxyTo(t, site.origin, (request, _response, pass) => {
      if (!isFeed(request)) pass()
      else if (!holdsHeaders) pass(() => {})
    })
    const page = await site.open({ origin, connected: false })
    await until(() => page.warnings.some((text) => /buffering/.test(text)))
    t.equal(await page.locator('[connected]').count(), 0)
  })
}

const credentials = { username: 'staging', password: 'secret' }

/** Asks for Basic authentication. Some proxies pass the header on, and some take it out. */
const guarded = (t, site, { strips, hubOrigin }) => proxyTo(t, site.origin, (request, response, pass) => {
  if (request.headers.authorization !== `Basic ${btoa('staging:secret')}`) return response.writeHead(401, { 'www-authenticate': 'Basic' }).end()
  if (strips) delete request.headers.authorization
  pass(undefined, isFeed(request) ? hubOrigin : undefined)
})

for (const strips of [false, true]) {
  browserTest(`a page connects behind Basic authentication whose header is ${strips ? 'taken out' : 'passed on'}`, async (t) => {
    const site = await liveSite(t, { body })
    const page = await site.open({ origin: await guarded(t, site, { strips }), context: { httpCredentials: credentials } })
    await say(site, 'private')
    t.ok(await shows(page, 'li', ['private']))
  })
}

browserTest('behind Basic authentication with an external hub, the page names the cause and the fix', async (t) => {
  const external = await embeddedHub(t)
  const site = await liveSite(t, { body, mercure: { url: external.url, publicUrl: hubPath, jwt: { secret } } })
  const origin = await guarded(t, site, { hubOrigin: external.origin })
  const page = await site.open({ origin, connected: false, context: { httpCredentials: credentials } })
  t.match(await until(() => page.warnings.find((text) => /Basic/.test(text))), '/.well-known/mercure')
})

for (const kind of ['a process that has published nothing', 'QueueHub', 'a hub of the app\'s own', 'a hub with no history']) {
  browserTest(`on an external hub, an update between the read and the connection shows: ${kind}`, async (t) => {
    const { mercure } = await externalHub(t, kind.includes('history') ? { limits: { historyCount: 0 } } : {})
    const [hub, other] = [new Hub(mercure), new Hub(mercure)]
    t.teardown(() => Promise.all([hub.close(), other.close()]))
    const own = { publicUrl: hub.publicUrl, publish: (update) => hub.publish(update), subscriberToken: (grants) => hub.subscriberToken(grants) }
    const chosen = kind === 'QueueHub' ? new QueueHub(hub, (job) => other.publish(Update.from(job))) : kind.includes('own') ? own : hub
    const site = await liveSite(t, { body, mercure: chosen, secret })

    const hold = site.hold('/')
    const opening = site.open()
    await hold.reached
    site.data.tasks.push('between')
    await other.publish(new Update('board', await site.app.turbo.renderStreams(item('between')), true))
    hold.release()
    const page = await opening
    await shows(page, 'li', ['between'])
    await site.delivered(page)
    t.strictSame(await texts(page, 'li'), ['between'])
    t.ok(site.renders <= 2, `it was rendered ${site.renders} times`)
  })
}

browserTest("a healthy external hub makes no visit or cut refresh, and repeats no other process's earlier update", async (t) => {
  const { mercure, running } = await externalHub(t)
  const site = await liveSite(t, { body, mercure })
  const other = await liveSite(t, { body, mercure, data: site.data })
  const expected = []
  for (const text of ['one', 'two', 'three']) {
    await other.send(stream.refresh())
    await say(other, text)
    expected.push(text)
    await until(() => site.app.mercure.cursor === other.app.mercure.cursor)
    const page = await site.open()
    running.app.server.closeAllConnections()
    await isConnected(page, false)
    await site.delivered(page)
    t.strictSame(await texts(page, 'li'), expected)
    await page.close()
  }
  t.equal(site.renders, 3)
})

browserTest("an update is applied though its publisher's clock is behind", async (t) => {
  const { mercure } = await externalHub(t)
  const site = await liveSite(t, { body, mercure })
  await site.send(item('earlier'))
  const hold = site.hold('/')
  const opening = site.open()
  await hold.reached
  const time = (Date.now() - 2000).toString(16).padStart(12, '0')
  const id = `urn:uuid:${time.slice(0, 8)}-${time.slice(8)}-7000-8000-000000000000`
  await site.app.mercure.publish(new Update('board', await site.app.turbo.renderStreams(item('late clock')), { id, private: true }))
  hold.release()
  t.strictSame([await shows(await opening, 'li', ['late clock']), site.renders], [['late clock'], 1])
})

browserTest('a frame that brings a topic loses nothing that a stalled connection still held for the page', async (t) => {
  const frames = { side: "<turbo-frame id=\"side\"><%~ turboStreamFrom('side') %></turbo-frame>" }
  const site = await liveSite(t, { body: `${body}<turbo-frame id="side"><a href="/side">Open</a></turbo-frame>`, frames })
  const stalled = new Set()
  const feeds = []
  const origin = await proxyTo(t, site.origin, (request, response, pass) => {
    if (isFeed(request)) feeds.push(request)
    pass((chunk) => stalled.has(request) || response.write(chunk))
  })
  const page = await site.open({ origin })
  stalled.add(feeds[0])
  await say(site, 'held up')
  await page.click('a')
  await page.locator('#side [connected]').waitFor({ state: 'attached' })
  t.strictSame([await shows(page, 'li', ['held up']), site.renders], [['held up'], 1])
})

browserTest('the live part of the script is loaded only by a live page, and again if that fails', async (t) => {
  const frames = { plain: '<!doctype html><head><%~ turboScripts() %></head><body><a href="/">Live</a></body>' }
  const site = await liveSite(t, { body, frames })
  let requests = 0
  const origin = await proxyTo(t, site.origin, (request, response, pass) =>
    request.url.includes('live.js') && requests++ === 0 ? response.writeHead(503).end() : pass())
  const page = await site.open({ origin, path: '/plain', connected: false })
  t.equal(requests, 0)
  await page.click('a')
  await isConnected(page)
  t.equal(requests, 2)
})

for (const [kind, own] of [['alone', ''], ["beside the page's own", "<%~ turboStreamFrom('board') %>"]]) {
  browserTest(`a source in a permanent element stays live through visits and Back, ${kind}`, async (t) => {
    const bell = `<!doctype html><head><%~ turboScripts() %></head><body>${own}<h1><%= it.query.page %></h1><a href="?page=2">Next</a>
      <div id="bell" data-turbo-permanent><%~ turboStreamFrom('bell') %><ul id="list"></ul></div></body>`
    const site = await liveSite(t, { body: '', frames: { bell } })
    const page = await site.open({ path: '/bell?page=1' })
    const rung = []
    for (const [move, heading] of [[() => {}, '1'], [() => page.click('a'), '2'], [() => page.goBack(), '1']]) {
      await move()
      await shows(page, 'h1', [heading])
      rung.push(`ring ${rung.length}`)
      await site.app.turbo.broadcast('bell', stream.append('list', html`<li id="ring_${rung.length}">${rung.at(-1)}</li>`))
      t.ok(await shows(page, 'li', rung))
    }
  })
}

browserTest('a source that a script takes out of the page and puts back catches up', async (t) => {
  const site = await liveSite(t, { body })
  const page = await site.open()
  await page.evaluate("window.source = document.querySelector('turbo-live-source'); source.remove()")
  await until(() => site.app.mercure.subscribers.length === 0)
  await say(site, 'meanwhile')
  await page.evaluate('document.body.append(source)')
  t.ok(await shows(page, 'li', ['meanwhile']))
})

browserTest('a page whose cursor the hub never knows stops refreshing, and shows that it is not live', async (t) => {
  // Each render has other topics, and so needs a new connection.
  const site = await liveSite(t, {
    body: '<%~ turboStreamFrom(String(Math.random())) %><i></i>',
    routes: (app, site) => app.addHook('onSend', async ({ url }, _reply, page) =>
      url === '/' ? page.replace(/cursor="[^"]*"/g, 'cursor="lost"').replace('<i>', `<i>${site.renders}`) : page)
  })
  const page = await site.open({ connected: false })
  await shows(page, 'i', ['4'])
  // What is sent before the page has connected is lost, as the hub does not know its cursor.
  await until(async () => {
    await site.send(stream.update('mark', 'heard'))
    return await page.textContent('#mark') === 'heard'
  })
  t.equal(await page.locator('turbo-live-source[connected]').count(), 0, 'though updates come')
  t.equal(site.renders, 4)
})
