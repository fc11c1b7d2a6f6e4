import { shows } from '../browser/live/site.js'
import { listen, turboApp } from '../support/app.js'
import { browserTest, newPage } from '../support/browser.js'
import { examples } from '../support/docs.js'
import { gate } from '../support/gate.js'

const inPage = (body) => `<!doctype html><html><head><meta charset="utf-8"><%~ turboScripts() %></head><body>${body}</body></html>`

browserTest('streamed-replies.md', async (t) => {
  const { run, source, templates } = examples('docs/streamed-replies.md')
  const fastify = await turboApp(t, { templates: { 'ask.eta': inPage(templates['ask.eta']) } })
  const next = gate()
  const model = {
    async* complete (question) {
      yield `${question} `
      await next
      if (question === 'Fail?') throw new Error('The model is down')
      yield 'Because <b>.'
    }
  }
  fastify.get('/', (_request, reply) => reply.view('ask'))
  await run('ask', { fastify, model })
  const page = await newPage(t, await listen(fastify))
  await page.evaluate(source('failure'))

  await page.getByLabel('Question').fill('Why?')
  await page.getByRole('button').click()
  await shows(page, 'p', ['Why?', ''])
  next.open()
  t.ok(await shows(page, 'p', ['Why? Because <b>.', 'Done']))
  await page.getByLabel('Question').fill('Fail?')
  await page.getByRole('button').click()
  t.ok(await shows(page, 'p', ['Fail?', 'The answer broke off. Please ask again.']))
})

browserTest('per-viewer.md', async (t) => {
  const { run, templates } = examples('docs/per-viewer.md')
  const thread = inPage(`<%~ turboStreamFrom('thread') %><ul id="comments"></ul>
    <turbo-frame id="unread"><%= it.count %> for <%= it.user.name %></turbo-frame>`)
  const userOf = (request) => /user=(\w+)/.exec(request.headers.cookie)?.[1]
  const fastify = await turboApp(t, { templates: { ...templates, 'thread.eta': thread }, identify: userOf })
  const stored = []
  fastify.addHook('onRequest', async (request) => {
    request.user = { name: userOf(request), isStaff: userOf(request) === 'ann' }
  })
  await run('locals', { fastify })
  fastify.get('/', (_request, reply) => reply.view('thread', { count: stored.length }))
  const comments = await run('resource', { fastify, database: { find: (id) => stored[id] } }, 'comments')
  const origin = await listen(fastify)

  async function openAs (user) {
    const page = await newPage(t)
    await page.context().addCookies([{ name: 'user', value: user, url: origin }])
    await page.goto(origin)
    await page.locator('[connected]').waitFor({ state: 'attached' })
    return page
  }
  const [ann, bob] = [await openAs('ann'), await openAs('bob')]
  stored.push({ id: 0, text: 'Inside', author: 'cat', isInternal: true }, { id: 1, text: 'Hello', author: 'bob' })
  for (const comment of stored) comments.created(comment)
  await run('frame', { fastify })
  t.ok(await shows(ann, 'li, turbo-frame', ['Inside', 'Hello', '2 for ann']))
  await shows(bob, 'li a, turbo-frame', ['Edit', '2 for bob'])
  t.strictSame(await bob.locator('li').allInnerTexts(), ['Hello Edit'])
})

browserTest('dialogs.md', async (t) => {
  const { run, templates } = examples('docs/dialogs.md')
  const fastify = await turboApp(t, { templates })
  fastify.get('/', (_request, reply) => reply.view('tasks'))
  await run('route', { fastify })
  const page = await newPage(t, await listen(fastify))
  await page.getByRole('link', { name: 'New task' }).click()
  await page.getByRole('dialog', { name: 'New task' }).getByLabel('Title').fill('Write')
  await page.getByRole('button', { name: 'Add' }).click()
  await page.locator('dialog').waitFor({ state: 'hidden' })
  t.ok(await shows(page, 'li', ['Write']))
})

browserTest('controls.md', async (t) => {
  const { run, templates } = examples('docs/controls.md')
  const fastify = await turboApp(t, { templates: { ...templates, 'search.eta': inPage(templates['search.eta']) }, methodOverride: true })
  const all = [{ id: 0, title: 'Write' }, { id: 1, title: 'Read' }]
  const tasks = { search: (text) => all.filter(({ title }) => title.includes(text)), remove: (id) => all[id] }
  for (const name of ['search', 'dispatch']) await run(name, { fastify, tasks })
  const page = await newPage(t, `${await listen(fastify)}/tasks`)
  page.on('dialog', (dialog) => dialog.accept())
  await page.evaluate(() => document.addEventListener('task:deleted', ({ detail }) => { window.deleted = detail.title }))

  await page.getByLabel('Search').fill('Re')
  await page.getByText('Write').waitFor({ state: 'detached' })
  await page.getByRole('button', { name: 'Delete' }).click()
  await page.waitForFunction(() => window.deleted)
  t.strictSame([await page.evaluate('deleted'), await page.locator('li').count()], ['Read', 0])
})
