import { EventEmitter, on, once } from 'node:events'
import { request as httpRequest } from 'node:http'
import { connect } from 'node:http2'
import { PassThrough } from 'node:stream'
import compress from '@fastify/compress'
import cookie from '@fastify/cookie'
import csrf from '@fastify/csrf-protection'
import etag from '@fastify/etag'
import { defineForm, field, partial, stream } from 'fastify-turbo'
import { MockHub } from 'fastify-turbo/mercure'
import { turboHeaders } from 'fastify-turbo/testing'
import t from 'tap'
import { listen, turboApp, until } from '../../support/app.js'
import { gate } from '../../support/gate.js'
import { freePort } from '../../support/hub.js'
import { needsNginx, startNginx } from '../../support/nginx.js'
import { cookiesOf, registerFlash, submit } from '../../support/replies.js'

const token = (text) => stream.append('answer', text)
const markupOf = (...texts) => texts.map((text) => String(token(text))).join('')
const errorsOf = (app) => app.logs.filter(({ level }) => level >= 50).map(({ err }) => err?.message)

async function appFor (t, generate, { before, ...options } = {}) {
  const app = await turboApp(t, options)
  await before?.(app)
  app.post('/', (request, reply) => reply.turboStream(generate(request, reply)))
  return app
}

/** Posts over a socket. `text` grows as the answer comes. */
async function post (t, origin, headers) {
  const request = httpRequest(origin, { method: 'POST', agent: false, headers: { ...turboHeaders(), ...headers } }).end()
  t.teardown(() => request.destroy())
  const [response] = await once(request, 'response')
  const answer = { response, text: '', leave: () => request.destroy() }
  answer.read = () => response.setEncoding('utf8').on('data', (text) => { answer.text += text }).on('error', () => {})
  return answer
}

async function arrivesInTurn (t, reach, before) {
  const next = gate()
  const app = await appFor(t, async function* () {
    yield token('one')
    await next
    yield [token('<two>'), false]
  }, { before })
  const answer = await post(t, await reach(await listen(app)), { 'accept-encoding': 'gzip, br' })
  answer.read()
  await until(() => answer.text === markupOf('one'))
  next.open()
  await once(answer.response, 'end')
  t.equal(answer.text, markupOf('one', '<two>'))
  t.equal(answer.response.headers['content-type'], 'text/vnd.turbo-stream.html; charset=utf-8')
}

t.test('each stream is sent as it is yielded', (t) => arrivesInTurn(t, (origin) => origin))

t.test('compression and ETags do not hold it back', (t) => arrivesInTurn(t, (origin) => origin, async (app) => {
  await app.register(compress, { threshold: 0 })
  await app.register(etag)
}))

t.test('nginx, as it comes, does not hold it back', needsNginx, (t) => arrivesInTurn(t, async (origin) => {
  const host = `127.0.0.1:${await freePort()}`
  startNginx(t, `server { listen ${host}; gzip on; location / { proxy_pass ${origin}; } }`)
  await until(() => fetch(`http://${host}/none`).catch(() => {}))
  return `http://${host}`
}))

t.test('a visitor who does not read stops the iterator from being asked for more', async (t) => {
  const big = 'x'.repeat(100000)
  let asked = 0
  const app = await appFor(t, async function* () {
    for (; asked < 1000; asked++) yield token(big)
  })
  app.get('/turn', () => 'ok')
  const origin = await listen(app)
  const answer = await post(t, origin)
  await until(async () => {
    const before = asked
    for (let turn = 0; turn < 20; turn++) await (await fetch(`${origin}/turn`)).text()
    return asked === before
  })
  t.ok(asked < 300, `${asked} of 1,000 were asked for`)

  let bytes = 0
  for await (const chunk of answer.response) bytes += chunk.length
  t.equal(bytes, 1000 * markupOf(big).length)
})

t.test('the iterator is ended when the visitor leaves', async (t) => {
  const ended = gate()
  const app = await appFor(t, async function* () {
    try {
      for (;;) yield token('more')
    } finally {
      ended.open()
    }
  })
  const answer = await post(t, await listen(app))
  answer.read()
  answer.leave()
  await ended
  t.strictSame(errorsOf(app), [])
})

