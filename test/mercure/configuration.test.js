import { generateKeyPairSync } from 'node:crypto'
import { inspect } from 'node:util'
import { Hub } from 'fastify-turbo/mercure'
import { decodeJwt, jwtVerify } from 'jose'
import t from 'tap'
import { certificate, needsOpenssl } from '../support/certificate.js'
import { failureOf, secret } from '../support/hub.js'

const url = 'http://hub:3000/.well-known/mercure'
const fromEnv = (env, options) => new Hub({ env: { MERCURE_URL: url, MERCURE_JWT_SECRET: secret, ...env }, ...options })
const withKey = (jwt, options) => new Hub({ env: {}, url, jwt, ...options })

t.test('a URL works as people type it', async (t) => {
  for (const typed of ['http://hub:3000', 'http://hub:3000/', `  ${url}\r\n`, `${url}/`, `"${url}"`, 'HTTP://HUB:3000', `\uFEFF${url}`]) {
    t.match(fromEnv({ MERCURE_URL: typed }), { url: new RegExp(`^${url}$`), publicUrl: url }, JSON.stringify(typed))
  }
  t.equal(fromEnv({ MERCURE_URL: 'https://example.com/hub/' }).url, 'https://example.com/hub')
  t.equal(fromEnv({ MERCURE_PUBLIC_URL: '' }).publicUrl, url)
  t.equal(fromEnv({ MERCURE_PUBLIC_URL: '/' }).publicUrl, '/.well-known/mercure')
  t.equal(fromEnv({ MERCURE_PUBLIC_URL: 'https://example.com' }).publicUrl, 'https://example.com/.well-known/mercure')
})

t.test('options win over the environment, unless they are empty', async (t) => {
  const env = { MERCURE_PROTOCOL: '1.0', MERCURE_PUBLIC_URL: 'https://env.example' }
  const hub = fromEnv(env, { url: new URL('http://other'), publicUrl: '/hub', protocol: '0.x', jwt: { secret: 'x'.repeat(32) } })
  t.strictSame([hub.url, hub.publicUrl, hub.protocol], ['http://other/.well-known/mercure', '/hub', '0.x'])
  await t.resolves(jwtVerify(await hub.subscriberToken(), Buffer.from('x'.repeat(32))))
  t.equal(fromEnv(env, { url: '', protocol: undefined }).protocol, '1.0')
  for (const typed of ['1', 'v1.0', ' 1.0\n', '"1.0"', '1.0.0']) t.equal(fromEnv({ MERCURE_PROTOCOL: typed }).protocol, '1.0')
  for (const typed of ['', '0', '0.X', 'v0.24.2']) t.equal(fromEnv({ MERCURE_PROTOCOL: typed }).protocol, '0.x')
})

