// Tokens and keys that would work on one hub and not on another, or fail without saying why.
import { generateKeyPairSync } from 'node:crypto'
import { Hub, MockHub, QueueHub, Update } from 'fastify-turbo/mercure'
import { decodeJwt, decodeProtectedHeader } from 'jose'
import t from 'tap'
import { embeddedHub, failureOf, secret } from '../support/hub.js'

const many = (count, make = (index) => `t${index}`) => Array.from({ length: count }, (_, index) => make(index))
const mock = (options) => new MockHub(undefined, options)

t.test('the claims that name things are text in the token', async (t) => {
  const claimsOf = async (additionalClaims) => decodeJwt(await mock().subscriberToken({ additionalClaims }))
  t.hasStrict(await claimsOf({ sub: 7, jti: 8n, iss: 0, aud: [1, 'a'], age: 7 }), { sub: '7', jti: '8', iss: '0', aud: ['1', 'a'], age: 7 })
  t.equal((await claimsOf({ sub: { toJSON: () => '65f0' } })).sub, '65f0')
  t.notOk('sub' in await claimsOf({ sub: null }))
  for (const sub of [{ id: 7 }, [7], true, NaN]) await t.rejects(claimsOf({ sub }), { name: 'TypeError', message: /claim sub must be a string or a number/ })
})

t.test('on 1.0 a token that no hub would take is an error when it is made', async (t) => {
  const grants = { publish: many(60), subscribe: many(60) }
  const tooMany = { code: 'MERCURE_INVALID_TOPIC', message: /120 grants.*takes 100 in all/ }
  const hub = mock({ protocol: '1.0' })
  t.match(await failureOf(hub.subscriberToken(grants)), tooMany)
  t.match(await failureOf(() => new Hub({ url: 'http://127.0.0.1:1', protocol: '1.0', jwt: { secret, ...grants } })), tooMany)
  t.match(await failureOf(hub.subscriberToken({ subscribe: 'é'.repeat(2049) })), { message: /4098 bytes.*takes 4096/ })
  t.match(await failureOf(hub.subscriberToken({ subscribe: 'room/👩‍💻' })), { message: /U\+200D, which protocol 1\.0 forbids/ })
  await t.resolves(mock().subscriberToken(grants), '0.x counts each list by itself')
})

t.test('on 1.0 a payload never makes a token too large', async (t) => {
  const tokenFor = (count, payload) => mock({ protocol: '1.0' }).subscriberToken({ subscribe: many(count, (index) => `/${index}/{id}`), payload })
  const grantsIn = (token) => decodeJwt(token).authorization_details[0].topics.length
  t.equal(grantsIn(await tokenFor(5, { user: 7 })), 10, 'a few patterns are granted by their text too')
  t.equal(grantsIn(await tokenFor(70, { user: 7 })), 70)
  for (let count = 1; count <= 24; count++) t.ok((await tokenFor(count, { user: 7 })).length < 3950, `${count} fit in a cookie`)
})

t.test('every kind of hub holds an update to the rules of its protocol', async (t) => {
  const topics = ['#general', 'mercure/1', 'room/👩‍💻', 'https://h.example/.well-known/%6Dercure', '?x', ' ', 'a\u200b']
  const updates = [...topics.map((topic) => new Update(topic)), new Update('a', '', { id: '👩‍💻' }), new Update('a', '', { type: '👩‍💻' })]
  for (const protocol of ['0.x', '1.0']) {
    for (const hub of [mock({ protocol }), new QueueHub(mock({ protocol }), () => {}), (await embeddedHub(t, { protocol })).hub]) {
      const results = await Promise.allSettled(updates.map((update) => hub.publish(update)))
      const outcomes = new Set(results.map(({ reason }) => reason ? /protocol 1\.0/.exec(reason.message)?.[0] : 'published'))
      t.strictSame([...outcomes], [protocol === '0.x' ? 'published' : 'protocol 1.0'], `${hub.constructor.name} on ${protocol}`)
    }
  }
})

const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' })
const pem = privateKey.export({ type: 'pkcs8', format: 'pem' })
const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')

t.test('a PEM that was saved as UTF-16 signs as a private key, however it was read', async (t) => {
  const files = [utf16(pem), utf16(pem).swap16(), Buffer.from(pem.replaceAll('\n', '\r\n'), 'utf16le')]
  for (const key of files.flatMap((bytes) => [bytes, bytes.toString('utf8'), bytes.toString('latin1')])) {
    t.equal(decodeProtectedHeader(await mock({ jwt: { secret: key } }).subscriberToken()).alg, 'ES256')
  }
})

t.test('a key in another form is not taken for a shared secret in silence', async (t) => {
  const der = privateKey.export({ type: 'pkcs8', format: 'der' })
  const cases = [
    [Buffer.from(pem).toString('base64'), /PEM in base64/],
    [der, /no BEGIN and END/],
    [der.toString('base64'), /no BEGIN and END/],
    [JSON.stringify(privateKey.export({ format: 'jwk' })), /JWK/],
    [utf16(secret), /UTF-16/],
    [utf16(secret).toString(), /UTF-16/],
    [`\uFEFF${secret}`, /byte-order mark/],
    [secret],
    ['0'.repeat(64)],
    [Buffer.alloc(32, 0x30)]
  ]
  for (const [key, warning] of cases) {
    const warnings = []
    mock({ jwt: { secret: key }, onWarning: (message) => warnings.push(message) })
    t.equal(warnings.length, warning ? 1 : 0)
    if (warning) t.match(warnings[0], warning)
  }
})
