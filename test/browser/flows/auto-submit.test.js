import { defineForm, field, partial, stream } from 'fastify-turbo'
import { listen, turboApp, until } from '../../support/app.js'
import { browserTest, newPage } from '../../support/browser.js'
import { inEveryBrowser } from '../../support/browsers/every-browser.js'
import { gate } from '../../support/gate.js'

const results = '<p id="results">[<%= it.form.data.q %>|<%= it.form.data.open %>]</p>'
const layouts = {
  'the whole page': `<%~ it.form.render() %>${results}`,
  'a frame beside it': `<%~ it.form.render({ attr: { 'data-turbo-frame': 'found' } }) %><turbo-frame id="found">${results}</turbo-frame>`,
  'the frame round it': `<turbo-frame id="found"><%~ it.form.render() %>${results}</turbo-frame>`,
  'streams that replace it': `<div id="all"><%~ it.form.render({ attr: { 'data-turbo-stream': true } }) %>${results}</div>`
}

/** `site.holds` keeps back the body of the answer to a search, whose headers go at once. */
async function searchSite (t, body, { autoSubmit = 50, q, more } = {}) {
  const fields = { q: field.text({ label: 'Search', required: false, ...q }), open: field.checkbox(), ...more }
  const searchForm = defineForm({ name: '', autoSubmit, fields })
  const templates = {
    'body.eta': body,
    'page.eta': `<!doctype html><html lang="en"><head><meta charset="utf-8"><title>Find</title><%~ turboScripts() %></head>
      <body><%~ include('body', it) %><a href="/away">Away</a></body></html>`
  }
  const app = await turboApp(t, { templates })
  const site = { asked: [], holds: new Map() }
  app.addHook('onSend', async (request, reply, payload) => {
    const hold = site.holds.get(request.query.q)
    if (!hold) return payload
    reply.removeHeader('content-length')
    return ReadableStream.from(async function* () {
      yield Buffer.from(' '.repeat(2000))
      await hold
      yield Buffer.from(payload)
    }())
  })
  app.get('/', { config: { turboStream: true } }, async (request, reply) => {
    const form = await request.form(searchForm)
    if (form.submitted) site.asked.push(request.query.q)
    await site.searching
    return request.turbo.acceptsStream ? reply.turboStream(stream.replace('all', partial('body', { form }))) : reply.renderForm('page', { form })
  })
  app.get('/new', (_request, reply) => reply.type('text/html').send('<turbo-frame id="modal"><label>Title <input></label></turbo-frame>'))
  app.post('/star', async (_request, reply) => {
    site.isStarring = true
    await site.starring
    return reply.turboStream(stream.dispatch('starred'))
  })
  app.get('/away', async (_request, reply) => {
    await site.leaving
    return reply.type('text/html').send('<h1>Elsewhere</h1>')
  })
  site.app = app
  site.origin = await listen(app)
  return site
}

/** Gives a page on which the pause of a minute lasts until the test ends it. */
async function pausedPage (t, site) {
  const page = await newPage(t)
  await page.clock.install()
  const loaded = page.waitForResponse('**/search.js')
  await page.goto(site.origin)
  await page.evaluate((url) => import(url), (await loaded).url())
  return Object.assign(page, { endPause: () => page.clock.fastForward(60000) })
}

for (const [where, body] of Object.entries(layouts)) {
  inEveryBrowser(`a search whose answer is ${where} keeps the focus, the caret and the newest answer`, async (t, open) => {
    const site = await searchSite(t, body)
    const slow = gate()
    t.teardown(slow.open)
    site.holds.set('red c', slow)
    const tab = await open(site.origin)
    const steps = await tab.evaluate(() => history.length)

    await tab.fill('Search', 'red ')
    await tab.waitForText('[red|false]')
    await tab.type('c')
    await until(() => site.asked.includes('red c'))
    await tab.type('ar')
    await tab.waitForText('[red car|false]')

    await tab.evaluate(() => {
      window.seen = []
      new MutationObserver(() => window.seen.push(document.getElementById('results').textContent))
        .observe(document.documentElement, { subtree: true, childList: true, characterData: true })
    })
    slow.open()
    await tab.type('s')
    await tab.waitForText('[red cars|false]')
    t.notOk((await tab.evaluate(() => window.seen)).includes('[red c|false]'))
    t.match(await tab.control('Search'), { value: 'red cars', focused: true })

    await tab.click({ label: 'Open' })
    await tab.waitForText('[red cars|true]')
    t.equal(await tab.evaluate(() => history.length), steps)
  })
}

