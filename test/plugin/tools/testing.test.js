import { createHelpers, html, stream } from 'fastify-turbo'
import { MockHub, Update } from 'fastify-turbo/mercure'
import * as testing from 'fastify-turbo/testing'
import t from 'tap'
import { turboApp } from '../../support/app.js'

const { assertBroadcast, assertNoBroadcast, assertNoStream, assertStream, parseStreams, turboHeaders } = testing
const { renderStreams } = createHelpers()

t.test('turboHeaders() makes a request one from Turbo', async (t) => {
  const app = await turboApp(t)
  app.post('/', async (request) => request.turbo)
  const response = await app.inject({ method: 'POST', url: '/', headers: turboHeaders({ frame: 'cart' }) })
  t.match(response.json(), { acceptsStream: true, frame: 'cart', requestId: /./ })
  t.throws(() => turboHeaders({ frames: 'cart' }), /no option "frames"/)
})

t.test('parseStreams() finds what a browser would', async (t) => {
  const inner = '<tr><td>&#39;</td></tr><template><turbo-stream action="remove"></turbo-stream></template>'
  const markup = `<!-- <turbo-stream action="no"> --><TURBO-STREAM Action=update targets='a>b &amp; c' method="morph">
    <template>${inner}</template></TURBO-STREAM><turbo-stream action="remove" target="x"></turbo-stream>`
  for (const source of [markup, Buffer.from(markup), new Update('a', markup)]) {
    t.strictSame(parseStreams(source), [
      { action: 'update', target: undefined, targets: 'a>b & c', method: 'morph', html: inner },
      { action: 'remove', target: 'x', targets: undefined, method: undefined, html: '' }
    ])
  }
  t.throws(() => parseStreams(new Response('')), /await response.text/)
  t.throws(() => parseStreams(Promise.resolve('')), /await it first/)
  t.throws(() => parseStreams({ body: '', headers: { 'content-encoding': 'gzip' } }), /compressed/)
})

t.test('an assertion passes only for a stream that fits in every way', async (t) => {
  const markup = await renderStreams([stream.append('list', html`<b>${'A & B'}</b>\n now`), stream.refresh({ scroll: 'preserve' })])
  for (const expected of [{ text: 'A & B now' }, { html: '<b>', target: /^li/g }, { attributes: { scroll: 'preserve' }, count: 1 }]) {
    t.equal(assertStream(markup, expected).length, 1)
  }
  for (const expected of [{ target: 'lis' }, { action: 'refresh', target: 'list' }, { text: '<b>' }, { count: 1 }]) {
    t.throws(() => assertStream(markup, expected), { name: 'AssertionError', message: /action="append" target="list"> <b>A &amp; B/ })
  }
  t.doesNotThrow(() => assertNoStream(markup, { action: 'remove' }))
  t.throws(() => assertNoStream(markup), /Expected no stream, and found 2/)
  t.throws(() => assertStream(markup, { target: undefined }), TypeError)
  t.throws(() => assertStream(markup, { traget: 'list' }), TypeError)
})

t.test('a response that is not streams is shown for what it is', async (t) => {
  const app = await turboApp(t)
  app.get('/', (_request, reply) => reply.redirect('/login'))
  const response = await app.inject('/')
  t.throws(() => assertStream(response), /turboHeaders[^]*302 to \/login/)
})

t.test('broadcast assertions wait, and count streams however they were joined', async (t) => {
  const app = await turboApp(t, { mercure: new MockHub(() => new Promise((resolve) => setTimeout(resolve, 20))) })
  app.post('/', (_request, reply) => {
    for (const id of ['a', 'b', 'c']) reply.broadcast(['board', 1], stream.remove(id))
    return reply.broadcast('all', stream.refresh()).send()
  })
  await t.rejects(assertBroadcast(app, 'all'), /has had no update/)
  await app.inject({ method: 'POST', url: '/' })
  t.equal((await assertBroadcast(app, ['board', 1], { action: 'remove', count: 3 })).length, 3)
  t.match(await testing.broadcastStreams(app, 'all'), [{ action: 'refresh' }])
  await t.rejects(assertBroadcast(app, ['board', 2]), /to "board\/2"[^]*board\/1 \(private\)\n.*target="a"/)
  await t.resolves(assertNoBroadcast(app, ['board', 1], { target: 'd' }))
  await t.rejects(assertNoBroadcast(app, ['board', 1], { target: 'a' }), /found 1/)
  await app.mercure.publish(new Update('json', { a: 1 }))
  await t.rejects(assertNoBroadcast(app, 'json'), /{"a":1}/)
})

t.test('any hub can be drained, and only a mock can be asserted on', async (t) => {
  const sent = []
  const helpers = createHelpers({ hub: { publish: async (update) => String(sent.push(update)) } })
  void helpers.broadcast('a', stream.refresh())
  await testing.drainBroadcasts(helpers)
  t.equal(sent.length, 1)
  await t.rejects(assertNoBroadcast(helpers, 'a'), /new MockHub/)
})
