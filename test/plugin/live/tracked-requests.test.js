import { AsyncResource } from 'node:async_hooks'
import { hasSubscribers } from 'node:diagnostics_channel'
import { request as httpRequest } from 'node:http'
import { stream } from 'fastify-turbo'
import { MockHub } from 'fastify-turbo/mercure'
import { drainBroadcasts } from 'fastify-turbo/testing'
import t from 'tap'
import { listen, turboApp, until } from '../../support/app.js'
import { elements, submit } from '../../support/replies.js'

async function trackingApp (t, broadcasts = { trackRequests: true }) {
  const hub = new MockHub()
  const app = await turboApp(t, { mercure: hub, broadcasts })
  const tasks = app.turbo.resource({ name: 'task', topic: 'board', target: 'tasks', partial: 'row' })
  /** What an ORM's hook does: it has the record, and no reply. */
  const hook = (id, options) => { tasks.removed({ id }, { toOthers: true, ...options }) }
  const published = async () => {
    await drainBroadcasts(app)
    return hub.updates.flatMap(({ data }) => elements(data)).map(({ target, except }) => `${target} ${except ?? 'nobody'}`)
  }
  return { app, hook, published }
}

t.test("a hook's broadcast waits for its own request's reply, and names that tab as the sender", async (t) => {
  const { app, hook, published } = await trackingApp(t)
  let arrived = 0
  app.post('/:status', async ({ params }, reply) => {
    arrived++
    await until(() => arrived === 3)
    hook(params.status)
    await app.turbo.broadcast('board', stream.remove(`awaited_${params.status}`))
    if (params.status === '500') throw new Error('rolled back')
    return reply.code(Number(params.status)).send()
  })
  await Promise.all([422, 200, 500].map((status) => submit(app, `/${status}`, { 'x-turbo-request-id': `tab-${status}` })))
  t.same(await published(), ['task_200 tab-200', 'awaited_200 nobody'])
})

t.test('without the option nothing is followed, and such a broadcast goes at once', async (t) => {
  const { app, hook, published } = await trackingApp(t, {})
  app.post('/', async (_request, reply) => {
    hook(1)
    return reply.code(422).send()
  })
  await submit(app, '/')
  t.same(await published(), ['task_1 nobody'])
  t.notOk(hasSubscribers('tracing:fastify.request.handler:start'))
  await t.rejects(turboApp(t, { broadcasts: { trackRequests: 'yes' } }), /true or false/)
})

t.test('immediate sends before the reply, whatever becomes of it', async (t) => {
  const { app, hook, published } = await trackingApp(t)
  app.post('/', async (_request, reply) => {
    hook(1, { immediate: true })
    reply.broadcast('board', stream.remove('own'), { immediate: true })
    await app.turbo.broadcast('board', stream.remove('progress'), { immediate: true })
    return reply.code(422).send(await published())
  })
  t.same((await submit(app, '/')).json(), ['task_1 id-1', 'own nobody', 'progress nobody'])
})

t.test('the request is still known after a body that comes late, and after hooks that call back from elsewhere', async (t) => {
  const { app, hook, published } = await trackingApp(t)
  let hasBegun = false
  function losing (name) {
    const pool = new AsyncResource('pool')
    return (...args) => {
      hasBegun = true
      hook(name)
      pool.runInAsyncScope(args.at(-1))
    }
  }
  app.post('/', { preParsing: losing('parsing'), preValidation: losing('validation'), preHandler: losing('hook') }, async () => {
    hook('handler')
    return {}
  })
  const headers = { 'content-type': 'application/json', 'x-turbo-request-id': 'tab' }
  const sending = httpRequest(await listen(app), { method: 'POST', headers })
  const answered = new Promise((resolve) => sending.on('response', (response) => response.resume().on('end', resolve)))
  sending.write('{')
  await until(() => hasBegun)
  sending.end('}')
  await answered
  t.same(await published(), ['task_parsing tab', 'task_validation tab', 'task_hook tab', 'task_handler tab'])
})

t.test('work that outlives a failed request, or runs in a reply that never ends, broadcasts at once and for nobody', async (t) => {
  const { app, hook, published } = await trackingApp(t)
  let later
  app.post('/failed', (_request, reply) => {
    later = AsyncResource.bind(hook)
    reply.code(500).send()
  })
  app.post('/endless', async (_request, reply) => {
    reply.raw.writeHead(200).write('data')
    hook('streaming')
    reply.raw.end(JSON.stringify(await published()))
  })
  app.post('/hijacked', async (_request, reply) => {
    reply.hijack()
    hook('socket')
    reply.raw.end((await published()).at(-1))
  })
  await submit(app, '/failed')
  later('timer')
  t.equal((await submit(app, '/endless')).body, 'data["task_timer nobody","task_streaming nobody"]')
  t.equal((await submit(app, '/hijacked')).body, 'task_socket nobody')
})

t.test('work that outlives a request whose client left and whose handler failed is not withheld', async (t) => {
  const { app, hook, published } = await trackingApp(t)
  const leaving = new AbortController()
  let later
  app.setErrorHandler(() => {})
  app.post('/', async (_request, reply) => {
    leaving.abort()
    await until(() => reply.raw.destroyed)
    later = AsyncResource.bind(hook)
    throw new Error('failed')
  })
  await t.rejects(fetch(await listen(app), { method: 'POST', signal: leaving.signal }))
  t.match(await until(async () => {
    later?.(1)
    return (await published())[0]
  }), 'task_1 nobody')
})
