import turbo, { partial, stream } from 'fastify-turbo'
import t from 'tap'
import { bareApp, folder, turboApp } from '../../support/app.js'
import { cookiesOf, elements, registerFlash, submit } from '../../support/replies.js'

const templates = {
  'toasts.eta': '<% for (const { type, message } of it.flashes) { %>[<%= type %>:<%= message %>]<% } %>',
  'page.eta': '<%~ turboFlashes() %>'
}
const saved = '<p class="flash flash-success" role="status">&lt;Saved&gt;</p>'

/** An app whose visitor has one message pending. `send` posts for that visitor and gives the streams. */
async function flashed (t, flashes, sessionFirst = true) {
  const app = bareApp(t)
  if (sessionFirst) await registerFlash(app, { saveUninitialized: false, rolling: false })
  await app.register(turbo, { views: folder(t, templates), flashes })
  if (!sessionFirst) await registerFlash(app, { saveUninitialized: false, rolling: false })
  let streams
  app.post('/flash', (request, reply) => {
    request.flash('success', '<Saved>')
    return reply.redirect('/page')
  })
  app.post('/streams', (_request, reply) => reply.turboStream(streams))
  app.post('/leave', (_request, reply) => reply.turboRedirect('/page'))
  app.post('/formatted', () => 'ok')
  app.get('/page', (_request, reply) => reply.view('page'))
  app.streamFormatter('POST /formatted', () => streams)
  app.streamFormatter('POST /flash', () => streams)

  const cookies = cookiesOf(await submit(app, '/flash'))
  const send = async (next, url = '/streams') => {
    streams = next
    return elements((await submit(app, url, cookies)).body)
  }
  const page = async (headers) => (await app.inject({ url: '/page', headers: { ...cookies, ...headers } })).body
  return { app, send, page }
}

for (const sessionFirst of [true, false]) {
  for (const url of ['/streams', '/formatted', '/flash']) {
    t.test(`${url} shows messages once, with the session registered ${sessionFirst ? 'first' : 'later'}`, async (t) => {
      const { send, page } = await flashed(t, undefined, sessionFirst)
      t.same(await send([stream.remove('a'), stream.flashes(), stream.remove('b'), stream.flashes()], url), [
        { action: 'remove', target: 'a' },
        { action: 'update', target: 'flashes', inner: saved.repeat(url === '/flash' ? 2 : 1) },
        { action: 'remove', target: 'b' }
      ])
      t.same(await send(stream.flashes()), [])
      t.equal(await page(), '')
    })
  }
}

t.test('the target, partial and action can be chosen for the app and for one stream', async (t) => {
  const inner = '[success:&lt;Saved&gt;]'
  const forApp = await flashed(t, { target: 'toasts', partial: 'toasts', action: 'append' })
  t.same(await forApp.send(stream.flashes()), [{ action: 'append', target: 'toasts', inner }])
  const forOne = await flashed(t, { target: 'toasts' })
  t.same(await forOne.send(stream.flashes({ target: { all: '.x' }, partial: 'toasts' })), [{ action: 'update', targets: '.x', inner }])
})

t.test('a reply that fails leaves the messages pending', async (t) => {
  const { send, page } = await flashed(t)
  for (const url of ['/streams', '/formatted']) t.same(await send([stream.flashes(), stream.update('a', partial('nope'))], url), [])
  t.equal(await page(), saved)
})

t.test('always adds the messages, except where a page is about to load', async (t) => {
  const { app, send } = await flashed(t, { always: true })
  t.equal((await send([], '/leave')).length, 1)
  t.equal((await send(stream.refresh())).length, 1)
  t.same((await send(stream.remove('a'))).map(({ target }) => target), ['a', 'flashes'])
  t.same((await submit(app, '/streams')).cookies, [], 'a visitor with no messages is given no session')
})

t.test('a page that is prefetched or cut down to a frame leaves the messages pending', async (t) => {
  const { page } = await flashed(t)
  t.same([await page({ 'x-sec-purpose': 'prefetch' }), await page({ 'turbo-frame': 'a' }), await page(), await page()], ['', '', saved, ''])
})

async function fromSource (t, source) {
  const app = await turboApp(t, { templates, flashes: { partial: 'toasts', source } })
  app.post('/', (_request, reply) => reply.turboStream(stream.flashes()))
  return submit(app, '/')
}

t.test('an app can give its own source', async (t) => {
  for (const source of [() => ({ a: 'x', b: ['y'], c: undefined }), async () => [{ type: 'a', message: 'x' }, { type: 'b', message: 'y' }]]) {
    t.equal(elements((await fromSource(t, source)).body)[0].inner, '[a:x][b:y]')
  }
  t.match((await fromSource(t, () => ['x'])).json().message, 'flashes.source must give')
})

t.test('no source, or a bad option, is an error that says what to do', async (t) => {
  t.equal((await fromSource(t, undefined)).json().code, 'TURBO_NO_FLASH_SOURCE')
  const mistakes = [[{ action: 'add' }, /one of update/], [{ target: '#a' }, /not a selector/], [{ source: 1 }, /must be a function/], [{ auto: true }, /no option "auto"/]]
  for (const [flashes, message] of mistakes) await t.rejects(turboApp(t, { flashes }), message)
})
