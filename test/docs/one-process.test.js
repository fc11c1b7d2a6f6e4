import { stream } from 'fastify-turbo'
import t from 'tap'
import { listen, turboApp, until } from '../support/app.js'
import { needsBrowser, newPage } from '../support/browser.js'
import { certificate, needsOpenssl } from '../support/certificate.js'
import { examples } from '../support/docs.js'
import { freePort } from '../support/hub.js'
import { needsNginx, startNginx } from '../support/nginx.js'

const templates = { 'page.eta': "<%~ turboScripts() %><body><%~ turboStreamFrom('a') %><p id='out'></p>" }
const needs = { ...needsBrowser, ...needsNginx, ...needsOpenssl }

t.test('deployment.md: with both locations pointed at the app, its proxy serves the embedded hub', needs, async (t) => {
  const app = await turboApp(t, { templates })
  app.get('/', (_request, reply) => reply.view('page'))
  const origin = await listen(app)
  const host = `127.0.0.1:${await freePort()}`
  const config = examples('docs/deployment.md').source('proxy')
    .replace('443', host)
    .replace(/http:\/\/(hub|app:3000)/g, origin)
  const { cert, key } = certificate(t)
  startNginx(t, config, { 'cert.pem': cert, 'key.pem': key })

  const page = await newPage(t, undefined, { ignoreHTTPSErrors: true })
  await until(() => page.request.get(`https://${host}`).catch(() => {}))
  await page.goto(`https://${host}`)
  await page.locator('[connected]').waitFor({ state: 'attached' })
  await app.turbo.broadcast('a', stream.update('out', 'arrived'))
  t.equal(await until(() => page.textContent('#out')), 'arrived')
})
