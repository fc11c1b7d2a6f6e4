import { parseStreams } from 'fastify-turbo/testing'
import t from 'tap'
import { turboApp } from '../../support/app.js'
import { cookiesOf, elements, logged, registerFlash, submit } from '../../support/replies.js'

const native = { 'user-agent': 'Tasks; Hotwire Native iOS' }
const options = { notice: 'Saved & done #1 é', params: { id: 7, tag: ['a b', 'c'], none: null } }
const query = '?id=7&tag=a%20b&tag=c&notice=Saved%20%26%20done%20%231%20%C3%A9'

t.test('a native app finds the notice and the parameters in the query, and a browser gets the notice as a flash', async (t) => {
  const app = await turboApp(t, { templates: { 'tasks.eta': '<%~ turboFlashes() %>' } })
  await registerFlash(app)
  app.post('/:move', (request, reply) => reply[`${request.params.move}OrRedirect`]('/tasks', options))
  app.get('/tasks', (_request, reply) => reply.view('tasks'))
  const shownAfter = async (response) => (await app.inject({ url: '/tasks', headers: cookiesOf(response) })).body

  for (const move of ['recede', 'resume', 'refresh']) {
    const response = await submit(app, `/${move}`, native)
    t.same([response.statusCode, response.headers.location], [303, `/${move}_historical_location${query}`])
    t.equal(await shownAfter(response), '')
    t.equal((await app.inject(response.headers.location)).statusCode, 200)
  }
  const framed = await submit(app, '/recede', { ...native, 'turbo-frame': 'editor' })
  t.same([parseStreams(framed).length, elements(framed.body)[0].url], [1, `/recede_historical_location${query}`])
  const browser = await submit(app, '/recede')
  t.equal(browser.headers.location, '/tasks')
  t.match(await shownAfter(browser), /flash-notice.*Saved &amp; done/)
})

t.test('with no flash plugin a browser is still redirected, and the log says what is missing', async (t) => {
  const app = await turboApp(t)
  app.post('/', (_request, reply) => reply.recedeOrRedirect('/tasks', options))
  t.equal((await submit(app, '/')).statusCode, 303)
  t.match(logged(app, 'warn'), [{ code: 'TURBO_NOTICE_NOT_SHOWN', msg: '@fastify/flash' }])
})

t.test('a mistake in the options shows in a browser too', async (t) => {
  const app = await turboApp(t)
  const mistakes = [[{ alert: 'x' }, 'no option "alert"'], [{ notice: {} }, 'is text'], [{ params: 'a=1' }, 'names and values'], [{ params: { a: {} } }, 'params.a']]
  app.post('/:index', (request, reply) => reply.recedeOrRedirect('/tasks', mistakes[request.params.index][0]))
  for (const [index, [, message]] of mistakes.entries()) t.match((await submit(app, `/${index}`)).json().message, message)
})

t.test('a template can ask whether the client is native, and its page then varies by User-Agent', async (t) => {
  const app = await turboApp(t, { templates: { 'asks.eta': '<%= isNative() %>', 'plain.eta': 'Hello' } })
  app.get('/:name', (request, reply) => reply.view(request.params.name))
  t.match(await app.inject({ url: '/asks', headers: native }), { body: 'true', headers: { vary: /User-Agent/ } })
  t.match(await app.inject('/asks'), { body: 'false', headers: { vary: /User-Agent/ } })
  t.notMatch((await app.inject('/plain')).headers.vary, 'User-Agent')
  t.equal(await app.turbo.render('asks'), 'false')
})
