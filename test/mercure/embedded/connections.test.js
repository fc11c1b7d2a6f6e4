import { execFile } from 'node:child_process'
import { once } from 'node:events'
import { connect } from 'node:http2'
import { join } from 'node:path'
import { setImmediate as tick } from 'node:timers/promises'
import { promisify } from 'node:util'
import compress from '@fastify/compress'
import cors from '@fastify/cors'
import etag from '@fastify/etag'
import formbody from '@fastify/formbody'
import helmet from '@fastify/helmet'
import turbo from 'fastify-turbo'
import { Hub, Update } from 'fastify-turbo/mercure'
import t from 'tap'
import { bareApp, folder, listen, turboApp, until } from '../../support/app.js'
import { projectRoot } from '../../support/docs.js'
import { embeddedHub, freePort, hubPath, secret, subscribe } from '../../support/hub.js'
import { needsNginx, startNginx } from '../../support/nginx.js'

t.test("a stream is not buffered beside other plugins, keeps their headers and outlasts the app's timeouts", async (t) => {
  const app = bareApp(t, { connectionTimeout: 200, handlerTimeout: 200, requestTimeout: 200 })
  await app.register(compress, { threshold: 0 }).register(etag).register(helmet).register(formbody).register(cors, { origin: true })
  app.addHook('onRequest', async (_request, reply) => { reply.header('x-own', 'kept') })
  await app.register(turbo, { mercure: { jwt: { secret } } })
  const url = await listen(app) + hubPath
  const stream = await subscribe(t, `${url}?topic=a`, { 'accept-encoding': 'gzip', origin: 'https://app.example' })
  t.match(stream.headers, { 'x-own': 'kept', 'x-frame-options': /./, 'access-control-allow-origin': 'https://app.example', 'content-encoding': undefined })

  await new Promise((resolve) => setTimeout(resolve, 500))
  const outside = new Hub({ url, jwt: { secret } })
  t.teardown(() => outside.close())
  await outside.publish(new Update('a', 'end'))
  t.strictSame(await stream.upTo('end'), [])
})

t.test('events pass through nginx as they happen, with its default buffering', needsNginx, async (t) => {
  const { hub, origin } = await embeddedHub(t)
  const port = await freePort()
  startNginx(t, `server { listen 127.0.0.1:${port}; location / { proxy_pass ${origin}; } }`)
  const stream = await until(() => subscribe(t, `http://127.0.0.1:${port}${hubPath}?topic=a`).catch(() => {}))
  await hub.publish(new Update('a', 'end'))
  t.strictSame(await stream.upTo('end'), [])
})

t.test('HTTP/2 carries streams and publishes, forgets a closed one and closes with one open', async (t) => {
  const { app, hub, origin } = await embeddedHub(t, { subscriptions: true }, { fastify: { http2: true, forceCloseConnections: undefined } })
  const session = connect(origin).on('error', () => {})
  t.teardown(() => session.destroy())
  const [kept, dropped] = [1, 2].map(() => session.request({ ':path': `${hubPath}?topic=a` }).on('error', () => {}))
  let text = ''
  kept.on('data', (chunk) => { text += chunk })
  await until(async () => (await hub.subscriptions('a')).subscriptions.length === 2)
  dropped.close(8)
  await until(async () => (await hub.subscriptions('a')).subscriptions.length === 1)

  const authorization = `Bearer ${await hub.subscriberToken({ publish: 'a' })}`
  const post = session.request({ ':method': 'POST', ':path': hubPath, authorization, 'content-type': 'application/x-www-form-urlencoded' })
  const id = String((await post.end('topic=a&data=hello').toArray())[0])
  await until(() => text.endsWith('\n\n'))
  t.equal(text, `:\nid: ${id}\ndata: hello\n\n`)
  const ended = once(kept, 'close').then(() => session.close())
  await app.close()
  await ended
})

t.test('a subscriber that stops reading is cut off, and the others miss nothing', async (t) => {
  const { app, hub, url } = await embeddedHub(t, { subscriptions: true, limits: { buffer: 256 * 1024 } })
  const [stalled, healthy] = [await subscribe(t, `${url}?topic=a`), await subscribe(t, `${url}?topic=a`)]
  stalled.response.pause()
  let sent = 0
  while ((await hub.subscriptions('a')).subscriptions.length === 2 && sent < 1000) {
    await hub.publish(new Update('a', 'x'.repeat(100000)))
    sent++
    while (healthy.events.length < sent) await tick()
  }
  t.ok(sent < 1000, `it was cut off after ${sent} updates`)
  t.match(app.logs.find(({ level }) => level === 40).msg, /262144 bytes \(limits\.buffer\)/)
  await hub.publish(new Update('a', 'end'))
  t.equal((await healthy.upTo('end')).length, sent)
})

