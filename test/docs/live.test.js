import { EventEmitter } from 'node:events'
import turbo, { stream } from 'fastify-turbo'
import { Hub, MockHub, subscribeUrl, topic, Update } from 'fastify-turbo/mercure'
import { assertBroadcast, broadcastStreams } from 'fastify-turbo/testing'
import t from 'tap'
import { bareApp, folder, listen, turboApp, until } from '../support/app.js'
import { browserTest, newPage } from '../support/browser.js'
import { examples } from '../support/docs.js'
import { embeddedHub, fakeHub, freePort, hubPath, secret, subscribe } from '../support/hub.js'
import { start } from '../support/process.js'
import { findProgram, needs } from '../support/programs.js'

const [live, broadcasts, mercure] = ['live', 'broadcasts', 'mercure'].map((name) => examples(`docs/${name}.md`))

browserTest("the README's app shows a message in every window, once", async (t) => {
  const cwd = examples('README.md').project(t, ['app.mjs', 'views/index.eta', 'views/message.eta'])
  const { match: url } = await start(t, process.execPath, ['app.mjs'], { cwd, env: { PORT: await freePort() }, ready: /http:\S+/ })
  const pages = [await newPage(t, url), await newPage(t, url)]
  for (const [index, page] of pages.entries()) {
    await page.getByLabel('Text').fill(`<i>${index}`)
    await page.getByRole('button', { name: 'Send' }).click()
    await until(async () => await page.getByLabel('Text').inputValue() === '')
  }
  for (const page of pages) {
    await page.getByText('<i>1').waitFor()
    t.strictSame(await page.locator('li').allTextContents(), ['<i>0', '<i>1'])
  }
})

browserTest('live.md: a member is subscribed and sees that they are online, and a stranger is not', async (t) => {
  const fastify = bareApp(t)
  const loadUser = async (request) => { request.user = { id: request.headers.user } }
  const boards = { isMember: (id, user) => id === 7 && user.id === 'member' }
  await live.run('sign-in', { fastify, turbo, views: folder(t, live.templates), loadUser, boards })
  fastify.get('/', { onRequest: loadUser }, async (_request, reply) =>
    `${await reply.viewAsync('board', { board: { id: 7 } })}<style>${live.source('offline')}</style><p class="offline">Offline</p>`)
  const origin = await listen(fastify)

  const stranger = await newPage(t, undefined, { extraHTTPHeaders: { user: 'stranger' } })
  const [refusal] = await Promise.all([stranger.waitForResponse(/_turbo\/live/), stranger.goto(origin)])
  t.strictSame([refusal.status(), await stranger.isVisible('.offline')], [403, true])
  const member = await newPage(t, origin, { extraHTTPHeaders: { user: 'member' } })
  await fastify.turbo.broadcast(['board', 7], stream.append('tasks', 'hello'))
  await member.getByText('hello').waitFor()
  t.equal(await member.isVisible('.offline'), false)
})

t.test('broadcasts.md: a reply, a resource, bulk work and an API', async (t) => {
  const hub = new MockHub()
  const fastify = await turboApp(t, { templates: broadcasts.templates, mercure: hub })
  const task = { id: 3, boardId: 2, title: 'Tax' }
  const database = Object.assign(new EventEmitter(), { remove: async () => task })
  await broadcasts.run('reply', { fastify, tasks: { add: async (body) => ({ id: 1, ...body }) } })
  await broadcasts.run('resource', { fastify, database })
  await broadcasts.run('api', { fastify, books: { get: () => ({}), set: (_id, book) => book } })

  await fastify.inject({ method: 'POST', url: '/boards/7/tasks', body: { title: 'New' } })
  await assertBroadcast(fastify, ['board', 7], { action: 'append', target: 'tasks', html: /New/ })
  database.emit('insert', task)
  database.emit('update', task)
  t.match((await fastify.inject({ method: 'DELETE', url: '/tasks/3' })).body, /action="remove" target="task_3"/)
  await broadcasts.run('bulk', { fastify, file: null, importTasks: () => database.emit('insert', task) })
  t.strictSame((await broadcastStreams(fastify, ['board', 2])).map(({ action }) => action), ['append', 'replace', 'remove'])
  await assertBroadcast(fastify, ['board', 1], { action: 'refresh' })

  t.match((await fastify.inject('/books/1')).headers.link, /rel="mercure"/)
  await fastify.inject({ method: 'PUT', url: '/books/1', body: { title: 'A' } })
  await fastify.turbo.flushBroadcasts()
  t.match(hub.updates.at(-1), { topics: ['http://localhost/books/1'], data: '{"title":"A"}' })
})