browserTest('the very same control stays, and the page stays where it was scrolled to', async (t) => {
  const site = await searchSite(t, `<div style="height: 3000px"></div>${layouts['the whole page']}`)
  const page = await newPage(t, site.origin)
  await page.getByLabel('Search').click()
  const scrolled = await page.evaluate(() => (window.box = document.activeElement) && scrollY)
  await page.keyboard.type('a')
  await page.getByText('[a|false]').waitFor()
  await page.waitForFunction(() => !document.documentElement.hasAttribute('aria-busy'))
  t.strictSame(await page.evaluate(() => [window.box === document.activeElement, scrollY]), [true, scrolled])
  t.match(page.url(), '?q=a')
})

browserTest('keys that come within the pause make one request', async (t) => {
  const site = await searchSite(t, layouts['the whole page'], { autoSubmit: 60000 })
  const page = await pausedPage(t, site)
  for (const key of 'abc') {
    await page.getByLabel('Search').press(key)
    await page.clock.fastForward(30000)
  }
  await page.clock.fastForward(30000)
  await page.getByText('[abc|false]').waitFor()
  t.strictSame(site.asked, ['abc'])
})

const busyPage = `${layouts['the whole page']}<a href="/new" data-turbo-frame="modal">New task</a>
  <%~ buttonTo('Star', '/star') %><%~ turboDialog('modal') %>`

inEveryBrowser('a dialog that was opened while the answer was on its way stays, with its draft', async (t, open) => {
  const site = await searchSite(t, busyPage)
  const tab = await open(site.origin)
  site.searching = gate()
  t.teardown(site.searching.open)
  await tab.fill('Search', 'a')
  await until(() => site.asked.includes('a'))
  await tab.click({ link: 'New task' })
  await tab.waitForElement({ css: 'dialog:modal' })
  await tab.fill('Title', 'A draft')
  site.searching.open()
  await tab.waitForText('[a|false]')
  t.strictSame(await tab.texts('dialog:modal'), ['Title'])
  t.match(await tab.control('Title'), { value: 'A draft', focused: true })
})

inEveryBrowser("another form keeps its draft, and a result's draft does not pass to the next result", async (t, open) => {
  const site = await searchSite(t, `${layouts['the whole page']}
    <form method="post"><input type="hidden" name="_csrf" value="<%= Math.random() %>"><label>Note <textarea name="note"></textarea></label></form>
    <form method="post"><input type="hidden" name="id" value="<%= it.form.data.q %>"><label>Price <input name="price"></label></form>`)
  const tab = await open(site.origin)
  site.searching = gate()
  t.teardown(site.searching.open)
  await tab.fill('Search', 'a')
  await until(() => site.asked.includes('a'))
  await tab.fill('Price', '12')
  await tab.fill('Note', 'A draft')
  site.searching.open()
  await tab.waitForText('[a|false]')
  t.match(await tab.control('Note'), { value: 'A draft', focused: true })
  t.equal((await tab.control('Price')).value, '')
})

browserTest('a lookup in it searches when a record is chosen, and not while its name is typed', async (t) => {
  const owner = field.lookup({ required: false, search: () => ['Ann'], find: (id) => id, choiceValue: String, choiceLabel: String })
  const site = await searchSite(t, `${layouts['the whole page']}<p>Of <%= it.form.data.owner %></p>`, { autoSubmit: 0, more: { owner } })
  const page = await newPage(t, site.origin)
  await page.getByLabel('Search', { exact: true }).press('a')
  await page.getByText('[a|false]').waitFor()
  await page.evaluate(() => addEventListener('turbo:submit-start', () => { window.searches = (window.searches ?? 0) + 1 }))
  await page.locator('turbo-lookup [type=text]').press('A')
  await page.getByRole('option').click()
  await page.getByText('Of Ann').waitFor()
  t.equal(await page.evaluate('searches'), 1)
})

