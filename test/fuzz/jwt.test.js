import { createHmac, createSecretKey } from 'node:crypto'
import { jwtVerify, SignJWT } from 'jose'
import t from 'tap'
import { peekClaims, signJwt, verifyJwt } from '../../dist/mercure/auth/jwt.js'
import { seeded } from '../support/random.js'
import { rounds } from './rounds.js'

const secret = createSecretKey(Buffer.from('s'.repeat(64)))
const keyFor = (algorithm) => ({ algorithm, signWith: secret, verifyWith: secret })
const encode = (text) => Buffer.from(text).toString('base64url')
const outcome = (promise) => promise.then(JSON.stringify, () => 'refused')

const protocols = [
  { type: 'JWT', checks: {} },
  { type: 'at+jwt', checks: { typ: 'at+jwt', issuer: 'us', audience: ['hub', '/hub'], requiredClaims: ['exp'] } }
]

/** A good token, of which each part is now and then something else. */
function someToken (random, type) {
  const mostly = (usual, ...others) => random.chance(0.88) ? usual : random.pick(others)
  const now = Math.floor(Date.now() / 1000)
  const notTimes = ['null', '"1"', `"${now + 900}"`, '[]', '1e999', '-1e999']
  const claims = {
    iss: mostly('"us"', undefined, '"them"', '["us"]'),
    aud: mostly('"hub"', undefined, '"other"', '["other","/hub"]', '[["hub"]]', '[]', 'null'),
    iat: mostly(now, undefined, now + 900, ...notTimes),
    nbf: mostly(undefined, now - 900, now + 900, ...notTimes),
    exp: mostly(now + 900, undefined, now - 900, 0, ...notTimes)
  }
  const members = Object.entries(claims).filter(([, value]) => value !== undefined).map(([name, value]) => `"${name}":${value}`)
  const body = mostly(`{${members}}`, '[]', 'null', '{', '', Buffer.from([123, 34, 255, 34, 58, 49, 125]))
  const oddity = mostly({}, { alg: 'none' }, { alg: 'HS384' }, { typ: undefined }, { typ: 'other' }, { crit: ['x'], x: 1 })
  const header = { alg: 'HS256', typ: type, ...oddity }

  const text = `${encode(JSON.stringify(header))}.${encode(body)}`
  const sign = (hash, key, signed = text) => createHmac(hash, key).update(signed).digest('base64url')
  const right = sign('sha256', secret)
  const wrong = [sign('sha256', 'other'), sign('sha384', secret), sign('sha256', secret, `${text}x`), right.slice(0, -2)]
  return `${text}.${mostly(right, '', `${right}.`, `${right}AAAA`, ...wrong)}`
}

t.test('a token with a shared secret is taken or refused just as jose would', async (t) => {
  const random = seeded(20)
  const differences = []
  const counts = { taken: 0, refused: 0 }
  for (let round = 0; round < rounds(3000); round++) {
    const { type, checks } = random.pick(protocols)
    const token = someToken(random, type)
    const ours = await outcome(verifyJwt(token, keyFor('HS256'), type, checks))
    const theirs = await outcome(jwtVerify(token, secret, { ...checks, algorithms: ['HS256'] }).then(({ payload }) => payload))
    counts[theirs === 'refused' ? 'refused' : 'taken']++
    if (ours !== theirs) differences.push({ token, ours, theirs })
  }
  t.strictSame(differences.slice(0, 3), [])
  t.ok(counts.taken > 800 && counts.refused > 800, JSON.stringify(counts))
})

t.test('a token is signed letter for letter as jose would, and reads back', async (t) => {
  const claims = { sub: 'Zoë 😀', exp: 2e9, mercure: { subscribe: ['a"\n'], payload: { at: new Date(0), gone: undefined } } }
  for (const alg of ['HS256', 'HS384', 'HS512']) {
    const token = await signJwt(claims, keyFor(alg), 'JWT')
    t.equal(token, await new SignJWT(claims).setProtectedHeader({ alg, typ: 'JWT' }).sign(secret))
    t.strictSame(peekClaims(token), JSON.parse(JSON.stringify(claims)))
  }
})
