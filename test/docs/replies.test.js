import turbo, { createHelpers, partial, stream } from 'fastify-turbo'
import t from 'tap'
import { bareApp, folder, turboApp } from '../support/app.js'
import { examples } from '../support/docs.js'
import { cookiesOf, elements, registerFlash, submit } from '../support/replies.js'

const streams = examples('docs/streams.md')
const templates = examples('docs/templates.md')
const formatters = examples('docs/formatters.md')
const redirects = examples('docs/redirects-and-frames.md')
const helpers = examples('docs/helpers.md')

t.test('streams: a route answers Turbo with streams and a browser with a redirect', async (t) => {
  const fastify = await turboApp(t, { templates: streams.templates })
  await streams.run('reply', { fastify, tasks: { count: 1, add: () => ({ id: 7, title: 'Tax' }) } })
  t.same(elements((await submit(fastify, '/tasks')).body), [
    { action: 'append', target: 'tasks', inner: '<li id="task_7">Tax</li>\n' },
    { action: 'update', target: 'count', inner: '1 open' },
    { action: 'remove', target: 'empty' }
  ])
  t.equal((await fastify.inject({ method: 'POST', url: '/tasks' })).statusCode, 303)
})

t.test('streams: actions take selectors, options and attributes', async (t) => {
  t.same(elements(await createHelpers().renderStreams(await streams.run('actions', { name: '<' }, 'streams'))), [
    { action: 'update', targets: '.badge', method: 'morph', inner: '<b>&lt;</b>' },
    { action: 'refresh', method: 'morph', scroll: 'preserve' },
    { action: 'toast', timeout: '3000', inner: 'Saved' }
  ])
})

t.test('streams: a flash shows in a stream, or on the next page', async (t) => {
  const fastify = bareApp(t)
  await registerFlash(fastify)
  await streams.run('flashes', { fastify, views: folder(t, streams.templates) })
  fastify.get('/', (_request, reply) => reply.view('home'))
  t.equal(elements((await submit(fastify, '/save')).body)[0].inner, '<p class="success">Saved</p>')
  const headers = cookiesOf(await fastify.inject({ method: 'POST', url: '/save' }))
  t.match((await fastify.inject({ url: '/', headers })).body, '<div id="flashes"><p class="success">Saved</p></div>')
})

t.test('templates: a block shows in its page and stands alone', async (t) => {
  const fastify = await turboApp(t, { templates: templates.templates })
  const data = { tasks: [{ title: 'Tax' }] }
  fastify.get('/', (_request, reply) => reply.view('tasks/index', data))
  const { body } = await fastify.inject('/')
  const board = '<ul id="board"><li>Tax</li></ul>'
  for (const part of [board, '<title>Tasks (1)</title>', '/turbo.js', 'content="morph"']) t.match(body, part)
  t.equal((await fastify.turbo.render('tasks/index#board', data)).trim(), board)
})

t.test('templates: helpers build frames, paths and JSON', async (t) => {
  const { render } = createHelpers({ views: folder(t, templates.templates), paths: { task: '/tasks/:id' } })
  const markup = await render('tasks/show', { task: { id: 7, title: '<' } })
  t.match(markup, /^<turbo-frame id="task_7">\s*<a href="\/tasks\/7">&lt;<\/a>\s*<\/turbo-frame>/)
  t.match(markup, '<turbo-frame id="comments" src="/comments" loading="lazy">Loading…</turbo-frame>')
  t.match(markup, '{"id":7,"title":"\\u003c"}</script>')
})

t.test('templates: another engine renders partials', async (t) => {
  const fastify = bareApp(t)
  await templates.run('engine', { fastify, turbo })
  fastify.post('/', (_request, reply) => reply.turboStream(stream.update('a', partial('greeting', { name: '<' }))))
  t.equal(elements((await submit(fastify, '/')).body)[0].inner, '<p>Hello, &lt;</p>')
})

t.test("formatters: a plugin's route gains streams for success and for one error", async (t) => {
  const fastify = await turboApp(t, { templates: formatters.templates })
  const cart = []
  const shop = async (scope) => scope.post('/cart/add', (_request, reply) =>
    cart.push('tea') > 1 ? reply.code(409).send({ message: 'Sold out' }) : reply.redirect('/shop/cart'))
  await formatters.run('cart', { fastify, shop, loadCart: async () => cart })
  await formatters.run('errors', { fastify })
  t.same(elements((await submit(fastify, '/shop/cart/add')).body), [{ action: 'replace', target: 'cart', inner: '<p id="cart">1 in your cart</p>\n' }])
  const refused = await submit(fastify, '/shop/cart/add')
  t.same([refused.statusCode, elements(refused.body)], [409, [{ action: 'update', target: 'notice', inner: 'Sold out' }]])
})

t.test('redirects and frames: each example does what the page says', async (t) => {
  const page = (text) => `<% layout('layout') %>${text}`
  const fastify = await turboApp(t, { templates: { ...redirects.templates, 'login.eta': page('Sign in'), 'error.eta': page('Sorry'), 'task.eta': page('Task') } })
  for (const name of ['take-over', 'more', 'leave']) await redirects.run(name, { fastify })
  fastify.get('/broken', () => { throw new Error('broken') })
  const url = await redirects.run('named', { fastify, showTask: (_request, reply) => reply.view('task') }, 'url')
  const inFrame = (url) => fastify.inject({ url, headers: { 'turbo-frame': 'a' } })

  t.match(redirects.source('named'), `// ${url}\n`)
  t.equal((await submit(fastify, '/tasks')).headers.location, '/tasks/7')
  t.equal(elements((await submit(fastify, '/more', {}, 'GET')).body)[0].inner, 'More')
  t.equal(elements((await submit(fastify, '/comments')).body)[0].url, '/posts/1#comment_7')
  t.equal((await inFrame('/tasks/7')).body, 'Task')
  t.match((await fastify.inject('/tasks/7')).body, '<body>Task</body>')
  t.match(await inFrame('/login'), { body: '<body>Sign in</body>', headers: { 'turbo-take-over': 'true' } })
  t.match(await inFrame('/broken'), { statusCode: 500, body: '<body>Sorry</body>', headers: { 'turbo-take-over': 'true' } })
})

t.test('helpers: a service and a worker render the same markup', async (t) => {
  const fastify = await turboApp(t, { templates: helpers.templates })
  fastify.get('/tasks/:id', { config: { name: 'task' } }, () => '')
  const sent = []
  const remind = await helpers.run('service', { fastify, send: (...mail) => sent.push(mail) }, 'remind')
  await remind({ id: 7, title: 'Tax', owner: 'owner@example.com' })
  const body = await helpers.run('worker', { views: folder(t, helpers.templates) }, 'body')
  t.equal(body, '<a href="https://example.com/tasks/7">Tax</a> is due\n')
  t.same(sent, [['owner@example.com', body]])
})
