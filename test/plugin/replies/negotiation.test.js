import cors from '@fastify/cors'
import { stream } from 'fastify-turbo'
import t from 'tap'
import { turboApp } from '../../support/app.js'
import { seeded } from '../../support/random.js'
import { formAccept, logged, submit } from '../../support/replies.js'

const type = 'text/vnd.turbo-stream.html'
const app = await turboApp(t)
app.all('/', (request) => request.turbo)
app.get('/streams', { config: { turboStream: true } }, (request) => request.turbo)
const turboOf = async (headers, method = 'POST', url = '/') => (await app.inject({ method, url, headers })).json()

t.test('a request accepts streams only when it names them', async (t) => {
  const cases = [
    [formAccept, true],
    ['TEXT/VND.TURBO-STREAM.HTML', true],
    [`text/html , ${type} ; charset=utf-8 ; q=0.01`, true],
    ['*/*', false],
    ['text/*', false],
    ['', false],
    [`${type};q=0, text/html`, false],
    [`${type}; Q=0.000`, false],
    [`${type}x`, false],
    [`text/html;note="a,${type},b"`, false]
  ]
  for (const [accept, expected] of cases) t.equal((await turboOf({ accept })).acceptsStream, expected, accept)
  t.equal((await turboOf({})).acceptsStream, false, 'no Accept')
})

t.test('a GET accepts streams only on a route that says so', async (t) => {
  t.equal((await turboOf({ accept: formAccept }, 'GET')).acceptsStream, false)
  t.equal((await turboOf({ accept: formAccept }, 'GET', '/streams')).acceptsStream, true)
  t.equal((await turboOf({ accept: 'text/html' }, 'GET', '/streams')).acceptsStream, false)
})

t.test('whatever follows the stream type in Accept, it is still found', async (t) => {
  const random = seeded(3)
  for (const noise of random.list(200, 200, () => random.text([',', ';', '"', '\\', 'q=0', ' ', '*/*', '='], 30))) {
    t.equal((await turboOf({ accept: `${type},${noise}` })).acceptsStream, true)
  }
})

t.test('request.turbo tells the frame, the request id, a native app and a prefetch', async (t) => {
  t.strictSame(await turboOf({ 'turbo-frame': '' }), { acceptsStream: false, native: false, prefetch: false })
  t.has(await turboOf({ 'turbo-frame': 'cart', 'x-turbo-request-id': '7' }), { frame: 'cart', requestId: '7' })
  for (const agent of ['Shop; Hotwire Native iOS;', 'Turbo Native Android']) t.ok((await turboOf({ 'user-agent': agent })).native)
  t.ok((await turboOf({ 'x-sec-purpose': 'prefetch' })).prefetch)
  t.ok((await turboOf({ 'sec-purpose': 'prefetch;prerender' })).prefetch)
})

t.test('Vary names Accept and Turbo-Frame wherever the body could depend on them', async (t) => {
  const app = await turboApp(t)
  const page = (vary) => (_request, reply) => reply.headers(vary ? { vary } : {}).type('text/html').send('<p>')
  const cases = [
    [page(), 'Accept, Turbo-Frame'],
    [page('Cookie, accept'), 'Cookie, accept, Turbo-Frame'],
    [page(['Accept-Language', 'Cookie']), 'Accept-Language, Cookie, Accept, Turbo-Frame'],
    [page('*'), '*'],
    [(_request, reply) => reply.turboStream([]), 'Accept, Turbo-Frame'],
    [(request) => ({ frame: request.turbo.frame }), 'Accept, Turbo-Frame'],
    [(request) => new Response(request.turbo.frame, { headers: { vary: 'Cookie' } }), 'Cookie, Accept, Turbo-Frame'],
    [() => ({ plain: 'json' }), undefined]
  ]
  cases.forEach(([handler], index) => app.get(`/${index}`, handler))
  app.register(async (scope) => scope.register(cors, { origin: true }).get('/cors', page()))
  for (const [index, [, vary]] of cases.entries()) t.equal((await app.inject(`/${index}`)).headers.vary, vary)
  t.equal((await app.inject('/cors')).headers.vary, 'Origin, Accept, Turbo-Frame')
})

async function pagesApp (t) {
  const app = await turboApp(t)
  app.all('/page/:status', (request, reply) => reply.code(request.params.status).type('text/html').send('<p>'))
  app.post('/formatted', (_request, reply) => reply.type('text/html').send('<p>'))
  app.streamFormatter('POST /formatted', () => stream.remove('a'))
  return app
}

t.test('a page that Turbo will not show is warned of, once for its route', async (t) => {
  const app = await pagesApp(t)
  await submit(app, '/page/422')
  await submit(app, '/page/200', { 'turbo-frame': 'a' })
  await submit(app, '/page/200', {}, 'GET')
  await submit(app, '/formatted')
  await app.inject({ method: 'POST', url: '/page/200' })
  t.same(logged(app, 'warn'), [])
  await submit(app, '/page/200')
  await submit(app, '/page/200?again')
  t.match(logged(app, 'warn').map(({ msg }) => msg).join('\n'), /^POST \/page\/:status answered a Turbo form with 200 HTML.*$/)
})

t.test('production logs no such warning', async (t) => {
  t.intercept(process, 'env', { value: { ...process.env, NODE_ENV: 'production' } })
  const app = await pagesApp(t)
  await submit(app, '/page/200')
  t.same(logged(app, 'warn'), [])
})
