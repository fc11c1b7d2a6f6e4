import { partial, stream } from 'fastify-turbo'
import t from 'tap'
import { listen, turboApp } from '../../support/app.js'
import { elements, logged, streamType, submit } from '../../support/replies.js'

const templates = { 'pre.eta': '<pre>a\n\n  b</pre>', 'slow.eta': '<%= await it.value %>' }

async function answering (t, handler, options) {
  const app = await turboApp(t, { templates, ...options })
  app.post('/', handler)
  return app
}
const replyWith = async (t, streams, status = 200) =>
  submit(await answering(t, (_request, reply) => reply.code(status).turboStream(streams)), '/')

t.test('an empty array is a valid reply that changes nothing', async (t) => {
  t.has(await replyWith(t, []), { statusCode: 200, headers: { 'content-type': streamType, 'content-length': '0' } })
})

t.test('line breaks in a partial arrive', async (t) => {
  t.equal(elements((await replyWith(t, stream.update('a', partial('pre')))).body)[0].inner, '<pre>a\n\n  b</pre>')
})

t.test('text cut in the middle of an emoji is sent with U+FFFD', async (t) => {
  const app = await answering(t, (_request, reply) => reply.turboStream(stream.update('a', 'ok 😀'.slice(0, 4))))
  const bytes = await (await fetch(await listen(app), { method: 'POST' })).arrayBuffer()
  t.match(new TextDecoder('utf-8', { fatal: true }).decode(bytes), 'ok \uFFFD</template></turbo-stream>')
})

t.test('a refresh carries no request id, or its sender would ignore it', async (t) => {
  t.same(elements((await replyWith(t, stream.refresh())).body), [{ action: 'refresh' }])
})

t.test('a status set before the call is kept, and slow templates keep their order', async (t) => {
  const reply = await replyWith(t, [stream.update('a', partial('slow', { value: 1 })), stream.update('b', '2')], 422)
  t.equal(reply.statusCode, 422)
  t.same(elements(reply.body).map(({ inner }) => inner), ['1', '2'])
})

t.test('a missing template gives a 500 that names it, and none of the streams', async (t) => {
  for (const first of [stream.remove('a'), stream.update('a', partial('slow'))]) {
    const reply = await replyWith(t, [first, stream.update('b', partial('nope'))], 422)
    t.equal(reply.statusCode, 500)
    t.match(reply.json(), { code: 'TURBO_TEMPLATE_NOT_FOUND', message: '"nope.eta"' })
  }
})

t.test('a handler that forgets to return the reply still sends it once', async (t) => {
  const app = await answering(t, async (_request, reply) => { reply.turboStream(stream.update('a', partial('slow', { value: 1 }))) })
  t.match(elements((await submit(app, '/')).body), [{ inner: '1' }])
  t.same([logged(app, 'warn'), logged(app, 'error')], [[], []])
})

t.test('a handler that fails while its streams are rendering is answered with its own error', async (t) => {
  const app = await answering(t, async (_request, reply) => {
    reply.turboStream(stream.update('a', partial('slow', { value: 1 })))
    throw new Error('late')
  })
  const reply = await submit(app, '/')
  t.same([reply.statusCode, reply.json().message], [500, 'late'])
})

t.test("a template that never ends is cut off by Fastify's handlerTimeout", async (t) => {
  const value = new Promise(() => {})
  const app = await answering(t, (_request, reply) => reply.turboStream(stream.update('a', partial('slow', { value }))), { fastify: { handlerTimeout: 20 } })
  t.equal((await fetch(await listen(app), { method: 'POST' })).status, 503)
})
