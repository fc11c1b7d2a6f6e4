import { defineForm, field, partial, stream } from 'fastify-turbo'
import { MockHub, Update } from 'fastify-turbo/mercure'
import t from 'tap'
import { bareApp, folder, listen, turboApp, until } from '../support/app.js'
import { needsBrowser, newPage } from '../support/browser.js'
import { certificate, needsOpenssl } from '../support/certificate.js'
import { examples } from '../support/docs.js'
import { freePort, secret } from '../support/hub.js'
import { needsNginx, startNginx } from '../support/nginx.js'
import { logged } from '../support/replies.js'

const deployment = examples('docs/deployment.md')
const noteForm = defineForm({ name: 'note', fields: { text: field.text({ label: 'Text' }), save: field.submit({ label: 'Save' }) } })
const listener = "<script>new EventSource(<%~ json(mercure('private', { subscribe: true })) %>, { withCredentials: true })" +
  '.onmessage = ({ data }) => { document.title = data }</script>'
const templates = {
  'page.eta': `<!doctype html><head><%~ turboScripts() %>${listener}</head><body><%~ turboStreamFrom('notes') %><ul id="notes"></ul><%~ it.form.render() %>`,
  'note.eta': "<li><form method=\"post\" action=\"<%= path('open', { text: it.text }) %>\"><button>Open <%= it.text %></button></form></li>"
}

/** Whether the page's EventSource gets a private update, which takes the cookie. */
const hearsPrivately = (page, hub) => until(async () => {
  await hub.publish(new Update('private', 'heard', { private: true }))
  return await page.title() === 'heard'
})

for (const [example, readersBase] of [['base-path', '/app'], ['base-path-header', '/other/door']]) {
  t.test(`deployment.md: with ${example}, pages work behind a proxy that strips a sub-path`, { ...needsBrowser, ...needsNginx }, async (t) => {
    const fastify = bareApp(t)
    await deployment.run(example, { fastify, views: folder(t, templates) })
    fastify.all('/', (_request, reply) => reply.handleForm(noteForm, {
      view: 'page',
      onSuccess ({ text }, form) {
        if (text === 'bad') return form.addError('text', 'Not that')
        reply.broadcast('notes', stream.append('notes', partial('note', { text })))
        return '/?saved'
      }
    }))
    fastify.post('/open/:text', { config: { name: 'open' } }, ({ params }, reply) => reply.turboRedirect(`/?opened=${params.text}`))

    const origin = `http://127.0.0.1:${await freePort()}`
    const location = deployment.source('sub-path').replace('http://app:3000', await listen(fastify))
    startNginx(t, `server { listen ${new URL(origin).host}; ${location} ${location.replaceAll('/app', '/other/door')} location / { return 404; } }`)
    await until(() => fetch(origin).catch(() => {}))

    const missed = []
    const [writer, reader] = [await newPage(t), await newPage(t)]
    for (const [page, base] of [[writer, '/app'], [reader, readersBase]]) {
      page.on('response', (response) => response.status() === 404 && !response.url().endsWith('favicon.ico') && missed.push(response.url()))
      await page.goto(`${origin}${base}/`)
      await page.locator('[connected]').waitFor({ state: 'attached' })
    }
    await hearsPrivately(reader, fastify.mercure)

    await writer.getByLabel('Text').fill('bad')
    await writer.getByText('Save').click()
    await writer.getByText('Not that').waitFor()
    await writer.getByLabel('Text').fill('milk')
    await writer.getByText('Save').click()
    await writer.waitForURL(`${origin}/app/?saved`)

    await fastify.turbo.broadcast('notes', stream.append('notes', partial('note', { text: 'job' })))
    t.equal(await reader.locator('form', { hasText: 'Open job' }).getAttribute('action'), `${readersBase}/open/job`)
    await reader.getByText('Open milk').click()
    await reader.waitForURL(`${origin}${readersBase}/?opened=milk`)
    t.strictSame(missed, [])
  })
}

t.test('an app on HTTP with its hub on HTTPS is warned once, and the fix that it is told works', { ...needsBrowser, ...needsOpenssl }, async (t) => {
  for (const https of [certificate(t), undefined]) {
    const port = await freePort()
    const origin = `http://localhost:${port}`
    const hub = await turboApp(t, { fastify: { https }, mercure: { jwt: { secret }, cors: [origin] } })
    const cookies = []
    hub.addHook('onRequest', async ({ headers }) => { cookies.push(headers.cookie !== undefined) })
    const url = (await listen(hub)).replace('127.0.0.1', 'localhost')
    const mercure = new MockHub(undefined, { publicUrl: url, jwt: { secret } })
    const app = await turboApp(t, { templates: { 'page.eta': listener }, mercure })
    app.get('/', (_request, reply) => reply.view('page'))
    await listen(app, port)

    await newPage(t, origin, { ignoreHTTPSErrors: true })
    await app.inject('/')
    await until(() => cookies.length > 0)
    const warnings = logged(app, 'warn').filter(({ code }) => code === 'TURBO_COOKIE_OTHER_SCHEME')
    t.strictSame([cookies[0], warnings.length], https ? [false, 1] : [true, 0])
    if (https) t.match(warnings[0].msg, 'an http:// address of the hub')
  }
})
