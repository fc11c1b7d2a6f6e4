import t from 'tap'
import { turboApp } from '../../support/app.js'
import { elements, streamType, submit } from '../../support/replies.js'

const app = await turboApp(t)
app.all('/status/:code', (request, reply) => reply.redirect('/next', Number(request.params.code)))
app.all('/guarded', { onRequest: async (_request, reply) => reply.redirect('/login') }, () => 'secret')
app.all('/response', () => Response.redirect('http://localhost/next'))
for (const name of ['turboRedirect', 'recedeOrRedirect', 'resumeOrRedirect', 'refreshOrRedirect']) {
  app.all(`/${name}`, (request, reply) => reply[name](request.query.to))
}
const to = (url, name = 'turboRedirect') => `/${name}?to=${encodeURIComponent(url)}`
const seeOther = (location) => ({ statusCode: 303, headers: { location } })

t.test('a 302 to an unsafe Turbo request becomes 303, whoever sent it', async (t) => {
  for (const method of ['POST', 'PUT', 'PATCH', 'DELETE']) t.has(await submit(app, '/status/302', {}, method), seeOther('/next'))
  t.has(await submit(app, '/status/302', { accept: '*/*' }), seeOther('/next'))
  t.has(await submit(app, '/guarded', {}, 'DELETE'), seeOther('/login'))
  t.has(await submit(app, '/response', {}, 'DELETE'), seeOther('http://localhost/next'))
})

t.test('other clients, safe requests and other redirects are left alone', async (t) => {
  t.equal((await app.inject({ method: 'DELETE', url: '/status/302' })).statusCode, 302)
  t.equal((await submit(app, '/status/302', {}, 'GET')).statusCode, 302)
  for (const code of [301, 307, 308]) t.equal((await submit(app, `/status/${code}`)).statusCode, code)
})

t.test('turboRedirect() is a stream for a Turbo form, and a 303 without Turbo', async (t) => {
  const reply = await submit(app, to('/a?b="&c#d'))
  t.has(reply, { statusCode: 200, headers: { 'content-type': streamType } })
  t.same(elements(reply.body), [{ action: 'turbo_redirect', url: '/a?b="&c#d' }])
  for (const method of ['GET', 'POST']) t.has(await app.inject({ method, url: to('/a#d') }), seeOther('/a#d'))
})

t.test('for a link, turboRedirect() is a stream only where a 303 would not do', async (t) => {
  const visit = (url, headers) => submit(app, to(url), { accept: 'text/html', ...headers }, 'GET')
  t.has(await visit('/a'), seeOther('/a'))
  for (const reply of [await visit('/a#b'), await visit('//localhost:1/'), await visit('/a', { 'turbo-frame': 'f' })]) {
    t.has(reply.headers, { 'content-type': streamType, 'cache-control': 'no-store' })
  }
})

t.test('a URL as people type it goes into one header', async (t) => {
  const cases = [[' /a \n', '/a'], ['/café 😀?q=%20', '/caf%C3%A9%20%F0%9F%98%80?q=%20'], ['/a\r\nx: y', '/a%0D%0Ax:%20y']]
  for (const [url, location] of cases) t.has(await app.inject(to(url)), seeOther(location))
})

t.test('a URL that could run code is refused, and is not repeated in the error', async (t) => {
  for (const url of ['javascript:secret', ' JavaScript:secret', 'java\tscript:secret', '\x01javascript:secret', 'data:text/html,secret', 'vbscript:secret', 'blob:secret', 'http://[secret']) {
    for (const reply of [await submit(app, to(url)), await app.inject(to(url)), await app.inject(to(url, 'recedeOrRedirect'))]) {
      t.equal(reply.json().code, 'TURBO_UNSAFE_REDIRECT')
      t.notMatch(reply.body, 'secret')
    }
  }
  t.match((await app.inject('/turboRedirect')).json().message, 'it got undefined')
})

t.test('a native app is sent to the paths that it knows, and a browser to the URL', async (t) => {
  const native = { 'user-agent': 'Hotwire Native iOS' }
  for (const move of ['recede', 'resume', 'refresh']) {
    const url = to('/tasks', `${move}OrRedirect`)
    const path = `/${move}_historical_location`
    t.has(await submit(app, url), seeOther('/tasks'))
    t.has(await submit(app, url, native), seeOther(path))
    t.match(elements((await submit(app, url, { ...native, 'turbo-frame': 'f' })).body), [{ url: path }])
    t.equal((await app.inject(path)).statusCode, 200)
  }
})
