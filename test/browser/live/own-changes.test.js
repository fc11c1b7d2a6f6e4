import { html, stream } from 'fastify-turbo'
import { browserTest } from '../../support/browser.js'
import { gate } from '../../support/gate.js'
import { isFeed, list, liveSite, proxyTo, shows, texts } from './site.js'

const form = (action, inside = '') => `<form method="post" action="${action}">${inside}<button id="send-${action.slice(1)}">Send</button></form>`
const item = (text) => stream.append('list', html`<li>${text}</li>`)

browserTest('when Turbo drops the reply to the first of two quick forms, both changes show once', async (t) => {
  const routes = (app, site) => {
    for (const name of ['first', 'second']) {
      app.post(`/${name}`, async (request, reply) => {
        await site.pause(request)
        return reply.broadcast('board', item(name), { toOthers: true }).turboStream(item(name))
      })
    }
  }
  const site = await liveSite(t, { body: `<ul id="list"></ul>${form('/first')}${form('/second')}`, routes })
  const page = await site.open()
  const hold = site.hold('/first')
  await page.click('#send-first')
  await hold.reached
  await page.click('#send-second')
  await shows(page, 'li', ['second'])
  hold.release()
  await shows(page, 'li', ['second', 'first'])
  await site.delivered(page)
  t.strictSame([await texts(page, 'li'), site.renders], [['second', 'first'], 1])
})

const replies = {
  204: (reply) => reply.code(204).send(),
  'only its frame': (reply) => reply.type('text/html').send('<turbo-frame id="box"><i>sent</i></turbo-frame>'),
  streams: (reply) => reply.turboStream([]),
  'a new page': (reply) => reply.redirect('/', 303)
}

for (const [answer, send] of Object.entries(replies)) {
  const sent = form('/save', '<input name="text">')
  const body = `<ul id="list"></ul>${answer === 'only its frame' ? `<turbo-frame id="box">${sent}</turbo-frame>` : sent}`

  browserTest(`a sender that is answered with ${answer} gets the new page once, and its form is cleared`, async (t) => {
    const routes = (app, site) => app.post('/save', (_request, reply) => {
      site.data.stamp++
      site.tasks.updated({ id: 1 }, { reply })
      return send(reply)
    })
    const site = await liveSite(t, { body, routes, resource: { refresh: true } })
    const page = await site.open()
    await page.fill('input', 'typed')
    await page.click('button')
    await shows(page, '#stamp', ['1'])
    await site.delivered(page)
    await site.refresh(page)
    t.strictSame([site.renders, await page.evaluate("document.querySelector('input')?.value ?? ''")], [3, ''])
  })

  const isShown = answer === 'streams' || answer === 'a new page'
  browserTest(`a sender that is answered with ${answer} ${isShown ? 'skips' : 'applies'} its broadcast to others`, async (t) => {
    const routes = (app, site) => app.post('/save', async (request, reply) => {
      // The broadcast overtakes the reply.
      await site.send(item('change'), { toOthers: true, requestId: request.turbo.requestId })
      return send(reply)
    })
    const site = await liveSite(t, { body, routes })
    const page = await site.open()
    await Promise.all([page.waitForResponse('**/save'), page.click('button')])
    await page.waitForFunction('!document.querySelector("[aria-busy]")')
    await site.delivered(page)
    t.strictSame(await texts(page, 'li'), isShown ? [] : ['change'])
  })
}

browserTest("someone else's earlier change that comes after the reply does not get the last word", async (t) => {
  const count = (number) => stream.update('count', number)
  const routes = (app, site) => app.post('/add', async (_request, reply) => {
    await site.send(count(1))
    return reply.broadcast('board', count(2), { toOthers: true }).turboStream(count(2))
  })
  const site = await liveSite(t, { body: `<p id="count">0</p>${form('/add')}`, routes })
  let stalled
  const origin = await proxyTo(t, site.origin, (request, response, pass) =>
    pass((chunk) => stalled && isFeed(request) ? stalled.push(() => response.write(chunk)) : response.write(chunk)))
  const page = await site.open({ origin })
  stalled = []
  await page.click('button')
  await shows(page, '#count', ['2'])
  await site.app.turbo.flushBroadcasts()
  for (const write of stalled.splice(0)) write()
  stalled = undefined
  await site.delivered(page)
  t.strictSame(await texts(page, '#count'), ['2'])
})

