import { execFileSync } from 'node:child_process'
import { generateKeyPairSync } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { bareApp, folder, listen } from '../../support/app.js'
import { findProgram, needs } from '../../support/programs.js'
import { cli, doctor, secret, serveHub } from './support.js'

const appUrl = 'http://127.0.0.1:3000'
const forApp = ['--app-url', appUrl]
const openssl = findProgram(['openssl'])
t.jobs = 2

function failsOnly (t, report, failure) {
  t.equal(report.failures.length, 1)
  t.match(report.failures[0], failure)
  t.same([report.status, report.ok], [1, false])
  t.notMatch(report.stdout, new RegExp(`${secret}|eyJ`))
}

for (const [protocol, other] of [['0.x', '1.0'], ['1.0', '0.x']]) {
  t.test(`a sound hub on ${protocol} passes every check`, async (t) => {
    const anonymous = protocol === '0.x'
    const env = await serveHub(t, { protocol, anonymous, cors: appUrl, cookie: { name: 'access' } })
    const { status, checks } = await doctor(env, [...forApp, '--cookie-name', 'access'])
    t.equal(status, 0)
    t.same(checks.filter((check) => check.status !== 'ok').map(({ id }) => id), ['tls'])
    t.match(checks.find(({ id }) => id === 'anonymous').message, anonymous ? /^Admitted/ : /^Refused/)
  })

  t.test(`a wrong secret and a wrong protocol are told apart on ${protocol}`, async (t) => {
    const env = await serveHub(t, { protocol })
    failsOnly(t, await doctor({ ...env, MERCURE_JWT_SECRET: `${secret}!` }), { id: 'publisher', fix: /MERCURE_JWT_SECRET/ })
    failsOnly(t, await doctor({ ...env, MERCURE_PROTOCOL: other }), { id: 'protocol', fix: `MERCURE_PROTOCOL=${protocol}` })
  })
}

t.test('a wrong path is named, with the right one', async (t) => {
  const env = await serveHub(t)
  failsOnly(t, await doctor({ ...env, MERCURE_URL: `${env.MERCURE_URL}/hub` }), { id: 'path', fix: `${env.MERCURE_URL}/.well-known/mercure` })
})

t.test('a hub that is down, or never answers, is named', async (t) => {
  const app = bareApp(t).addHook('onRequest', () => {})
  const env = { MERCURE_URL: await listen(app), MERCURE_JWT_SECRET: secret }
  failsOnly(t, await doctor(env, ['--timeout', '200']), { id: 'url', code: 'MERCURE_TIMEOUT' })
  await app.close()
  failsOnly(t, await doctor(env), { id: 'url', code: 'MERCURE_UNREACHABLE' })
  t.match(await cli(['doctor'], { env }), { status: 1, stdout: /FAIL +URL .*unreachable.*\n +Fix: +Check that it is running[^]*1 check failed/ })
})

t.test('a self-signed certificate is named, and --ca trusts it', needs(openssl, 'openssl was not found'), async (t) => {
  const cwd = folder(t)
  const args = 'req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=hub -addext subjectAltName=IP:127.0.0.1'
  execFileSync(openssl, args.split(' '), { cwd, stdio: 'ignore' })
  const https = { key: readFileSync(join(cwd, 'key.pem')), cert: readFileSync(join(cwd, 'cert.pem')) }
  const env = await serveHub(t, {}, { fastify: { https } })
  failsOnly(t, await doctor(env), { id: 'tls', message: /self-signed/, fix: /--ca/ })
  t.equal((await doctor(env, ['--ca', 'cert.pem'], cwd)).status, 0)
  failsOnly(t, await doctor(env, ['--ca', 'key.pem'], cwd), { code: 'TURBO_DOCTOR_FILE' })
})

t.test("a subscribers' key that differs is named", async (t) => {
  const env = await serveHub(t, { jwt: { secret, subscriber: { secret: `${secret}!` } } })
  failsOnly(t, await doctor(env), { id: 'subscriber', fix: /same key for subscribers/ })
})

t.test('a proxy that loses the token fails the round trip', async (t) => {
  const onRequest = async ({ method, raw }) => { if (method === 'GET') delete raw.headers.authorization }
  failsOnly(t, await doctor(await serveHub(t, {}, { onRequest }), ['--timeout', '2000']), { code: 'TURBO_DOCTOR_NOT_DELIVERED' })
})

