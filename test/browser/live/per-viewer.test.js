import { html, partial, stream } from 'fastify-turbo'
import { bareApp, listen, until } from '../../support/app.js'
import { browserTest } from '../../support/browser.js'
import { list, liveSite, shows, texts } from './site.js'

const userOf = (request) => /user=(\w+)/.exec(request.headers.cookie ?? '')?.[1]

async function openAs (site, user) {
  const page = await site.open()
  await page.context().addCookies([{ name: 'user', value: user, url: site.origin }])
  return page
}

/** Each row has a control, and an Edit button for its owner. Only its owner sees a private task. */
function board (t, { tasks = [], resource, ...options } = {}) {
  return liveSite(t, {
    body: list,
    data: { tasks },
    rowTemplate: `<li <%~ domAttributes('task', it.task) %>><b><%= it.task.title %><%= it.user && it.user === it.task.owner ? ' (edit)' : '' %></b>
      <input aria-label="Note <%= it.task.id %>"></li>`,
    resource: { fetch: ({ id }) => `/rows/${id}`, ...resource },
    routes (app, site) {
      site.asked = []
      app.get('/rows/:id', async (request, reply) => {
        const task = structuredClone(site.data.tasks.find(({ id }) => id === Number(request.params.id)))
        site.asked.push(request.params.id)
        await site.pause(request)
        if (site.isDown) return reply.code(503).send()
        if (!task) return reply.code(404).turboStream(stream.append('tasks', html`<li><b>Not found</b></li>`))
        if (task.isPrivate && task.owner !== userOf(request)) return reply.code(403).send()
        reply.locals.user = userOf(request)
        return reply.turboStream(site.tasks.show(task))
      })
    },
    ...options
  })
}

function create (site, task) {
  site.data.tasks.push(task)
  site.tasks.created(task)
}

function update (site, id, changes) {
  site.tasks.updated(Object.assign(site.data.tasks.find((task) => task.id === id), changes))
}

browserTest('each page gets markup of its own, and nothing for a 403 or a 404', async (t) => {
  const site = await board(t)
  const [ann, bob] = [await openAs(site, 'ann'), await openAs(site, 'bob')]
  create(site, { id: 1, title: 'Plan', owner: 'ann' })
  create(site, { id: 2, title: 'Secret', owner: 'ann', isPrivate: true })
  site.tasks.created({ id: 9 })
  create(site, { id: 3, title: 'Build', owner: 'bob' })
  t.ok(await shows(ann, '#tasks b', ['Plan (edit)', 'Secret (edit)', 'Build']))
  t.ok(await shows(bob, '#tasks b', ['Plan', 'Build (edit)']))
  t.strictSame([site.renders, ann.warnings, bob.warnings], [2, [], []])
})

browserTest('an update keeps its row in place, with its draft, and a page that lacks the row does not ask', async (t) => {
  const site = await board(t, { tasks: [{ id: 1, title: 'Plan' }, { id: 2, title: 'Build' }] })
  const page = await site.open()
  await page.getByLabel('Note 1').fill('half a thought')
  site.tasks.updated({ id: 7 })
  await site.delivered(page)
  update(site, 1, { title: 'Plan more' })
  await shows(page, '#tasks b', ['Plan more', 'Build'])
  t.equal(await page.locator(':focus').inputValue(), 'half a thought')
  t.strictSame(site.asked, ['1'])
})

browserTest('an update adds no row to a page that lacks it, even while that page is asking for another', async (t) => {
  const site = await board(t)
  const page = await site.open()
  const hold = site.hold('/rows/:id')
  create(site, { id: 1, title: 'Plan' })
  await hold.reached
  site.data.tasks.push({ id: 7 })
  update(site, 7, { title: 'On another page of the list' })
  create(site, { id: 2, title: 'Build' })
  await site.delivered(page)
  hold.release()
  await page.getByText('Build').waitFor()
  t.strictSame([await texts(page, '#tasks b'), site.asked], [['Plan', 'Build'], ['1', '2']])
})

browserTest('an update is not lost on a row that a slow refresh is about to bring', async (t) => {
  const site = await board(t)
  const page = await site.open()
  const hold = site.hold('/')
  site.data.tasks.push({ id: 1, title: 'Plan' })
  await site.send(stream.refresh())
  await hold.reached
  update(site, 1, { title: 'Plan more' })
  await site.delivered(page)
  hold.release()
  t.ok(await shows(page, '#tasks b', ['Plan more']))
})

browserTest('requests go one at a time and in order, and those for one URL are merged', async (t) => {
  const site = await board(t)
  const page = await site.open()
  const hold = site.hold('/rows/:id')
  create(site, { id: 1, title: 'v0' })
  await hold.reached
  create(site, { id: 2, title: 'Second' })
  for (let version = 1; version <= 20; version++) update(site, 1, { title: `v${version}` })
  await site.delivered(page)
  t.strictSame(site.asked, ['1'])
  hold.release()
  await shows(page, '#tasks b', ['v20', 'Second'])
  t.strictSame(site.asked, ['1', '2', '1'])
})

browserTest('a slow answer does not bring back a record that has been removed meanwhile', async (t) => {
  const site = await board(t)
  const page = await site.open()
  const hold = site.hold('/rows/:id')
  create(site, { id: 1, title: 'Gone' })
  await hold.reached
  site.tasks.removed(site.data.tasks.pop())
  create(site, { id: 2, title: 'Stays' })
  await site.delivered(page)
  hold.release()
  t.ok(await shows(page, '#tasks b', ['Stays']))
})