browserTest("a click on a frame's link within the pause does not lose the search", async (t) => {
  const site = await searchSite(t, busyPage, { autoSubmit: 60000 })
  const page = await pausedPage(t, site)
  await page.getByLabel('Search').press('a')
  await page.getByText('New task').click()
  await page.endPause()
  await page.getByText('[a|false]').waitFor()
  t.strictSame(site.asked, ['a'])
})

browserTest('a search does not cancel a visit that was begun within its pause', async (t) => {
  const site = await searchSite(t, busyPage, { autoSubmit: 60000 })
  const page = await pausedPage(t, site)
  site.leaving = gate()
  t.teardown(site.leaving.open)
  await page.getByLabel('Search').press('a')
  await page.evaluate(() => window.Turbo.visit('/away'))
  await page.endPause()
  site.leaving.open()
  await page.getByText('Elsewhere').waitFor()
  t.strictSame(site.asked, [])
})

browserTest('a search waits for the answer to another form, which it would cancel', async (t) => {
  const site = await searchSite(t, busyPage, { autoSubmit: 60000 })
  const page = await pausedPage(t, site)
  await page.evaluate(() => addEventListener('starred', () => { window.isStarred = true }))
  site.starring = gate()
  t.teardown(site.starring.open)
  await page.getByText('Star').click()
  await until(() => site.isStarring)
  await page.getByLabel('Search').press('a')
  await page.endPause()
  site.starring.open()
  await page.getByText('[a|false]').waitFor()
  t.equal(await page.evaluate('window.isStarred'), true)
})

browserTest('a search that another form has cancelled is sent again', async (t) => {
  const site = await searchSite(t, busyPage)
  const page = await newPage(t, site.origin)
  site.searching = gate()
  t.teardown(site.searching.open)
  await page.getByLabel('Search').press('a')
  await until(() => site.asked.includes('a'))
  await page.getByText('Star').click()
  await until(() => site.isStarring)
  site.searching.open()
  await page.getByText('[a|false]').waitFor()
  t.strictSame(site.asked, ['a', 'a'])
})

browserTest('a search for the whole page adds no step for Back, though its form stands in a frame', async (t) => {
  const site = await searchSite(t, `<turbo-frame id="bar" target="_top"><%~ it.form.render() %></turbo-frame>${results}`)
  const page = await newPage(t, site.origin)
  const steps = await page.evaluate('history.length')
  await page.getByLabel('Search').press('a')
  await page.getByText('[a|false]').waitFor()
  t.equal(await page.evaluate('history.length'), steps)
})

browserTest('resetting the form searches too', async (t) => {
  const site = await searchSite(t, layouts['a frame beside it'])
  const page = await newPage(t, site.origin)
  await page.getByLabel('Search').press('a')
  await page.getByText('[a|false]').waitFor()
  await page.evaluate(() => document.forms[0].reset())
  await page.getByText('[a|false]').waitFor({ state: 'detached' })
  t.strictSame(site.asked, ['a', ''])
})

browserTest('typing goes on through a 422', async (t) => {
  const site = await searchSite(t, layouts['the whole page'], { q: { validate: (text) => text === 'no' && 'Not that.' } })
  const page = await newPage(t, site.origin)
  await page.getByLabel('Search').pressSequentially('no')
  await page.getByText('Not that.').waitFor()
  await page.keyboard.type('te')
  await page.getByText('[note|false]').waitFor()
  t.equal(await page.getByText('Not that.').count(), 0)
})

browserTest('without JavaScript, Enter searches', async (t) => {
  const site = await searchSite(t, layouts['the whole page'])
  const page = await newPage(t, site.origin, { javaScriptEnabled: false })
  await page.getByLabel('Search').fill('plain')
  await page.keyboard.press('Enter')
  await page.getByText('[plain|false]').waitFor()
  t.strictSame(site.asked, ['plain'])
})