browserTest('a page that broadcasts a refresh whenever it is rendered does not refresh itself for ever', async (t) => {
  const site = await liveSite(t, { body: '', broadcasts: { debounce: 0 } })
  const page = await site.open()
  site.answer = (_request, reply) => void reply.broadcast('board', stream.refresh())
  await site.refresh(page)
  for (let round = 0; round < 5; round++) await site.delivered(page)
  t.equal(site.renders, 2)
})

browserTest("a request of the app's own code refreshes its page, and skips what is meant for others", async (t) => {
  const routes = (app, site) => app.post('/drag', (_request, reply) => {
    site.data.stamp++
    return reply.broadcast('board', [stream.update('note', 'for others'), stream.refresh()], { toOthers: true }).code(204).send()
  })
  const site = await liveSite(t, { body: '<p id="note" data-turbo-permanent></p>', routes })
  const page = await site.open()
  await page.evaluate("Turbo.fetch('/drag', { method: 'POST' }).then(() => {})")
  await shows(page, '#stamp', ['1'])
  t.strictSame(await texts(page, '#note'), [''])
})

browserTest("a broadcast that closes the sender's form is not kept from doing so by what was typed in it", async (t) => {
  const routes = (app, site) => app.post('/save', async (_request, reply) => {
    await site.send(stream.update('editor', 'Saved'))
    return reply.code(204).send()
  })
  const site = await liveSite(t, { body: `<div id="editor">${form('/save', '<input name="title">')}</div>`, routes })
  const page = await site.open()
  await page.fill('input', 'typed')
  await page.keyboard.press('Enter')
  t.ok(await shows(page, '#editor', ['Saved']))
})

for (const [change, expected] of [['updated', ['1 v3']], ['created', ['1 v1', '2 v1', '3 v1']]]) {
  browserTest(`when a form reaches the app twice, the sender also shows what was ${change} for the reply that it never got`, async (t) => {
    let count = 1
    const routes = (app, site) => app.post('/save', (_request, reply) => {
      const [id, version] = change === 'updated' ? [1, ++count] : [++count, 1]
      return reply.turboStream(site.tasks[change]({ id, version, title: `${id} v${version}` }, { reply, toOthers: true }))
    })
    const data = { tasks: [{ id: 1, version: 1, title: '1 v1' }] }
    const site = await liveSite(t, { body: list + form('/save'), data, routes, resource: { version: ({ version }) => version } })
    const page = await site.open()
    const [request] = await Promise.all([page.waitForRequest('**/save'), page.click('button')])
    await page.getByText(change === 'updated' ? '1 v2' : '2 v1').waitFor()
    await fetch(request.url(), { method: 'POST', headers: { 'x-turbo-request-id': request.headers()['x-turbo-request-id'] } })
    t.ok(await shows(page, 'li', expected))
    t.equal(site.renders, 1)
  })
}

browserTest('a record that its sender has created and removed in a frame stays away when both broadcasts come late', async (t) => {
  const task = { id: 1, version: 1, title: 'Brief' }
  const box = `<turbo-frame id="box">${list}${form('/created')}${form('/removed')}</turbo-frame>`
  const routes = (app, site) => app.post('/:change', ({ params: { change } }, reply) => {
    site.data.tasks = change === 'created' ? [task] : []
    site.tasks[change](task, { reply, toOthers: true })
    return reply.redirect('/box', 303)
  })
  const site = await liveSite(t, { body: box, frames: { box }, routes, resource: { version: ({ version }) => version } })
  let flowing = Promise.resolve()
  const origin = await proxyTo(t, site.origin, (request, response, pass) =>
    isFeed(request) ? pass((chunk) => flowing.then(() => response.write(chunk))) : pass())
  const page = await site.open({ origin })

  flowing = gate()
  await page.click('#send-created')
  await shows(page, 'li', ['Brief'])
  await page.click('#send-removed')
  await shows(page, 'li', [])
  flowing.open()
  await site.delivered(page)
  t.ok(await shows(page, 'li', []))
})
