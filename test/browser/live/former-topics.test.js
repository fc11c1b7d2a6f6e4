// A frame goes from one room to another, and both have a list with the same id.
import { html, partial, stream } from 'fastify-turbo'
import { until } from '../../support/app.js'
import { browserTest } from '../../support/browser.js'
import { gate } from '../../support/gate.js'
import { isFeed, liveSite, proxyTo, shows, texts } from './site.js'

const room = `<turbo-frame id="room"><%~ turboStreamFrom(it.query.name) %><h2><%= it.query.name %></h2>
  <ul id="messages"><% for (const text of it.rooms[it.query.name]) { %><li><%= text %></li><% } %></ul>
  <a href="/room?name=b">Next</a><form method="post" action="/say"><button>Say</button></form>
  <form id="move" method="post" action="/move"></form></turbo-frame>`

const moved = '<%~ turboStreamFrom(\'b\', { public: true }) %><h2>b</h2><ul id="messages"></ul>'

const message = (text) => stream.append('messages', html`<li id="${text}">${text}</li>`)

/** Opens room a. `holdFeeds()` keeps the page from opening a new feed, so that its old one stays in charge. */
async function inFirstRoom (t) {
  const site = await liveSite(t, {
    body: '<turbo-frame id="room" src="/room?name=a"></turbo-frame>',
    head: '<%~ turboMeta({ prefetch: false }) %>',
    frames: { room, moved },
    data: { rooms: { a: [], b: ['b1'] } },
    routes: (app, site) => app.all('/say', async (request, reply) => {
      await site.pause(request)
      return reply.turboStream(message('a1'))
    }).post('/move', async (request, reply) => {
      await site.pause(request)
      return reply.turboStream(stream.update('room', partial('moved')))
    })
  })
  let mayOpen
  const origin = await proxyTo(t, site.origin, async (request, _response, pass) => {
    if (isFeed(request)) await mayOpen
    pass()
  })
  const page = await site.open({ origin })
  await page.locator('#room turbo-live-source[connected]').waitFor({ state: 'attached' })
  await page.evaluate(() => {
    window.seen = new Set()
    const note = () => document.querySelectorAll('li').forEach(({ textContent }) => window.seen.add(`${document.querySelector('h2').textContent}: ${textContent}`))
    new MutationObserver(note).observe(document.documentElement, { subtree: true, childList: true })
  })

  async function goOn () {
    await page.click('a')
    await shows(page, 'h2', ['b'])
  }

  /** Resolves once a refresh that begins after `cause` has reached the frame. */
  async function refreshAfter (cause) {
    site.data.rooms.b.push('b2')
    await cause()
    await shows(page, 'li', ['b1', 'b2'])
  }
  return { site, page, goOn, refreshAfter, holdFeeds: () => (mayOpen = gate()).open, seen: () => page.evaluate('[...seen].sort()') }
}

browserTest('an update that comes while the next room is loading is not replayed there', async (t) => {
  const { site, page, refreshAfter, seen } = await inFirstRoom(t)
  const hold = site.hold('/room')
  await page.click('a')
  await hold.reached
  await site.app.turbo.broadcast('a', message('a1'))
  await shows(page, 'li', ['a1'])
  await refreshAfter(hold.release)
  t.strictSame(await seen(), ['a: a1', 'b: b1', 'b: b2'])
})

browserTest("an update that the old connection still brings is not shown in the next room, and the page's own are", async (t) => {
  const { site, page, goOn, holdFeeds, refreshAfter, seen } = await inFirstRoom(t)
  const letOpen = holdFeeds()
  await goOn()
  await site.delivered(page)
  t.equal(site.renders, 1, 'an update outside the frame needs no refresh')

  await refreshAfter(() => site.app.turbo.broadcast('a', message('a1')))
  letOpen()
  await until(() => site.app.mercure.subscribers.every((topics) => !topics.includes('a')))
  await site.app.turbo.broadcast('b', message('b3'))
  await shows(page, 'li', ['b1', 'b2', 'b3'])
  t.strictSame(await seen(), ['b: b1', 'b: b2', 'b: b3'])
})

browserTest("the late answer to the first room's stream.fetch() is not shown in the next", async (t) => {
  const { site, goOn, refreshAfter, seen } = await inFirstRoom(t)
  const hold = site.hold('/say')
  await site.app.turbo.broadcast('a', stream.fetch('/say'))
  await hold.reached
  await goOn()
  await refreshAfter(hold.release)
  t.strictSame(await seen(), ['b: b1', 'b: b2'])
})

browserTest("the next room does not keep the late reply to the first room's form", async (t) => {
  const { site, page, goOn, refreshAfter } = await inFirstRoom(t)
  const hold = site.hold('/say')
  await page.click('button')
  await hold.reached
  await goOn()
  await refreshAfter(hold.release)
  t.strictSame(await texts(page, 'li'), ['b1', 'b2'])
})

browserTest('an update is not replayed in a room that a reply has streamed into the frame', async (t) => {
  const { site, page, seen } = await inFirstRoom(t)
  const hold = site.hold('/move')
  await page.evaluate('move.requestSubmit()')
  await hold.reached
  await site.app.turbo.broadcast('a', message('a1'))
  await shows(page, 'li', ['a1'])
  hold.release()
  await until(() => site.renders === 2)
  t.strictSame(await seen(), ['a: a1'])
})

browserTest('a row that goes with its own source stops no update to the rest of its frame', async (t) => {
  const rows = ['a', 'b'].map((name) => `<li id="${name}">${name}<%~ turboStreamFrom('${name}') %></li>`).join('')
  const site = await liveSite(t, { body: `<turbo-frame id="rows"><b id="count">2</b><ul>${rows}</ul></turbo-frame>` })
  const page = await site.open()
  await site.app.turbo.broadcast('a', [stream.remove('a'), stream.update('count', '1')])
  await shows(page, '#count', ['1'])
  t.strictSame([await texts(page, 'li'), site.renders], [['b'], 1])
})

browserTest('a frame that comes back to a topic is not given a row whose removal it has missed meanwhile', async (t) => {
  const ownList = `<turbo-frame id="room"><%~ turboStreamFrom(it.query.name) %><h2><%= it.query.name %></h2>
    <ul id="messages_<%= it.query.name %>"></ul><a href="/room?name=<%= it.query.name === 'a' ? 'b' : 'a' %>">Next</a></turbo-frame>`
  const site = await liveSite(t, {
    body: '<turbo-frame id="room" src="/room?name=a"></turbo-frame>',
    head: '<%~ turboMeta({ prefetch: false }) %>',
    frames: { room: ownList }
  })
  const gates = {}
  const origin = await proxyTo(t, site.origin, async (request, _response, pass) => {
    await (isFeed(request) ? gates.feed : request.url === '/room?name=a' && gates.room)
    pass()
  })
  const page = await site.open({ origin })
  const isRoomLive = () => page.locator('#room turbo-live-source[connected]').waitFor({ state: 'attached' })
  await isRoomLive()

  gates.feed = gate()
  await page.click('a')
  await shows(page, 'h2', ['b'])
  gates.room = gate()
  await page.click('a')
  await site.app.turbo.broadcast('a', stream.append('messages_a', html`<li id="gone">gone</li>`))
  await site.delivered(page)
  gates.feed.open()
  await isRoomLive()
  await site.app.turbo.broadcast('a', stream.remove('gone'))

  gates.room.open()
  await shows(page, 'h2', ['a'])
  await isRoomLive()
  await site.delivered(page)
  t.strictSame(await texts(page, 'li'), [])
})
