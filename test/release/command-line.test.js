import t from 'tap'
import { bareApp, folder, listen, turboApp } from '../support/app.js'
import { certificate, needsOpenssl } from '../support/certificate.js'
import { embeddedHub, secret } from '../support/hub.js'
import { command, doctor, manifest } from './command.js'

const appUrl = 'http://127.0.0.1:3000'
const variablesFor = (url) => ({ MERCURE_URL: url, MERCURE_JWT_SECRET: secret })
const cookieCheck = ({ checks }) => checks.find(({ id }) => id === 'cookie')

t.test('help and the version are printed, by their long and short flags', async (t) => {
  for (const flag of ['--help', '-h', 'help']) t.match(await command([flag]), { status: 0, stdout: /^Usage/ }, flag)
  for (const flag of ['--version', '-v']) t.strictSame(await command([flag]), { status: 0, stdout: `${manifest.version}\n` }, flag)
})

t.test('the exit status is 1 for a check that fails, and 2 for a mistake in the command', async (t) => {
  t.equal((await command(['doctor'])).status, 1)
  t.equal((await command(['doctor', '--no-such-flag'])).status, 2)
})

t.test('--env reads a file, and --json reports the checks of the release', async (t) => {
  const { url } = await embeddedHub(t)
  const cwd = folder(t, { 'hub.env': `MERCURE_URL=${url}\nMERCURE_JWT_SECRET="${secret}"\n` })
  const report = await doctor(['--env', 'hub.env'], { cwd })
  t.hasStrict(report, { status: 0, ok: true })
  const ids = ['settings', 'url', 'tls', 'path', 'protocol', 'publisher', 'subscriber', 'round-trip', 'anonymous', 'public-url', 'cors', 'cookie']
  t.strictSame(ids.filter((id) => !report.checks.some((check) => check.id === id && check.status && check.message)), [])
})

t.test('--app-url adds the cookie check, which the three cookie flags steer', async (t) => {
  const { url } = await embeddedHub(t, { cors: appUrl, cookie: { name: 'access' } })
  const checkWith = async (...flags) => cookieCheck(await doctor(['--app-url', appUrl, ...flags], { env: variablesFor(url) }))
  t.match(await checkWith('--cookie-name', 'access'), { status: 'ok', message: /access/ })
  t.match(await checkWith('--cookie-domain', 'example.com'), { status: 'failed', message: /example\.com/ })
  t.match(await checkWith('--no-cookie'), { status: 'skipped' })
})

t.test('--timeout bounds the wait for a hub that never answers', async (t) => {
  const silent = bareApp(t).addHook('onRequest', () => {})
  const { checks } = await doctor(['--timeout', '123'], { env: variablesFor(await listen(silent)) })
  t.match(checks.find(({ code }) => code), { code: 'MERCURE_TIMEOUT', message: /123/ })
})

t.test('--ca trusts a certificate', needsOpenssl, async (t) => {
  const https = certificate(t)
  const url = await listen(await turboApp(t, { mercure: { jwt: { secret } }, fastify: { https } }))
  const cwd = folder(t, { 'ca.pem': https.cert })
  t.hasStrict(await doctor(['--ca', 'ca.pem'], { cwd, env: variablesFor(url) }), { status: 0, ok: true })
})