t.test('so is one that is still waiting for its first value', async (t) => {
  const job = new EventEmitter()
  const app = await appFor(t, () => on(job, 'progress'))
  const request = httpRequest(await listen(app), { method: 'POST', agent: false }).on('error', () => {}).end()
  await until(() => job.listenerCount('progress') === 1)
  request.destroy()
  await until(() => job.listenerCount('progress') === 0)
  t.strictSame(errorsOf(app), [])
})

t.test('so is a Readable, though nothing more comes from it', async (t) => {
  const progress = new PassThrough({ objectMode: true })
  progress.write(token('one'))
  const app = await appFor(t, () => progress)
  const answer = await post(t, await listen(app))
  answer.leave()
  await until(() => progress.closed)
  await app.inject('/turn')
  t.strictSame(errorsOf(app), [])
})

t.test('so is a web stream', async (t) => {
  let isCancelled = false
  const app = await appFor(t, () => new ReadableStream({
    start: (controller) => controller.enqueue(token('one')),
    cancel () { isCancelled = true }
  }))
  const answer = await post(t, await listen(app))
  answer.leave()
  await until(() => isCancelled)
  await app.inject('/turn')
  t.strictSame(errorsOf(app), [])
})

t.test("a web stream's error is logged once", async (t) => {
  const app = await appFor(t, () => new ReadableStream({
    start: (controller) => controller.enqueue(token('one')),
    pull: (controller) => controller.error(new Error('The model has failed'))
  }))
  t.match((await submit(app, '/')).body, 'turbo:stream-error')
  await app.inject('/turn')
  t.strictSame(errorsOf(app), ['The model has failed'])
})

t.test('over HTTP/2 too, leaving ends the iterator and is no error', async (t) => {
  const progress = new PassThrough({ objectMode: true })
  progress.write(token('one'))
  const app = await appFor(t, () => progress, { fastify: { http2: true } })
  const session = connect(await listen(app))
  const request = session.request({ ':method': 'POST' }).end()
  await once(request, 'data')
  session.destroy()
  await until(() => progress.closed)
  await app.inject('/turn')
  t.strictSame(errorsOf(app), [])
})

t.test('an error before the first stream is an ordinary error reply', async (t) => {
  const mercure = new MockHub()
  const app = await appFor(t, async function* (_request, reply) {
    reply.broadcast('board', token('never'))
    yield null
    throw Object.assign(new Error('No credit left'), { statusCode: 402 })
  }, { mercure })
  const reply = await submit(app, '/')
  t.match([reply.statusCode, reply.json().message], [402, 'No credit left'])
  await app.turbo.flushBroadcasts()
  t.strictSame(mercure.updates, [])
})

t.test('a later error is logged, and the page is told only that there was one', async (t) => {
  let hasEnded = false
  const app = await appFor(t, async function* () {
    try {
      yield token('one')
      yield 'a secret in plain text'
    } finally {
      hasEnded = true
    }
  })
  const reply = await submit(app, '/')
  t.equal(reply.statusCode, 200)
  t.equal(reply.body, markupOf('one') + stream.dispatch('turbo:stream-error', { detail: { reason: 'server' } }))
  t.match(errorsOf(app), [/Expected streams/])
  t.ok(hasEnded)
})

t.test('an iterator that yields nothing gives an empty reply', async (t) => {
  const reply = await submit(await appFor(t, async function* () {}), '/')
  t.strictSame([reply.statusCode, reply.body], [200, ''])
})

t.test('a handler that forgets to return the reply still sends it whole', async (t) => {
  const app = await turboApp(t)
  app.post('/', async (_request, reply) => {
    reply.turboStream(async function* () {
      yield token('one')
      yield token('two')
    }())
  })
  t.equal((await submit(app, '/')).body, markupOf('one', 'two'))
})

