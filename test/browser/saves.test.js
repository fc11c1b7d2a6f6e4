import { renameSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import helmet from '@fastify/helmet'
import turbo, { stream } from 'fastify-turbo'
import { bareApp, folder, listen, until } from '../support/app.js'
import { browserTest, newContext, newPage } from '../support/browser.js'
import { examples } from '../support/docs.js'

const form = `<form method="post"><input id="title" value="Old"><textarea id="notes"></textarea><input type="checkbox" id="done">
  <select id="size"><option>S<option>L</select></form><p id="news"></p><a href="/other">Other</a><div style="height: 3000px"></div>`
const templates = {
  'layout.eta': '<!doctype html><head><link rel="icon" href="data:,"><%~ turboScripts() %></head><body><%~ it.body %></body>',
  'plain.eta': `<% layout('layout') %><%~ include('parts/deep/heading') %>${form}`,
  'live.eta': `<% layout('layout') %><%~ turboStreamFrom('news') %><%~ include('parts/deep/heading') %>${form}`,
  'other.eta': '<% layout(\'layout\') %><h1>Another page</h1><a href="/plain">Plain</a>',
  'parts/deep/heading.eta': '<h1>First</h1>'
}

const withHub = (fastify, views) => fastify.register(turbo, { views, debug: true })
const asInTheManual = (fastify, views) => examples('docs/debugging.md').run('saves', { fastify, views })

async function site (t, register = withHub) {
  const views = folder(t, templates)
  const app = bareApp(t)
  await register(app, views)
  // With no 'self', a script runs only by its nonce.
  const directives = { upgradeInsecureRequests: null, scriptSrc: ["'strict-dynamic'"], styleSrcAttr: ["'unsafe-inline'"] }
  await app.register(helmet, { enableCSPNonces: true, contentSecurityPolicy: { directives } })
  const counts = { renders: 0 }
  app.get('/:name', (request, reply) => {
    counts.renders++
    return reply.view(request.params.name)
  })
  const file = join(views, 'parts/deep/heading.eta')
  return { app, origin: await listen(app), counts, file, save: (text) => writeFileSync(file, text) }
}

const heading = (page, name) => page.getByRole('heading', { name, exact: true }).waitFor()

async function afterChecks (page, number) {
  for (let count = 0; count < number; count++) await page.waitForResponse(/debug\/templates$/)
}

async function fillIn (page) {
  await page.check('#done')
  await page.selectOption('#size', 'L')
  await page.fill('#notes', 'Half a thought')
  await page.fill('#title', 'Draft')
  await page.evaluate(() => scrollTo(0, 500))
}

const filledIn = ['Draft', 'Half a thought', true, 'L', 'title', 500]
const stateOf = (page) => page.evaluate(() => {
  const [title, notes, done, size] = document.forms[0].elements
  return [title.value, notes.value, done.checked, size.value, document.activeElement.id, scrollY]
})

browserTest('with no hub, a save refreshes the page and keeps its drafts, however the editor saves', async (t) => {
  const { origin, counts, file, save } = await site(t, asInTheManual)
  const page = await newPage(t, `${origin}/plain`)
  await fillIn(page)
  await afterChecks(page, 3)
  t.equal(counts.renders, 1, 'nothing is refreshed without a save')

  for (const word of ['One', 'Two', 'Three']) save(`<h1>${word}</h1>`)
  await heading(page, 'Three')
  await afterChecks(page, 3)
  t.equal(counts.renders, 2, 'three saves make one refresh')

  for (const word of ['Renamed', 'Renamed again']) {
    writeFileSync(`${file}.tmp`, `<h1>${word}</h1>`)
    renameSync(`${file}.tmp`, file)
    await heading(page, word)
  }
  t.strictSame(await stateOf(page), filledIn)
})

browserTest('a live page is refreshed, keeps its drafts and stays live', async (t) => {
  const { app, origin, save } = await site(t)
  const page = await newPage(t, `${origin}/live`)
  await page.locator('turbo-live-source[connected]').waitFor({ state: 'attached' })
  await fillIn(page)
  save('<h1>Second</h1>')
  await heading(page, 'Second')
  t.strictSame(await stateOf(page), filledIn)
  await app.turbo.broadcast('news', stream.update('news', 'Still live'))
  await page.getByText('Still live').waitFor()
})

for (const name of ['plain', 'live']) {
  browserTest(`a save that breaks a ${name} page shows the error over it, until it is mended`, async (t) => {
    const { origin, save } = await site(t)
    const page = await newPage(t, `${origin}/${name}`)
    await page.fill('#title', 'Draft')
    save('\n<h1><%= it.a.b %></h1>')
    await page.getByRole('dialog').getByText('parts/deep/heading.eta:2').waitFor()
    save('<h1>Mended</h1>')
    await heading(page, 'Mended')
    t.equal(await page.getByRole('dialog').count(), 0)
    t.equal(await page.inputValue('#title'), 'Draft')
  })
}

browserTest('a page that is broken when it is opened or visited comes back', async (t) => {
  const { origin, save } = await site(t)
  save('<% if (true) { %>')
  const opened = await newPage(t, `${origin}/plain`)
  const visited = await newPage(t, `${origin}/other`)
  await visited.getByRole('link', { name: 'Plain' }).click()
  for (const page of [opened, visited]) await page.getByText('"{" is never closed').waitFor()
  save('<h1>Mended</h1>')
  for (const page of [opened, visited]) await heading(page, 'Mended')
})

browserTest('a page from before a save is refreshed when Back brings it out of the cache', async (t) => {
  const { origin, counts, save } = await site(t)
  const page = await newPage(t, `${origin}/plain`)
  await page.getByRole('link', { name: 'Other' }).click()
  await heading(page, 'Another page')
  const { renders } = counts
  save('<h1>Second</h1>')
  await until(() => counts.renders > renders)
  await afterChecks(page, 1)
  await page.goBack()
  await heading(page, 'Second')
})

browserTest('eight tabs of one browser are all refreshed, and a hidden one when it is shown', async (t) => {
  const { origin, save } = await site(t)
  const context = await newContext(t)
  const tabs = []
  while (tabs.length < 8) {
    tabs.push(await context.newPage())
    await tabs.at(-1).goto(`${origin}/plain`)
  }
  const [hidden, ...visible] = tabs
  const setHidden = (value) => hidden.evaluate((value) => {
    Object.defineProperty(document, 'hidden', { value, configurable: true })
    document.dispatchEvent(new Event('visibilitychange'))
  }, value)

  await setHidden(true)
  save('<h1>Second</h1>')
  for (const tab of visible) await heading(tab, 'Second')
  await afterChecks(visible[0], 2)
  t.equal(await hidden.textContent('h1'), 'First')
  await setHidden(false)
  await heading(hidden, 'Second')
})
