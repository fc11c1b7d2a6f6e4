// What becomes of subscribers, and of the last broadcasts, as the app closes.
import { request as httpRequest } from 'node:http'
import { html, stream } from 'fastify-turbo'
import { MockHub, Update } from 'fastify-turbo/mercure'
import { parseStreams } from 'fastify-turbo/testing'
import t from 'tap'
import { listen, turboApp, until } from '../../support/app.js'
import { embeddedHub, hubPath, secret, subscribe } from '../../support/hub.js'

// Cutting connections would hide what the hub itself does with them.
const fastify = { forceCloseConnections: false }

t.test('a broadcast that still waits reaches subscribers before their streams end', async (t) => {
  const app = await turboApp(t, { fastify, broadcasts: { debounce: 300 } })
  const subscriber = await subscribe(t, `${await listen(app)}${hubPath}?topic=news`)
  app.turbo.broadcast('news', stream.refresh(), { public: true })
  await app.close()
  await subscriber.ended
  t.strictSame(subscriber.events.flatMap((event) => parseStreams(event)).map(({ action }) => action), ['refresh'])
})

t.test('a subscriber whose request was under way is refused, and so cannot keep the app open', async (t) => {
  const app = await turboApp(t, { fastify })
  let letThrough
  app.addHook('onRequest', async ({ query }) => {
    if (query.topic === 'late') await new Promise((resolve) => { letThrough = resolve })
  })
  const url = await listen(app) + hubPath
  const early = await subscribe(t, `${url}?topic=early`)
  const late = subscribe(t, `${url}?topic=late`)
  await until(() => letThrough)

  const closed = app.close()
  await early.ended
  letThrough()
  const { status, close } = await late
  t.equal(status, 503)
  close()
  await closed
})

t.test('a handler whose client has gone still has its broadcast published', async (t) => {
  const mercure = new MockHub()
  const app = await turboApp(t, { fastify, mercure })
  let commit
  app.post('/tasks', async (_request, reply) => {
    await new Promise((resolve) => { commit = resolve })
    return reply.broadcast('tasks', stream.remove('task_1')).code(204).send()
  })
  const request = httpRequest(`${await listen(app)}/tasks`, { method: 'POST' }).on('error', () => {})
  request.end()
  await until(() => commit)
  request.destroy()

  // The database answers when the server has closed, and an app that did not wait would have too.
  app.server.once('close', () => setTimeout(commit, 100))
  await app.close()
  t.strictSame(mercure.updates.flatMap((update) => parseStreams(update)).map(({ target }) => target), ['task_1'])
})

t.test('a creation that comes after its removal, as the app closes, is still followed by a refresh', async (t) => {
  const { url, hub } = await embeddedHub(t)
  const subscriber = await subscribe(t, `${url}?topic=tasks`, { token: await hub.subscriberToken({ subscribe: 'tasks' }) })
  const app = await turboApp(t, { templates: { 'page.eta': '' }, mercure: { url, jwt: { secret } } })
  await listen(app)
  await until(() => app.mercure.cursor)
  await app.turbo.broadcast('tasks', stream.remove('task_1', { version: 1 }))
  const last = await hub.publish(new Update('tasks', 'last'))
  await until(() => app.mercure.cursor === last)

  app.turbo.broadcast('tasks', stream.append('tasks', html`<li id="task_1"></li>`, { version: 1 }))
  await app.close()
  await hub.publish(new Update('tasks', 'closed'))
  const actions = (await subscriber.upTo('closed')).filter((data) => data !== 'last').flatMap((data) => parseStreams(data)).map(({ action }) => action)
  t.strictSame(actions, ['remove', 'append', 'refresh'])
})