const redis = findProgram(['redis-server'])
t.test('broadcasts.md: through BullMQ, a hub that is down and then up loses nothing', needs(redis, 'redis-server was not found: install it'), async (t) => {
  const [port, hubPort] = [await freePort(), await freePort()]
  await start(t, redis, ['--port', port, '--bind', '127.0.0.1', '--save', ''], { cwd: folder(t), ready: /Ready to accept/ })
  const connection = { host: '127.0.0.1', port }
  Object.assign(process.env, { MERCURE_URL: `http://127.0.0.1:${hubPort}`, MERCURE_JWT_SECRET: secret })
  const fastify = bareApp(t)
  const warnings = []
  const queue = await broadcasts.run('queue', { fastify, turbo, connection }, 'queue')
  const [worker, hub] = await broadcasts.run('worker', { queue, connection, console: { warn: (text) => warnings.push(text) } }, '[worker, hub]')
  delete process.env.MERCURE_URL
  delete process.env.MERCURE_JWT_SECRET

  try {
    const ids = Array.from({ length: 20 }, (_, index) => `item_${index}`)
    for (const id of ids) await fastify.turbo.broadcast('list', stream.remove(id))
    await fastify.close()
    t.match(await until(() => warnings[0]), /unreachable/)
    const { seen } = await fakeHub(t, undefined, { port: hubPort })
    await until(() => seen.length === ids.length, 30000)
    t.strictSame(seen.map(({ form }) => [/target="(.*?)"/.exec(form.get('data'))[1], form.get('private')]), ids.map((id) => [id, 'on']))
  } finally {
    await Promise.all([worker.close(), queue.close(), hub.close()])
  }
})

t.test('mercure.md: publishing, named hubs, a Bearer token and subscriptions', async (t) => {
  const { url } = await embeddedHub(t, { subscriptions: true })
  const all = await subscribe(t, `${url}?topic=*`)
  const id = await mercure.run('publish', { url, secret }, 'id')
  await mercure.run('hubs', { fastify: bareApp(t), turbo, url, secret })
  await until(() => all.events.length === 2)
  t.match(all.events, [{ id, data: '{"status":"OutOfStock"}' }, { data: '{"left":3}' }])

  const hub = new Hub({ url, jwt: { secret } })
  t.teardown(() => hub.close())
  const reader = (await mercure.run('token', { hub, name: '*' }, 'response')).body.pipeThrough(new TextDecoderStream()).getReader()
  for (const name of ['ann', '*']) await hub.publish(new Update(topic`/users/${name}/messages/1`, `for ${name}`, true))
  let text = ''
  while (!text.includes('data:')) text += (await reader.read()).value
  await reader.cancel()
  t.match(text, /^:\nid: \S+\ndata: for \*/)

  await subscribe(t, subscribeUrl(hub, 'board/7'), { token: await hub.subscriberToken({ payload: { name: 'Ann' } }) })
  t.strictSame([...await mercure.run('subscriptions', { hub }, 'names')], ['Ann'])
})

browserTest('mercure.md: an EventSource gets a private update from the start of its request', async (t) => {
  const app = await turboApp(t, { templates: mercure.templates })
  app.get('/', async (_request, reply) => {
    await app.mercure.publish(new Update('/books/1', 'Sold out', true))
    return reply.view('book')
  })
  const page = await newPage(t, await listen(app))
  t.equal(await until(() => page.title()), 'Sold out')
})

t.test('embedded-hub.md: its options apply', async (t) => {
  const fastify = bareApp(t)
  await examples('docs/embedded-hub.md').run('options', { fastify, turbo, secret })
  const reply = await fastify.inject({ url: `${hubPath}?topic=a`, headers: { origin: 'https://shop.example.com' } })
  t.match(reply, { statusCode: 401, headers: { 'access-control-allow-origin': 'https://shop.example.com' } })
})