t.test('a burst is one write for each subscriber, and none for those of other topics', async (t) => {
  const { app, hub, url } = await embeddedHub(t)
  const sockets = []
  app.server.on('connection', (socket) => sockets.push(socket))
  const streams = []
  for (const name of ['a', 'a', 'other']) streams.push(await subscribe(t, `${url}?topic=${name}`))
  const writes = sockets.map((socket) => t.capture(socket, 'write', socket.write))
  for (let count = 0; count < 9; count++) await hub.publish(new Update('a', 'x'))
  await hub.publish(new Update('a', 'end'))
  t.equal((await streams[1].upTo('end')).length, 9)
  const calls = writes.map((write) => write())
  t.strictSame(calls.map(({ length }) => length), [1, 1, 0])
  t.equal(calls[0][0].args[0], calls[1][0].args[0], 'the same bytes serve both')
})

t.test('a connection that closes, even while its token is checked, leaves nothing behind', async (t) => {
  const { app, hub, url } = await embeddedHub(t, { subscriptions: true })
  const token = await hub.subscriberToken({ subscribe: '*' })
  const streams = await Promise.all([1, 2, 3].map((name) => subscribe(t, `${url}?topic=${name}&topic=/{x}${name}`, { token })))
  for (const stream of streams) stream.close()
  app.server.on('request', (request) => request.socket.destroy())
  await t.rejects(subscribe(t, `${url}?topic=a`, { token }))
  await until(async () => (await hub.subscriptions()).subscriptions.length === 0)
  await new Promise((resolve) => setTimeout(resolve, 100))
  t.strictSame(hub.subscribers, [])
})

t.test('close() ends every stream after its last update, a stalled one too', async (t) => {
  const { app, hub, url } = await embeddedHub(t, { limits: { buffer: 1e9 } }, { fastify: { forceCloseConnections: undefined } })
  const [stalled, healthy] = [await subscribe(t, `${url}?topic=big`), await subscribe(t, `${url}?topic=a`)]
  stalled.response.pause()
  for (let count = 0; count < 40; count++) await hub.publish(new Update('big', 'x'.repeat(500000)))
  await hub.publish(new Update('a', 'last'))
  await app.close()
  await healthy.ended
  t.strictSame([healthy.events.map(({ data }) => data), healthy.response.complete], [['last'], true])
  await t.rejects(hub.publish(new Update('a')), { code: 'MERCURE_CLOSED' })
})

t.test('under a prefix, the hub lives below it', async (t) => {
  const app = bareApp(t)
  let hub
  await app.register(async (scope) => { await scope.register(turbo); hub = scope.mercure }, { prefix: '/app' })
  const stream = await subscribe(t, `${await listen(app)}${hub.publicUrl}?topic=a`)
  t.strictSame([hub.publicUrl, stream.status], [`/app${hubPath}`, 200])
})

t.test('it warns when other processes serve the app too', async (t) => {
  const warnings = async (env) => (await turboApp(t, { mercure: { env } })).logs.filter(({ level }) => level === 40).map(({ msg }) => msg)
  t.strictSame(await warnings({ NODE_APP_INSTANCE: '0', pm_id: '0', instances: '1' }), [])
  t.match(await warnings({ NODE_APP_INSTANCE: '1' }), [/only some visitors.*MERCURE_URL/])
  t.match(await warnings({ pm_id: '0', instances: '4' }), [/PM2 runs 4/])
  t.strictSame(await warnings({ NODE_APP_INSTANCE: '1', MERCURE_URL: 'http://127.0.0.1:1', MERCURE_JWT_SECRET: secret }), [])

  const script = `const cluster = require('node:cluster'), load = require('node:module').createRequire(process.cwd() + '/')
    if (cluster.isPrimary) cluster.fork()
    else load('fastify')({ logger: true }).register(load('./dist/server/plugin.js')).ready(() => cluster.worker.disconnect())`
  const { stdout } = await promisify(execFile)(process.execPath, [join(folder(t, { 'app.cjs': script }), 'app.cjs')], { cwd: projectRoot, timeout: 60000 })
  t.match(stdout, /cluster worker/)
})