t.test('a proxy that widens the token fails the round trip', async (t) => {
  const onRequest = async ({ method, raw, server }) => {
    if (method === 'GET') raw.headers.authorization = `Bearer ${await server.mercure.subscriberToken({ subscribe: '*' })}`
  }
  failsOnly(t, await doctor(await serveHub(t, {}, { onRequest })), { code: 'TURBO_DOCTOR_NOT_PRIVATE' })
})

t.test('missing CORS is named, as is a preflight that refuses the token', async (t) => {
  failsOnly(t, await doctor(await serveHub(t), forApp), { id: 'cors', fix: `Add ${appUrl}` })
  const onRequest = async ({ method }, reply) => {
    if (method === 'OPTIONS') return reply.headers({ 'access-control-allow-origin': '*', 'access-control-allow-headers': '*' }).send()
  }
  failsOnly(t, await doctor(await serveHub(t, { cors: appUrl }, { onRequest }), forApp), { id: 'cors', message: /Authorization/ })
})

t.test('an unrelated cookie domain is named, unless the app uses no cookie', async (t) => {
  const env = await serveHub(t, { cors: 'http://localhost:3000' })
  const args = ['--app-url', 'http://localhost:3000/']
  failsOnly(t, await doctor(env, args), { code: 'MERCURE_COOKIE_DOMAIN', message: /localhost.*127\.0\.0\.1/, fix: /--no-cookie/ })
  t.equal((await doctor(env, [...args, '--no-cookie'])).status, 0)
})

t.test('a cookie that the hub overlooks, or that CORS forbids, is named', async (t) => {
  const env = await serveHub(t, { cors: '*' })
  failsOnly(t, await doctor(env, [...forApp, '--cookie-name', 'other']), { message: /does not read the cookie other/ })
  failsOnly(t, await doctor(env, forApp), { message: /do not let pages .* send cookies/ })
})

t.test('a public URL that leads to another hub is named', async (t) => {
  const env = { ...await serveHub(t), MERCURE_PUBLIC_URL: (await serveHub(t)).MERCURE_URL }
  failsOnly(t, await doctor(env, ['--timeout', '2000']), { id: 'public-url', fix: /same hub/ })
})

t.test('a .env file works as people save it', async (t) => {
  const key = generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' })
  const { MERCURE_URL: url } = await serveHub(t, { jwt: { secret: key } })
  const text = `\uFEFFexport MERCURE_URL = ${url} # local\r\n\r\n# The key\r\nMERCURE_JWT_SECRET="${key.replaceAll('\n', '\r\n')}"\r\n`
  for (const bytes of [text, Buffer.from(text, 'utf16le'), `MERCURE_URL='${url}'\nMERCURE_JWT_SECRET=${JSON.stringify(key)}`]) {
    t.same((await doctor({}, [], folder(t, { '.env': bytes }))).failures, [])
  }
})

t.test('the environment wins over the file, and the doctor says so', async (t) => {
  const cwd = folder(t, { 'prod.env': 'MERCURE_JWT_SECRET=another' })
  t.match(await doctor(await serveHub(t), ['--env', 'prod.env'], cwd), { status: 0, checks: [{ status: 'warning', message: /environment too/ }] })
})

t.test('settings that cannot work are named, and no secret is printed', async (t) => {
  const cwd = folder(t, { '.env': `\nMERCURE_JWT_SECRET=${secret}#1` })
  failsOnly(t, await doctor({}, [], cwd), { code: 'TURBO_DOCTOR_ENV_SYNTAX', message: /^Line 2 of \.env/ })
  failsOnly(t, await doctor({}, ['--env', 'missing']), { message: /missing does not exist/ })
  failsOnly(t, await doctor({ MERCURE_HUB: 'x' }), { code: 'TURBO_DOCTOR_NO_HUB', message: /does not read MERCURE_HUB/ })
  failsOnly(t, await doctor({ MERCURE_URL: secret, MERCURE_JWT_SECRET: secret }), { message: /scheme/ })
})

t.test('the command explains itself', async (t) => {
  t.match(await cli(['doctor', '--help']), { status: 0, stdout: /^Usage.*--json/s })
  for (const args of [[], ['doctor', '--jsno'], ['doctor', '--app-url', 'app:3000'], ['doctor', '--timeout', 'soon']]) {
    t.match(await cli(args), { status: 2, stdout: /^$/, stderr: /--help/ })
  }
})
