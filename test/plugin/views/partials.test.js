import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Eta } from 'eta'
import { createHelpers } from 'fastify-turbo'
import t from 'tap'
import { folder } from '../../support/app.js'

const templates = {
  'layout.eta': "<title><%~ block('title') %></title><%~ it.body %>",
  'tasks/row.eta': '<li><%= it.title %></li>',
  'tasks/early.eta': "<% layout('/layout') %><% block('title', () => { %>Tasks<% }) %><p>body</p>",
  'tasks/index.eta': `<h1>Tasks</h1>
<%~ block('board', () => { %><ul><%~ block('first', () => { %><%~ include('./row') %><% }) %></ul><% }) %>
<%= it.footer.text %><% layout('/layout') %>`,
  'slow.eta': "<%~ await blockAsync('late', async () => { %><%= await it.value %><% }) %>!",
  'broken.eta': "<%~ block('a', () => { %><%= it.no.such %><% }) %>"
}

for (const config of [{}, { cache: true }, { debug: true }]) {
  t.test(`with Eta set to ${JSON.stringify(config)}`, async (t) => {
    const { render } = createHelpers({ views: folder(t, templates), eta: new Eta(config) })

    t.equal(await render('tasks/index#board', { title: '<' }), '<ul><li>&lt;</li></ul>', 'a block needs no data for what follows it')
    t.equal(await render('tasks/index.eta#first', { title: 'x' }), '<li>x</li>', 'a block can lie inside another')
    t.equal(await render('tasks/early#title'), 'Tasks', "a block for the layout's slot can be named too")
    t.equal(await render('tasks/early'), '<p>body</p>', 'a whole page loses its layout and what was meant for it')
    t.equal(await render('slow', { value: Promise.resolve(1) }), '1!', 'a template can await')
    t.same(await Promise.all([1, 2].map((value) => render('slow#late', { value }))), ['1', '2'], 'so can a block')

    await t.rejects(render('tasks/nope'), { code: 'TURBO_TEMPLATE_NOT_FOUND', message: '"tasks/nope"' })
    await t.rejects(render('../outside'), { code: 'TURBO_TEMPLATE_NOT_FOUND', message: 'not in the views directory' })
    await t.rejects(render('tasks/early#bord'), { code: 'TURBO_BLOCK_NOT_FOUND', message: 'no block "bord"; its blocks are title' })
    await t.rejects(render('slow#early'), { code: 'TURBO_BLOCK_NOT_FOUND', message: 'its blocks are late' })
    await t.rejects(render('tasks/row#x'), { code: 'TURBO_BLOCK_NOT_FOUND', message: "mark it with <%~ block('x'" })
    await t.rejects(render('broken#a'), /reading 'such'/)
  })
}

t.test('an edited template shows at once, unless Eta caches', async (t) => {
  for (const [cache, expected] of [[false, 'new'], [true, 'old']]) {
    const views = folder(t, { 'a.eta': 'old' })
    const { render } = createHelpers({ views, eta: new Eta({ cache }) })
    await render('a')
    writeFileSync(join(views, 'a.eta'), 'new')
    t.equal(await render('a'), expected)
  }
})

t.test('templates loaded into Eta by name can be rendered, with the helpers', async (t) => {
  const eta = new Eta()
  const { render } = createHelpers({ eta })
  eta.loadTemplate('@now', "<%= domId('task', it.id) %>")
  eta.loadTemplate('@later', '<%= await it.id %>', { async: true })
  t.same([await render('@now', { id: 1 }), await render('@later', { id: 2 })], ['task_1', '2'])
  await t.rejects(render('@never'), { code: 'TURBO_TEMPLATE_NOT_FOUND', message: '"@never"' })
})

t.test('another engine renders through the render option, and gets the helpers', async (t) => {
  const engine = (name, { turbo, id }) => `${name}:${turbo.domId('task', id)}`
  t.equal(await createHelpers({ render: engine }).render('a#b', { id: 1 }), 'a#b:task_1')
  t.equal(await createHelpers({ render: async (...args) => engine(...args) }).render('a', { id: 2 }), 'a:task_2')
  await t.rejects(createHelpers({ render () {} }).render('a'), /gave undefined for "a"/)
})

t.test('a missing or mistaken set-up is named', async (t) => {
  await t.rejects(createHelpers().render('a'), { code: 'TURBO_NO_VIEWS' })
  await t.rejects(createHelpers().render(), /needs a name/)
  t.throws(() => createHelpers({ views: join(folder(t), 'veiws') }), { code: 'TURBO_NO_VIEWS', message: 'veiws does not exist' })
  t.throws(() => createHelpers({ views: ['a'] }), /one folder/)
  t.throws(() => createHelpers({ render: 'ejs' }), /must be a function/)
})