t.test('partials get the locals, and a source is signed though identify is asynchronous', async (t) => {
  const templates = { 'who.eta': '<%= it.user %>', 'source.eta': "<%~ turboStreamFrom('job') %>" }
  const app = await appFor(t, async function* (_request, reply) {
    reply.locals.user = 'Ann'
    yield token(partial('source'))
    yield token(partial('who'))
    yield token(partial('source'))
  }, { templates, identify: async () => 'ann' })
  const { statusCode, body } = await submit(app, '/')
  t.equal(statusCode, 200)
  t.match(body, '<template>Ann</template>')
  t.equal(body.match(/ signed="(?!unsigned)/g).length, 2)
})

t.test('broadcasts go out while the reply is still streaming', async (t) => {
  const mercure = new MockHub()
  const [second, last] = [gate(), gate()]
  const app = await appFor(t, async function* (_request, reply) {
    reply.broadcast('chat', token('the question'))
    yield token('one')
    await second
    reply.broadcast('chat', token('the answer'))
    await last
  }, { mercure })
  const replied = submit(app, '/')
  await until(() => mercure.updates.length === 1)
  second.open()
  await until(() => mercure.updates.length === 2)
  last.open()
  await replied
  t.strictSame(mercure.updates.map(({ data }) => data), [markupOf('the question'), markupOf('the answer')])
})

async function flashingApp (t, generate, flashes) {
  const app = await appFor(t, generate, { flashes, templates: { 'page.eta': '<%~ turboFlashes() %>' }, before: registerFlash })
  app.get('/page', (_request, reply) => reply.view('page'))
  const reply = await submit(app, '/')
  const nextPage = await app.inject({ url: '/page', headers: cookiesOf(reply) })
  return { reply, shown: reply.body.match(/(?<=role="status">)\w+/g), shownLater: nextPage.body.match(/(?<=role="status">)\w+/g) }
}

t.test('cookies are set, and a flash message is shown once wherever its stream is yielded', async (t) => {
  for (const isFirst of [true, false]) {
    const { reply, shown, shownLater } = await flashingApp(t, async function* (request, reply) {
      reply.setCookie('theme', 'dark')
      request.flash('success', 'Started')
      yield isFirst ? stream.flashes() : token('one')
      request.flash('success', 'Done')
      yield stream.flashes()
    })
    t.match(reply.cookies.find(({ name }) => name === 'theme'), { value: 'dark' })
    t.strictSame([shown, shownLater], [['Started', 'Done'], null])
  }
})

t.test('flashes.always shows the messages with the first stream and at the end', async (t) => {
  const { shown, shownLater } = await flashingApp(t, async function* (request) {
    request.flash('success', 'Started')
    yield token('one')
    request.flash('success', 'Done')
    yield token('two')
  }, { always: true })
  t.strictSame([shown, shownLater], [['Started', 'Done'], null])
})

t.test("a form's onSuccess can be an async generator, which also runs for a browser with no Turbo", async (t) => {
  const app = await turboApp(t)
  const asked = []
  app.post('/ask', (_request, reply) => reply.handleForm(defineForm({ fields: { text: field.text() } }), {
    async* onSuccess ({ text }) {
      yield token(text)
      asked.push(text)
    }
  }))
  const send = (text, accept) => app.inject({
    method: 'POST',
    url: '/ask',
    headers: { accept, 'content-type': 'application/x-www-form-urlencoded' },
    payload: `form[text]=${text}`
  })
  t.equal((await send('why', turboHeaders().accept)).body, markupOf('why'))
  t.match(await send('how', 'text/html'), { statusCode: 303, headers: { location: '/ask' } })
  t.strictSame(asked, ['why', 'how'])
})

async function registerCsrf (app) {
  await app.register(cookie)
  await app.register(csrf)
}

t.test('a form in a later stream has a token that works, on a first visit too', async (t) => {
  const noteForm = defineForm({ name: 'note', fields: { text: field.text() } })
  const hasBegun = gate()
  const app = await appFor(t, async function* (request) {
    yield token('one')
    await hasBegun
    yield token((await request.form(noteForm)).render())
  }, { before: registerCsrf })
  app.post('/notes', (_request, reply) => reply.handleForm(noteForm, { onSuccess: () => '/' }))
  const answer = await post(t, await listen(app))
  answer.read()
  hasBegun.open()
  await once(answer.response, 'end')

  const [, _csrf] = /name="_csrf" value="(.*?)"/.exec(answer.text)
  const headers = { cookie: String(answer.response.headers['set-cookie']).split(';')[0] }
  t.equal((await app.inject({ method: 'POST', url: '/notes', headers, body: { _csrf, note: { text: 'a' } } })).statusCode, 303)
})

t.test('a client that is not Turbo is given no secret', async (t) => {
  const app = await appFor(t, async function* () { yield token('one') }, { before: registerCsrf })
  t.strictSame((await app.inject({ method: 'POST', url: '/' })).cookies, [])
})

t.test('a reply that holds no form is sent though no token can be made', async (t) => {
  const forms = { csrfToken: ({ request }) => request.user.id }
  const app = await appFor(t, async function* () { yield token('one') }, { before: registerCsrf, forms })
  t.equal((await submit(app, '/')).body, markupOf('one'))
})
