import turbo from 'fastify-turbo'
import { bareApp, folder, listen, turboApp } from '../support/app.js'
import { browserTest, newPage } from '../support/browser.js'
import { examples } from '../support/docs.js'

const [versions, refreshes] = ['versions', 'refreshes'].map((name) => examples(`docs/${name}.md`))
const page = (body) => `<!doctype html><head><%~ turboScripts() %></head><body><%~ turboStreamFrom('board') %>${body}</body>`

async function open (t, fastify) {
  const tab = await newPage(t, await listen(fastify))
  await tab.locator('[connected]').waitFor({ state: 'attached' })
  return tab
}

browserTest('versions.md: the last write shows, in its place', async (t) => {
  const fastify = await turboApp(t, { templates: { ...versions.templates, 'page.eta': page('<ul id="tasks"></ul><p id="count"></p>') } })
  const tasks = await versions.run('resource', { fastify }, 'tasks')
  fastify.get('/', (_request, reply) => reply.view('page'))
  const tab = await open(t, fastify)

  tasks.updated({ id: 1, title: 'Changed', position: 2, updatedAt: new Date(2000) })
  tasks.created({ id: 1, title: 'Created', position: 2, updatedAt: new Date(1000) })
  tasks.created({ id: 2, title: 'First', position: 1, updatedAt: new Date(1000) })
  for (const board of [{ count: 'two', version: 2 }, { count: 'one', version: 1 }]) await versions.run('stream', { fastify, board })
  tasks.created({ id: 3, title: 'Last', position: 3, updatedAt: new Date(1000) })
  await tab.getByText('Last').waitFor()
  t.strictSame((await tab.locator('li, #count').allTextContents()).map((text) => text.trim()), ['First', 'Changed', 'Last', 'two'])
})

browserTest('refreshes.md: a refresh keeps a draft, but not in a form that has opted out', async (t) => {
  const fastify = bareApp(t)
  const views = folder(t, { ...refreshes.templates, 'page.eta': page("<%~ include('bid') %><textarea></textarea>") })
  await refreshes.run('delay', { fastify, turbo, views })
  let nextBid = 10
  fastify.get('/', (_request, reply) => reply.view('page', { nextBid: nextBid++ }))
  const tab = await open(t, fastify)

  await tab.fill('input', '5')
  await tab.fill('textarea', 'typed')
  await refreshes.run('refresh', { fastify })
  await tab.locator('input[value="11"]').waitFor()
  t.strictSame([await tab.inputValue('input'), await tab.inputValue('textarea')], ['11', 'typed'])
})
