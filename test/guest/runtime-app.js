// An app that uses each part of the plugin which depends on how the server is loaded, and prints what it saw.
// It is run from a bundle and on Bun, so it imports nothing of the tests' own.
import cookie from '@fastify/cookie'
import csrf from '@fastify/csrf-protection'
import Fastify from 'fastify'
import turbo, { defineForm, field, stream } from 'fastify-turbo'
import { Update } from 'fastify-turbo/mercure'
import { parseStreams, turboHeaders } from 'fastify-turbo/testing'

const jwt = { secret: 's'.repeat(32) }
const loopback = { host: '127.0.0.1', port: 0 }
const form = defineForm({ name: 'note', fields: { text: field.text() } })
const schema = { type: 'object', properties: { mail: { type: 'string', format: 'email' } } }

async function siteWith (hubOrigin) {
  const app = Fastify({ forceCloseConnections: true })
  await app.register(cookie)
  await app.register(csrf)
  const hubs = {
    outside: { url: hubOrigin, jwt },
    sibling: { url: hubOrigin, publicUrl: 'http://hub.example.com', jwt }
  }
  await app.register(turbo, { views: 'views', debug: true, methodOverride: true, mercure: { hubs: { inside: {}, ...hubs } } })

  app.get('/', (_request, reply) => reply.view('page'))
  app.get('/form', async (request) => String((await request.form(form)).render()))
  app.get('/cookie', async (_request, reply) => reply.setMercureCookie({ hub: 'sibling', subscribe: 'a' }).send())
  app.put('/note', async ({ body }) => `put ${body.text}`)
  app.post('/cart', async (_request, reply) => reply.redirect('/'))
  app.post('/guarded', { preHandler: async (_request, reply) => reply.send('refused') }, async () => 'done')
  for (const route of ['POST /cart', 'POST /guarded']) app.streamFormatter(route, () => stream.remove('line'))
  return app
}

async function firstEvent (url, publish) {
  const reader = (await fetch(url)).body.pipeThrough(new TextDecoderStream()).getReader()
  await publish()
  let text = ''
  while (!/^data: .*\n/m.test(text)) text += (await reader.read()).value
  await reader.cancel()
  return /^data: (.*)/m.exec(text)[1]
}

async function main () {
  const hub = await Fastify({ forceCloseConnections: true }).register(turbo, { mercure: { jwt } })
  const hubOrigin = await hub.listen(loopback)
  const app = await siteWith(hubOrigin)
  const origin = await app.listen(loopback)
  const text = async (path, options) => (await fetch(origin + path, { redirect: 'manual', ...options })).text()
  const submit = (path) => text(path, { method: 'POST', headers: turboHeaders() })

  const scripts = [...(await text('/')).matchAll(/<script[^>]* src="(.*?)"/g)].map(([, src]) => src)
  scripts.push(scripts[1].replace('page.js', 'live.js'))
  const { headers } = await app.inject({ url: '/cookie', headers: { host: 'app.example.com' } })
  const outside = app.turbo.hub('outside')

  console.log(JSON.stringify({
    scripts: await Promise.all(scripts.map(async (src) => (await text(src)).includes('turbo:'))),
    debugPage: (await text('/_turbo/debug')).includes('Turbo debug'),
    formatted: parseStreams(await submit('/cart')).map(({ action }) => action),
    hooksReply: await submit('/guarded'),
    csrfToken: (await text('/form')).includes('name="_csrf"'),
    overridden: await text('/note', { method: 'POST', body: new URLSearchParams({ _method: 'PUT', text: 'a' }) }),
    schemaErrors: Object.keys((await defineForm({ schema }).create().submit({ mail: 'no' })).errors),
    cookieDomain: /Domain=([^;]*)/.exec(headers['set-cookie'])?.[1],
    embedded: await firstEvent(`${origin}/.well-known/mercure?topic=/books/{id}`, () => app.mercure.publish(new Update('/books/1', 'in'))),
    external: await firstEvent(`${hubOrigin}/.well-known/mercure?topic=a`, () => outside.publish(new Update('a', 'out')))
  }))
  await app.close()
  await hub.close()
}

main()