browserTest('an answer for a page that has been left is dropped', async (t) => {
  const other = '<!doctype html><html><head><%~ turboScripts() %></head><body><%~ turboStreamFrom("other") %><h1>Other</h1><ul id="tasks"></ul></body></html>'
  const site = await board(t, { frames: { other } })
  const page = await site.open()
  const hold = site.hold('/rows/:id')
  create(site, { id: 1, title: 'Of the first board' })
  await hold.reached
  await page.evaluate(() => window.Turbo.visit('/other'))
  await page.locator('h1 ~ ul').waitFor({ state: 'attached' })
  hold.release()
  site.data.tasks.push({ id: 2, title: 'Of the other' })
  await site.app.turbo.broadcast('other', stream.fetch('/rows/2'))
  t.ok(await shows(page, '#tasks b', ['Of the other']))
})

browserTest('a page whose requests keep failing, or that has too many to make, refreshes', async (t) => {
  const site = await board(t)
  const page = await site.open()
  site.isDown = true
  create(site, { id: 0, title: 'First' })
  await shows(page, '#tasks b', ['First'])
  t.strictSame([site.asked.length, site.renders], [3, 2])

  site.isDown = false
  for (let id = 1; id <= 300; id++) site.data.tasks.push({ id, title: 'More' })
  await site.send(site.data.tasks.map(({ id }) => stream.fetch(`/rows/${id}`)))
  await until(async () => (await texts(page, '#tasks b')).length === 301)
  t.equal(site.renders, 3)
  t.ok(site.asked.length < 110, `${site.asked.length} requests`)
})

browserTest('no other origin is asked, not even by way of a redirect', async (t) => {
  const stranger = bareApp(t)
  let asked = 0
  stranger.all('/*', () => ++asked)
  const elsewhere = await listen(stranger)
  const site = await liveSite(t, { body: '', routes: (app) => app.get('/bounce', (_request, reply) => reply.redirect(elsewhere)) })
  const page = await site.open()
  site.data.stamp++
  await site.send([stream.fetch(`${elsewhere}/row`), stream.fetch('/bounce')])
  await site.isFresh(page)
  t.equal(asked, 0)
  t.match(page.warnings, [/own origin only/])
})

const panel = (id) => `<turbo-frame id="${id}"><i><%= it.count %></i><input aria-label="In ${id}"></turbo-frame>`

browserTest('a frame is loaded again from its src, or from its page, and keeps its draft', async (t) => {
  const site = await liveSite(t, {
    body: `<turbo-frame id="side" src="/side"></turbo-frame>${panel('inline')}`,
    frames: { side: panel('side') },
    data: { count: 1 },
    resource: { reload: 'side', partial: undefined, target: undefined }
  })
  const page = await site.open()
  await page.getByLabel('In side').fill('one')
  await page.getByLabel('In inline').fill('two')
  Object.assign(site.data, { count: 2, stamp: 5 })
  site.tasks.updated({ id: 1 })
  await shows(page, 'i', ['2', '1'])
  await site.send([stream.reload('inline'), stream.reload('absent')])
  await shows(page, 'i', ['2', '2'])
  t.strictSame([await page.getByLabel('In side').inputValue(), await page.getByLabel('In inline').inputValue()], ['one', 'two'])
  t.strictSame(await texts(page, '#stamp'), ['0'])
})

browserTest('a frame whose reload is refused stays as it is', async (t) => {
  const site = await liveSite(t, { body: '<turbo-frame id="side" src="/side"></turbo-frame>', frames: { side: panel('side') }, data: { count: 1 } })
  const page = await site.open()
  await shows(page, 'i', ['1'])
  const seen = []
  await page.exposeFunction('see', (text) => seen.push(text))
  await page.evaluate(() => addEventListener('turbo:frame-load', ({ target }) => window.see(target.textContent)))
  for (const status of [403, 404]) {
    site.answer = (_request, reply) => reply.code(status).type('text/html').send('<turbo-frame id="side">Refused</turbo-frame>')
    const answered = page.waitForResponse('**/side')
    await site.send(stream.reload('side'))
    await answered
  }
  site.answer = undefined
  site.data.count = 2
  await site.send(stream.reload('side'))
  await until(() => seen.includes('2'))
  t.strictSame(seen.filter((text) => text !== '1'), ['2'])
})

browserTest('both work in a reply to a page that is not live', async (t) => {
  const plain = `<!doctype html><html><head><%~ turboScripts() %></head><body><form method="post" action="/go"><button>Go</button></form>
    <turbo-frame id="side" src="/side"></turbo-frame>${panel('inline')}<ul id="tasks"></ul></body></html>`
  const site = await liveSite(t, {
    body: '',
    frames: { plain, side: panel('side') },
    data: { count: 1 },
    routes (app) {
      app.get('/row', (_request, reply) => reply.turboStream(stream.append('tasks', partial('row', { task: { id: 1, title: 'Plan' } }))))
      app.post('/go', (_request, reply) => reply.turboStream([stream.fetch('/row'), stream.reload('side'), stream.reload('inline')]))
    }
  })
  const page = await site.open({ path: '/plain', connected: false })
  await shows(page, 'i', ['1', '1'])
  site.data.count = 2
  await page.getByText('Go').click()
  t.ok(await shows(page, 'i, li', ['2', '2', 'Plan']))
})