t.test('a bad setting fails at once, names its fix and shows no secret', async (t) => {
  const cases = [
    [{ MERCURE_URL: '' }, {}, /no URL.*MERCURE_URL/],
    [{ MERCURE_URL: 'hub:3000' }, {}, /scheme.*missing.*"http:\/\/hub:3000"/],
    [{ MERCURE_URL: 'hunter2'.repeat(5) }, {}, /scheme.*missing/],
    [{ MERCURE_URL: 'http://a b' }, {}, /not a URL/],
    [{ MERCURE_URL: 'http://user:hunter2@hub' }, {}, /user name/],
    [{ MERCURE_URL: 'user:hunter2@hub' }, {}, /user name/],
    [{ MERCURE_URL: 'http://hub?authorization=hunter2' }, {}, /query/],
    [{ MERCURE_PUBLIC_URL: '//hub' }, {}, /scheme/],
    [{ MERCURE_JWT_SECRET: '' }, {}, /MERCURE_JWT_SECRET.*jwt\.secret, jwt\.value.*jwt\.provider and jwt\.factory/],
    [{ MERCURE_JWT_SECRET: 'hunter2xx' }, {}, /9 bytes long, and HS256 needs 32/],
    [{ MERCURE_JWT_ALGORITHM: 'HS512' }, {}, /HS512 needs 64/],
    [{ MERCURE_JWT_ALGORITHM: 'none' }, {}, /unknown.*HS256/],
    [{ MERCURE_JWT_ALGORITHM: 'RS256' }, {}, /shared secret.*not the name of its file/],
    [{ MERCURE_PROTOCOL: '2' }, {}, /'0\.x' or '1\.0'/],
    [{}, { jwt: 'hunter2' }, /must be an object/],
    [{}, { jwt: { secrets: 'hunter2' } }, /no option "secrets"/],
    [{}, { jwt: { value: 'hunter2\nx' } }, /jwt\.value did not give a token/],
    [{}, { jwt: { provider: {} } }, /getJwt/],
    [{}, { jwt: { publish: [''] } }, /not empty/],
    [{}, { timeout: '5s' }, /timeout must be a whole number/],
    [{}, { ca: './ca.pem' }, /contents, not its name/],
    [{}, { cookie: { name: 'a;b' } }, /cookie\.name/],
    [{}, { cookie: { domain: 'https://example.com' } }, /bare domain/],
    [{}, { cookie: { sameSite: 'loose' } }, /strict, lax or none/]
  ]
  for (const [env, options, message] of cases) {
    const error = await failureOf(() => fromEnv(env, options))
    t.match(error, { name: 'MercureError', message }, String(message))
    t.notMatch(inspect(error), 'hunter2')
  }
  t.notMatch(inspect(fromEnv({}), { depth: 9, showHidden: true }), secret)
})

t.test('an odd secret is used as given, with a warning, and never decoded', async (t) => {
  const cases = [[`"${secret}"`, /quotes/], [`${secret}\n`, /line break/], [`${secret} `, /white space/], [btoa(secret), undefined]]
  for (const [typed, warning] of cases) {
    const warnings = []
    const hub = withKey({ secret: typed }, { onWarning: (message) => warnings.push(message) })
    await t.resolves(jwtVerify(await hub.subscriberToken(), Buffer.from(typed)))
    t.equal(warnings.length, warning ? 1 : 0)
    if (warning) t.match(warnings[0], warning)
    t.notMatch(warnings.join(), secret)
  }
})

const rsa = generateKeyPairSync('rsa', { modulusLength: 2048 })
const [p256, p384, p521] = ['P-256', 'P-384', 'P-521'].map((namedCurve) => generateKeyPairSync('ec', { namedCurve }))
const ed25519 = generateKeyPairSync('ed25519')
const pem = ({ privateKey }, type = 'pkcs8', more = {}) => privateKey.export({ type, format: 'pem', ...more })

async function algorithmOf (jwt, key) {
  const hub = withKey(jwt)
  await hub.ready()
  await hub.close()
  return (await jwtVerify(await hub.subscriberToken(), key)).protectedHeader.alg
}

t.test('each algorithm signs, under each of its names', async (t) => {
  const long = 'x'.repeat(64)
  for (const [algorithm, expected] of [['hmac.sha256', 'HS256'], ['hs256', 'HS256'], [' HS256\n', 'HS256'], ['hmac.sha384', 'HS384'], ['HS512', 'HS512']]) {
    t.equal(await algorithmOf({ secret: long, algorithm }, Buffer.from(long)), expected)
  }
  const cases = [
    [rsa, undefined, 'RS256'],
    [rsa, 'rsa.sha512', 'RS512'],
    [rsa, 'ps384', 'PS384'],
    [p256, 'ecdsa.sha256', 'ES256'],
    [p384, undefined, 'ES384'],
    [p521, 'ecdsa.sha512', 'ES512'],
    [ed25519, 'eddsa', 'EdDSA'],
    [ed25519, 'Ed25519', 'EdDSA']
  ]
  for (const [pair, algorithm, expected] of cases) {
    t.equal(await algorithmOf({ secret: pem(pair), algorithm }, pair.publicKey), expected)
  }
  t.equal(await algorithmOf({ secret: p256.privateKey }, p256.publicKey), 'ES256')
})

