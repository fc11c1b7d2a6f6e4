import cookie from '@fastify/cookie'
import csrfProtection from '@fastify/csrf-protection'
import { createHelpers, defineForm, field, partial, stream } from 'fastify-turbo'
import t from 'tap'
import { folder, listen, turboApp } from '../support/app.js'
import { browserTest, newPage } from '../support/browser.js'

const templates = {
  'page.eta': `<!doctype html><html><head><%~ csrfMeta() %><%~ turboScripts() %></head>
    <body><%~ turboStreamFrom('board') %><ul id="tasks"><%~ include('row', { id: 1 }) %></ul>
    <%~ buttonTo('Second page', '/?page=2&q=a%26b', { method: 'get' }) %>
    <%~ buttonTo('Pay', 'https://pay.example/start') %></body></html>`,
  'row.eta': "<li><%~ buttonTo('Delete ' + it.id, path('task', it), { method: 'delete', confirm: 'Really \"delete\"?' }) %></li>"
}

async function tasks (t) {
  const app = await turboApp(t, { templates, methodOverride: true, identify: () => 'ann' })
  await app.register(cookie)
  await app.register(csrfProtection)
  const site = { app, deleted: [] }
  app.get('/', (_request, reply) => reply.view('page'))
  app.delete('/tasks/:id', { config: { name: 'task' }, preHandler: app.csrfProtection }, (request, reply) => {
    site.deleted.push(request.params.id)
    return reply.redirect(`/?deleted=${request.params.id}`, 303)
  })
  site.origin = await listen(app)
  return site
}

browserTest('a button works with no JavaScript, past the CSRF check, and a GET button keeps its query', async (t) => {
  const site = await tasks(t)
  const page = await newPage(t, site.origin, { javaScriptEnabled: false })
  await page.getByRole('button', { name: 'Delete 1' }).click()
  await page.waitForURL('**/?deleted=1')
  t.strictSame(site.deleted, ['1'])
  t.equal(await page.locator('form[action^="https:"] input').count(), 0, 'no token goes to another site')
  await page.getByRole('button', { name: 'Second page' }).click()
  await page.waitForURL('**/?page=2&q=a%26b')
})

browserTest('a button that came in a broadcast asks first, and works', async (t) => {
  const site = await tasks(t)
  const page = await newPage(t, site.origin)
  await page.locator('[connected]').waitFor({ state: 'attached' })
  await site.app.turbo.broadcast('board', stream.append('tasks', partial('row', { id: 2 })))
  const asked = []
  page.on('dialog', (dialog) => asked.push(dialog.message()) === 1 ? dialog.dismiss() : dialog.accept())
  await page.getByRole('button', { name: 'Delete 2' }).click()
  await page.getByRole('button', { name: 'Delete 2' }).click()
  await page.waitForURL('**/?deleted=2')
  t.strictSame([asked, site.deleted], [['Really "delete"?', 'Really "delete"?'], ['2']])
})

browserTest('stream.dispatch() gives its event, with its detail, to the document or to each target', async (t) => {
  const site = await tasks(t)
  const page = await newPage(t, site.origin)
  await page.locator('[connected]').waitFor({ state: 'attached' })
  await page.evaluate(() => {
    window.heard = []
    addEventListener('cart:changed', ({ target, detail }) => window.heard.push([target.nodeName, detail]))
  })
  const detail = { text: '"></turbo-stream>\n&amp;', count: 0 }
  await site.app.turbo.broadcast('board', [
    stream.dispatch('cart:changed'),
    stream.dispatch('cart:changed', { target: 'tasks', detail }),
    stream.dispatch('cart:changed', { target: 'missing' }),
    stream.dispatch('cart:changed', { target: { all: 'body>form' }, detail: false })
  ])
  await page.waitForFunction(() => window.heard.length >= 4)
  t.strictSame(await page.evaluate('heard'), [['#document', null], ['UL', detail], ['FORM', false], ['FORM', false]])
})

t.test('a label stays text, and attributes reach the button and the form', async (t) => {
  const views = folder(t, { 'one.eta': "<%~ buttonTo('<Go>', '/a?b=\"', { attr: { class: ['big'] }, formAttr: { data: { turboFrame: '_top' } } }) %>" })
  t.equal(
    await createHelpers({ views }).render('one'),
    '<form method="post" action="/a?b=&quot;" data-turbo-frame="_top"><button type="submit" class="big">&lt;Go&gt;</button></form>'
  )
})

t.test('mistakes are named', async (t) => {
  const { render } = createHelpers({ views: folder(t, { 'button.eta': '<%~ buttonTo(...it.args) %>', 'dialog.eta': '<%~ turboDialog(...it.args) %>' }) })
  await t.rejects(render('button', { args: ['Go', ' java\tscript:alert(1)'] }), /it got a javascript: URL/)
  await t.rejects(render('button', { args: ['Go'] }), /a label and then a path/)
  await t.rejects(render('button', { args: [undefined, '/a'] }), /needs a label/)
  await t.rejects(render('button', { args: ['Go', '/a', { method: 'delete' }] }), { code: 'TURBO_METHOD_OVERRIDE_OFF' })
  await t.rejects(render('button', { args: ['Go', '/a', { confrim: 'Sure?' }] }), /confrim/)
  await t.rejects(render('dialog', { args: ['#modal'] }), /no leading #/)
  await t.rejects(render('dialog', { args: ['modal', 'Hello'] }), /Its content comes from the page/)

  t.throws(() => stream.dispatch(''), /name of an event/)
  t.throws(() => stream.dispatch('a', { detail: 1n }), /JSON can hold/)
  t.throws(() => stream.dispatch('a', { detail: () => {} }), /JSON can hold/)
  for (const url of ['row', '//other.example/row', '/\\other.example', 'javascript:1', 'https://', undefined]) t.throws(() => stream.fetch(url), /needs a path/)
  t.throws(() => stream.reload({ all: 'turbo-frame' }), /id of one frame/)
  t.throws(() => stream.closeDialog('#modal'), /no leading #/)

  const fields = { q: field.text() }
  t.throws(() => defineForm({ fields, autoSubmit: 200, method: 'post' }), /autoSubmit is for a GET form/)
  t.throws(() => defineForm({ fields, autoSubmit: '200' }), /pause of 0 to 60000/)
  t.throws(() => defineForm({ fields, autoSubmit: true }).create({ method: 'PUT' }).render(), /autoSubmit is for a GET form/)
})
