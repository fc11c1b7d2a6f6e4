import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import helmet from '@fastify/helmet'
import { defineForm, field, html, stream } from 'fastify-turbo'
import { Update } from 'fastify-turbo/mercure'
import { turboHeaders } from 'fastify-turbo/testing'
import { listen, turboApp, until } from '../support/app.js'
import { browserTest, newPage } from '../support/browser.js'

const axe = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8')
const templates = {
  'board.eta': `<!doctype html><head><link rel="icon" href="data:,"><%~ turboScripts() %></head>
    <%~ turboStreamFrom(['board', 7]) %><ul id="tasks"></ul>`
}
const taskForm = defineForm({ name: 'task', fields: { title: field.text() } })

async function board (t, debug = true) {
  const app = await turboApp(t, { debug, templates, identify: () => 1 })
  await app.register(helmet, { contentSecurityPolicy: { directives: { upgradeInsecureRequests: null } } })
  app.get('/boards/7', (_request, reply) => reply.view('board'))
  app.post('/tasks', async (request, reply) => {
    const { valid, data } = await request.form(taskForm)
    if (!valid) return reply.code(422).turboStream(stream.update('errors', 'Give it a title'))
    const row = stream.append('tasks', html`<li>${data.title}</li>`)
    return reply.broadcast(['board', 7], row).turboStream(row)
  })
  app.streamFormatter('POST /tasks', () => stream.update('count', '3 open'))
  const origin = await listen(app)
  const addTask = (title) => app.inject({ method: 'POST', url: '/tasks', headers: turboHeaders(), payload: { task: { title } } })
  return { app, origin, addTask }
}

browserTest('the page follows the app, and its test update reaches a visitor', async (t) => {
  const { app, origin, addTask } = await board(t)
  const page = await newPage(t, `${origin}/_turbo/debug`)
  await page.getByText('Nobody is connected').waitFor()
  const visitor = await newPage(t, `${origin}/boards/7`)
  await page.getByText('1 subscriber').waitFor()

  await addTask('Buy milk')
  await page.getByText('append target="tasks"').click()
  await page.getByLabel('Topic').fill('board/7')
  const attack = '</pre><img src="data:," onerror="throw 1">'
  await app.mercure.publish(new Update(attack, attack, { id: attack, type: attack }))
  await page.getByText('none listens to this topic').waitFor()
  t.equal(await page.locator('img').count(), 0, 'markup stays text')
  t.ok(await page.locator('#requests').getByText('<li>Buy milk</li>').isVisible(), 'what was opened stays open')

  await page.getByLabel('Data').fill('<turbo-stream action="append" target="tasks"><template><li>Test</li></template></turbo-stream>')
  await page.getByRole('button', { name: 'Publish' }).click()
  await page.getByText('Published as').waitFor()
  await visitor.getByText('Test').waitFor()
  t.same(await visitor.locator('li').allTextContents(), ['Buy milk', 'Test'])
})

// DEBUG_SCREENSHOT=docs/images/debug-page.png renews the picture in the docs.
browserTest('axe finds no violation, in light or dark', async (t) => {
  const { app, origin, addTask } = await board(t)
  const page = await newPage(t, `${origin}/_turbo/debug`, { viewport: { width: 1280, height: 800 } })
  await newPage(t, `${origin}/boards/7`)
  await page.getByText('1 subscriber').waitFor()
  await addTask('')
  await addTask('Buy milk')
  await app.turbo.broadcast(['boards', 7], stream.refresh())
  await page.getByText('none listens to this topic').waitFor()
  await page.getByText('append target="tasks"').click()
  if (process.env.DEBUG_SCREENSHOT) await page.screenshot({ path: process.env.DEBUG_SCREENSHOT, fullPage: true })

  await page.evaluate(axe)
  for (const colorScheme of ['light', 'dark']) {
    await page.emulateMedia({ colorScheme })
    const { violations } = await page.evaluate(() => window.axe.run())
    t.same(violations.map(({ id, nodes }) => `${id}: ${nodes.map((node) => node.html)}`), [], colorScheme)
  }
})

for (const debug of [true, false]) {
  browserTest(`a missing target is ${debug ? 'warned of in' : 'passed over outside'} debug mode`, async (t) => {
    const { app, origin } = await board(t, debug)
    const page = await newPage(t, `${origin}/boards/7`)
    const warnings = []
    page.on('console', (message) => message.text().includes('not on the page') && warnings.push(message.text()))
    await app.turbo.broadcast(['board', 7], [stream.remove('nowhere'), stream.append('tasks', html`<li>Done</li>`)])
    await page.getByText('Done').waitFor()
    if (debug) await until(() => warnings.length > 0)
    t.same(warnings, debug ? ['Turbo Stream "remove" did nothing: its target "nowhere" is not on the page'] : [])
  })
}