t.test('a PEM works as people save it', async (t) => {
  const encryption = { cipher: 'aes-256-cbc', passphrase: 'pass' }
  const saved = [
    (text) => text.replaceAll('\n', '\\n'),
    (text) => text.replaceAll('\n', '\\r\\n'),
    (text) => text.replaceAll('\n', '\r\n'),
    (text) => text.replaceAll('\n', ' '),
    (text) => `"${text.replace(/^/gm, '    ')}"`,
    (text) => rsa.publicKey.export({ type: 'spki', format: 'pem' }) + text,
    (text) => Buffer.from(`\uFEFF${text}`),
    (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')
  ]
  const formats = [[rsa, 'pkcs1'], [rsa, 'pkcs8'], [p256, 'sec1'], [rsa, 'pkcs1', encryption], [p256, 'pkcs8', encryption]]
  for (const [pair, type, more] of formats) {
    for (const save of saved) {
      const jwt = { secret: save(pem(pair, type, more)), passphrase: more?.passphrase }
      t.equal(await algorithmOf(jwt, pair.publicKey), pair === rsa ? 'RS256' : 'ES256', `${type} ${save}`)
    }
  }
})

t.test('the wrong key is named for what it is', async (t) => {
  const encrypted = pem(p256, 'pkcs8', { cipher: 'aes-256-cbc', passphrase: 'pass' })
  const cases = [
    [{ secret: rsa.publicKey.export({ type: 'spki', format: 'pem' }) }, /is a public key, and a private key is needed/],
    [{ secret: rsa.publicKey }, /public key, and a private key is needed/],
    [{ secret: pem(rsa), algorithm: 'HS256' }, /an RSA key, which cannot sign with HS256/],
    [{ secret: pem(p384), algorithm: 'ES256' }, /secp384r1.*ES384/],
    [{ secret: pem(generateKeyPairSync('rsa', { modulusLength: 1024 })) }, /1024 bits/],
    [{ secret: pem(rsa).split('\n')[0] }, /without its END line/],
    [{ secret: pem(rsa).replace(/\n.*\n/, '\n') }, /damaged/],
    [{ secret: encrypted }, /encrypted.*jwt\.passphrase/],
    [{ secret: encrypted, passphrase: 'wrong' }, /cannot be decrypted/]
  ]
  for (const [jwt, message] of cases) t.match(await failureOf(() => withKey(jwt)), { code: 'MERCURE_INVALID_KEY', message })
})

t.test('a certificate in place of a key is named', needsOpenssl, async (t) => {
  t.match(await failureOf(() => withKey({ secret: certificate(t).cert })), { message: /is a certificate, and a private key/ })
})

t.test('a subscriber token has the claims of its protocol', async (t) => {
  const grants = { subscribe: ['a', 'a'], publish: 'b', payload: { n: 1 }, additionalClaims: { sub: 'u1' }, lifetime: 60 }
  const { iat, exp, ...old } = decodeJwt(await withKey({ secret }).subscriberToken(grants))
  t.strictSame(old, { mercure: { publish: ['b'], subscribe: ['a'], payload: { n: 1 } }, sub: 'u1' })
  t.ok(Number.isInteger(iat) && exp === iat + 60)

  const hub = withKey({ secret }, { protocol: '1.0', publicUrl: '/hub' })
  const token = await hub.subscriberToken({ ...grants, origin: 'https://app.example' })
  const { payload } = await jwtVerify(token, Buffer.from(secret), { typ: 'at+jwt', requiredClaims: ['client_id', 'jti', 'iat', 'exp'] })
  const type = 'https://mercure.rocks/authorization-detail'
  t.strictSame([payload.iss, payload.sub, payload.aud], ['https://localhost', 'u1', ['https://app.example/hub', '/hub', url]])
  t.strictSame(payload.authorization_details, [
    { type, actions: ['publish'], topics: [{ match: 'b' }] },
    { type, actions: ['subscribe'], topics: [{ match: 'a' }], payload: { n: 1 } }
  ])
  await t.rejects(hub.subscriberToken({ additionalClaims: { mercure: { subscribe: ['*'] } } }), /cannot grant topics/)
  await t.rejects(withKey({ value: 'a.b.c' }).subscriberToken(), { code: 'MERCURE_NO_SIGNING_KEY' })
})
