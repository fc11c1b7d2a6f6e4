import { stream } from 'fastify-turbo'
import t from 'tap'
import { listen, turboApp, until } from '../support/app.js'
import { needsBrowser, newPage } from '../support/browser.js'
import { certificate, needsOpenssl } from '../support/certificate.js'
import { examples } from '../support/docs.js'
import { embeddedHub, freePort, protocols, secret } from '../support/hub.js'
import { needsNginx, startNginx } from '../support/nginx.js'

const { source } = examples('docs/deployment.md')
const templates = { 'page.eta': "<%~ turboScripts() %><body><%~ turboStreamFrom('a') %><p id='out'><%= mercure('a', { subscribe: true }) %></p>" }

for (const protocol of protocols) {
  t.test(`deployment.md: on ${protocol}, its variables and proxy serve a live page over HTTP/2`, { ...needsBrowser, ...needsNginx, ...needsOpenssl }, async (t) => {
    const hub = await embeddedHub(t, { protocol })
    const host = `127.0.0.1:${await freePort()}`
    const local = (text) => text.replace('http://hub', hub.origin).replace('example.com', host)
    const env = { ...Object.fromEntries(local(source('env')).trim().split('\n').map((line) => line.split('='))), MERCURE_JWT_SECRET: secret, MERCURE_PROTOCOL: protocol }
    const app = await turboApp(t, { templates, mercure: { env } })
    app.get('/', (_request, reply) => reply.view('page'))
    const { cert, key } = certificate(t)
    startNginx(t, local(source('proxy')).replace('443', host).replace('http://app:3000', await listen(app)), { 'cert.pem': cert, 'key.pem': key })

    const page = await newPage(t, undefined, { ignoreHTTPSErrors: true })
    await until(() => page.request.get(`https://${host}`).catch(() => {}))
    await page.goto(`https://${host}`)
    await page.locator('[connected]').waitFor({ state: 'attached' })
    await app.turbo.broadcast('a', stream.update('out', 'arrived'))
    await page.getByText('arrived').waitFor()
    t.equal(await page.evaluate("performance.getEntriesByType('navigation')[0].nextHopProtocol"), 'h2')
    t.match(await page.context().cookies(), [{ secure: true }])
  })
}
