// The plugin's options `mercure.jwt` and `mercure.cookie`.
import { generateKeyPairSync } from 'node:crypto'
import { Update } from 'fastify-turbo/mercure'
import { decodeJwt, jwtVerify, UnsecuredJWT } from 'jose'
import t from 'tap'
import { turboApp } from '../../support/app.js'
import { fakeHub, secret } from '../../support/hub.js'

const readyToken = `${new UnsecuredJWT({ mercure: { publish: ['*'] } }).encode()}signature`

/** The token that a hub with these settings publishes with. */
async function publisherToken (t, jwt, protocol) {
  const { url, seen } = await fakeHub(t)
  const app = await turboApp(t, { mercure: { url, jwt, protocol } })
  await app.mercure.publish(new Update('news', 'text'))
  return seen[0].token
}

function encryptedKey () {
  const passphrase = 'some words'
  const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 })
  const pem = privateKey.export({ type: 'pkcs8', format: 'pem', cipher: 'aes-128-cbc', passphrase })
  return { options: { secret: pem, algorithm: 'PS256', passphrase }, publicKey }
}

t.test('jwt takes a secret with its algorithm and passphrase, and another for subscribers', async (t) => {
  const { options, publicKey } = encryptedKey()
  await t.resolves(jwtVerify(await publisherToken(t, options), publicKey, { algorithms: ['PS256'] }))

  const { mercure: hub } = await turboApp(t, { mercure: { jwt: { secret, subscriber: options } } })
  await t.resolves(jwtVerify(await hub.subscriberToken({ subscribe: 'news' }), publicKey, { algorithms: ['PS256'] }))
})

t.test('jwt.publish, subscribe, lifetime, issuer and audience shape the claims', async (t) => {
  const claims = decodeJwt(await publisherToken(t, { secret, publish: 'news', subscribe: 'replies', lifetime: 77 }))
  t.hasStrict(claims.mercure, { publish: ['news'], subscribe: ['replies'] })
  t.equal(claims.exp - claims.iat, 77)

  const identity = { issuer: 'https://issuer.example', audience: 'https://audience.example' }
  await t.resolves(jwtVerify(await publisherToken(t, { secret, ...identity }, '1.0'), Buffer.from(secret), identity))
})

t.test('jwt.value, provider and factory each supply the token', async (t) => {
  t.equal(await publisherToken(t, { value: readyToken }), readyToken)
  t.equal(await publisherToken(t, { provider: async () => readyToken }), readyToken)
  t.equal(await publisherToken(t, { provider: { getJwt: () => readyToken } }), readyToken)
  t.equal(await publisherToken(t, { factory: () => readyToken }), readyToken)
})

t.test('cookie takes a name, a domain, sameSite and a lifetime', async (t) => {
  const app = await turboApp(t, { mercure: { cookie: { name: 'access', domain: 'example.com', sameSite: 'lax', lifetime: 77 } } })
  app.get('/', (_request, reply) => reply.setMercureCookie({ subscribe: 'news' }).send())
  const { cookies: [cookie] } = await app.inject({ url: '/', headers: { host: 'app.example.com' } })
  t.match(cookie, { name: /^access$/, domain: /^example\.com$/, sameSite: /^lax$/i })
  const claims = decodeJwt(cookie.value)
  t.equal(claims.exp - claims.iat, 77)
})
