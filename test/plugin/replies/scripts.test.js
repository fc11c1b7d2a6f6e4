import { gunzipSync } from 'node:zlib'
import compress from '@fastify/compress'
import t from 'tap'
import { turboApp } from '../../support/app.js'
import { registerFlash } from '../../support/replies.js'

async function scriptsApp (t, options) {
  const app = await turboApp(t, { templates: { 'head.eta': '<%~ turboScripts(it.options) %>' }, ...options })
  app.get('/', (request, reply) => {
    if (request.query.helmet) reply.cspNonce = { script: 'for-scripts', style: 'for-styles' }
    return reply.view('head', { options: JSON.parse(request.query.options ?? '{}') })
  })
  return app
}
const sources = ({ body }) => [...body.matchAll(/src="(.*?)"/g)].map(([, src]) => src)

t.test('turboScripts() loads Turbo and the page script from URLs that can be cached for good', async (t) => {
  const app = await scriptsApp(t, { routes: { prefix: '/assets/hot' } })
  const urls = sources(await app.inject('/'))
  t.match(urls, [/^\/assets\/hot\/scripts\/\w{12}\/turbo\.js$/, /^\/assets\/hot\/scripts\/\w{12}\/page\.js$/])
  for (const url of urls) {
    t.has(await app.inject(url), {
      statusCode: 200,
      headers: { 'content-type': 'text/javascript; charset=utf-8', 'cache-control': 'public, max-age=31536000, immutable' }
    })
  }
  t.match((await app.inject(urls[0])).body, 'window.Turbo=')
})

t.test("a script that carries a session's cookie is kept out of shared caches", async (t) => {
  const app = await scriptsApp(t)
  await registerFlash(app)
  const urls = sources(await app.inject('/'))
  for (const url of [...urls, urls[1].replace('page.js', 'live.js')]) {
    t.match((await app.inject(url)).headers, { 'set-cookie': /^sessionId=/, 'cache-control': /^private, max-age=31536000, immutable$/ })
  }
})

t.test('Turbo is served minified, with its licence notice', async (t) => {
  const app = await scriptsApp(t)
  const { rawPayload } = await app.inject({ url: sources(await app.inject('/'))[0], headers: { 'accept-encoding': 'gzip' } })
  t.ok(rawPayload.length < 27000, `${rawPayload.length} bytes gzipped`)
  t.match(gunzipSync(rawPayload).toString(), /^\/\*! .*MIT licence.*\n\/\*!\nTurbo [\d.]+\nCopyright © \d+ 37signals/)
})

t.test('a script is gzipped once, and only for a client that accepts it', async (t) => {
  const app = await scriptsApp(t)
  await app.register(compress)
  const [url] = sources(await app.inject('/'))
  const plain = await app.inject(url)
  for (const coding of ['gzip', 'br, GZIP;q=0.5']) {
    const reply = await app.inject({ url, headers: { 'accept-encoding': coding } })
    t.equal(gunzipSync(reply.rawPayload).toString(), plain.body)
    t.match(reply.headers.vary, /accept-encoding/i)
  }
  t.notOk((await app.inject({ url, headers: { 'accept-encoding': 'gzip;q=0' } })).headers['content-encoding'])
})

t.test("another version's hash gets a working script that no cache keeps", async (t) => {
  const app = await scriptsApp(t)
  t.has(await app.inject('/_turbo/scripts/0ld/turbo.js'), { statusCode: 200, headers: { 'cache-control': 'no-store' } })
})

t.test('the parts of the page script are served beside it, and no other name is', async (t) => {
  const app = await scriptsApp(t)
  const beside = async (name) => app.inject(sources(await app.inject('/')).at(-1).replace('page.js', name))
  t.match(await beside('dialogs.js'), { statusCode: 200, body: /showModal/, headers: { 'cache-control': /immutable/ } })
  for (const name of ['dialogs', 'other.js', 'constructor']) t.equal((await beside(name)).statusCode, 404, name)
})

t.test("the scripts carry the nonce that is given, or else @fastify/helmet's", async (t) => {
  const app = await scriptsApp(t)
  const nonces = async (query) => [...(await app.inject({ url: '/', query })).body.matchAll(/ nonce="(.*?)"/g)].map(([, n]) => n)
  t.same(await nonces({}), [])
  t.same(await nonces({ helmet: 1 }), ['for-styles', 'for-scripts', 'for-scripts'])
  t.same(await nonces({ helmet: 1, options: '{"nonce":"a\\"b"}' }), Array(3).fill('a&quot;b'))
})

t.test('a page with its own Turbo can load the page script alone', async (t) => {
  const app = await scriptsApp(t)
  const urls = sources(await app.inject({ url: '/', query: { options: '{"turbo":false}' } }))
  t.same(urls.map((url) => url.split('/').pop()), ['page.js'])
})
