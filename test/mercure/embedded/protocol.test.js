import { generateKeyPairSync } from 'node:crypto'
import { subscribeUrl, Update } from 'fastify-turbo/mercure'
import { SignJWT, UnsecuredJWT } from 'jose'
import t from 'tap'
import { turboApp, until } from '../../support/app.js'
import { embeddedHub, failureOf, hubPath, protocols, secret, subscribe } from '../../support/hub.js'

const key = Buffer.from(secret)
const post = (url, body, headers) => fetch(url, { method: 'POST', headers: { 'content-type': 'application/x-www-form-urlencoded', ...headers }, body })

t.test('mercure: false mounts nothing', async (t) => {
  const app = await turboApp(t, { mercure: false })
  t.equal((await app.inject(`${hubPath}?topic=a`)).statusCode, 404)
  t.equal((await app.inject({ method: 'POST', url: '/_turbo/live', body: [] })).statusCode, 404)
  t.notOk(app.hasDecorator('mercure'))
  t.throws(() => app.turbo.hub(), { code: 'MERCURE_UNKNOWN_HUB' })
})

t.test('with no secret, each hub makes its own', async (t) => {
  const [one, other] = [await embeddedHub(t, { jwt: {} }), await embeddedHub(t, { jwt: {} })]
  const token = await one.hub.subscriberToken({ subscribe: '*' })
  t.equal((await subscribe(t, `${one.url}?topic=a`, { token })).status, 200)
  t.equal((await subscribe(t, `${other.url}?topic=a`, { token })).status, 401)
})

t.test('a private key serves as well as a secret, and a subscriber key cannot publish', async (t) => {
  const { privateKey } = generateKeyPairSync('ed25519')
  const { hub, url } = await embeddedHub(t, { jwt: { secret, subscriber: { secret: privateKey } } })
  const token = await hub.subscriberToken({ subscribe: '*', publish: '*' })
  t.equal((await subscribe(t, `${url}?topic=a`, { token })).status, 200)
  t.equal((await post(url, 'topic=a', { authorization: `Bearer ${token}` })).status, 401)
})

for (const protocol of protocols) {
  const isNew = protocol === '1.0'
  const param = isNew ? 'match' : 'topic'

  t.test(`${protocol}: a bad token is a 401, whose reason is in the log and not in the answer`, async (t) => {
    const { app, url } = await embeddedHub(t, { protocol })
    const good = { iss: 'https://localhost', aud: url, exp: Math.floor(Date.now() / 1000) + 60 }
    const sign = (claims, header) => new SignJWT({ ...good, ...claims }).setProtectedHeader({ alg: 'HS256', typ: 'at+jwt', ...header }).sign(key)
    const detail = (more) => ({ authorization_details: [{ type: 'https://mercure.rocks/authorization-detail', actions: ['subscribe'], topics: [{ match: 'a' }], ...more }] })
    t.equal((await subscribe(t, `${url}?${param}=a`, { token: await sign(isNew ? detail({ actions: ['future'] }) : {}) })).status, 200)

    const cases = [
      [new UnsecuredJWT(good).encode(), /alg/],
      [await sign({}, { alg: 'HS384' }), /alg/],
      [`${await sign()}x`, /signature|decode/],
      [await sign({ exp: 1 }), /exp/],
      [await sign({ nbf: good.exp }), /nbf/],
      ...isNew
        ? [
            [await sign({}, { typ: 'JWT' }), /typ/],
            [await sign({ iss: 'other' }), /iss/],
            [await sign({ aud: 'other' }), /aud/],
            [await sign({ exp: undefined }), /exp/],
            [await sign(detail({ topics: ['a'] })), /no match/],
            [await sign(detail({ actions: [] })), /no actions/],
            [await sign(detail({ topics: [{ match: 'a', match_type: 'regexp' }] })), /match_type/],
            [await sign(detail({ actions: ['publish'], topics: [{ match: '(', match_type: 'urlpattern' }] })), /never closed/],
            [await sign(detail({ topics: Array(101).fill({ match: 'a' }) })), /limits\.matchers/]
          ]
        : [[await sign({ mercure: { subscribe: '*' } }), /not a list/]]
    ]
    for (const [token, reason] of cases) {
      const refused = await subscribe(t, `${url}?${param}=a`, { token })
      t.strictSame([refused.status, refused.text], [401, 'Unauthorized'])
      t.match(refused.headers['www-authenticate'], isNew ? /^Bearer error="invalid_token", resource_metadata="http/ : /^Bearer$/)
      t.match(app.logs.findLast((line) => line.reason).reason, reason)
    }
    t.notMatch(JSON.stringify(app.logs), 'eyJ')
  })

  t.test(`${protocol}: a malformed or oversized subscription is refused at once`, async (t) => {
    const { url } = await embeddedHub(t, { protocol, limits: { matchers: 3, patternLength: 50, patterns: 2, subscribers: 2 } })
    const pattern = (name) => isNew ? `match_urlpattern=/${name}/:id` : `topic=/${name}/{id}`
    const cases = [
      ['', 400, /missing/],
      [`${param}=a%0Ab`, 400, /line break/],
      [`${param}=%FF`, 400, /UTF-8/],
      [`${param}=${'a'.repeat(51)}`, 400, /limits\.patternLength/],
      [[1, 2, 3, 4].map((name) => `${param}=${name}`).join('&'), 400, /limits\.matchers/],
      [['a', 'b', 'c'].map(pattern).join('&'), 429, /limits\.patterns/],
      [`${param}=a&authorization=x`, 400, /token in the URL/],
      ...isNew ? [['match=a&Match_Exact=b', 400, /unknown/], ['match_urlpattern=/(', 400, /never closed/]] : []
    ]
    for (const [query, status, text] of cases) t.match(await subscribe(t, `${url}?${query}`), { status, text }, query)
    t.equal((await subscribe(t, `${url}?${param}=a`, { authorization: 'Bearer' })).status, 400)

    const first = await subscribe(t, `${url}?${pattern('a')}&${pattern('b')}`)
    await subscribe(t, `${url}?${param}=a`, { authorization: 'Basic YTpi' })
    t.match(await subscribe(t, `${url}?${param}=a`), { status: 429, text: /limits\.subscribers/, headers: { 'retry-after': '5' } })
    first.close()
    await until(async () => (await subscribe(t, `${url}?${pattern('c')}&${pattern('d')}`)).status === 200)
  })

  t.test(`${protocol}: a POST is checked field by field`, async (t) => {
    const { hub, url, origin } = await embeddedHub(t, { protocol, maxUpdateSize: 1000 })
    const headers = { authorization: `bearer ${await hub.subscriberToken({ publish: '/books/{id}' })}` }
    const stream = await subscribe(t, origin + subscribeUrl(hub, '*'))
    const cases = [
      ['data=x', 400],
      ['topic=*', 400],
      [`topic=${hubPath}/subscriptions/x`, 400],
      ['topic=/books/1&id=%231', 400],
      ['topic=/books/1&id=a%0Adata:x', 400],
      ['topic=/books/1&type=mercure', 400],
      ['topic=/books/1&retry=1e3', 400],
      ['topic=/books/1&data=%C3', 400],
      [Buffer.from('topic=/books/1&data=\xff', 'latin1'), 400],
      ['topic=/books/1&topic=/other', 403],
      [`topic=/books/1&data=${'x'.repeat(1000)}`, 413],
      ['topic=/books/1&private=&data=private', 200]
    ]
    for (const [body, status] of cases) t.equal((await post(url, body, headers)).status, status, String(body).slice(0, 40))
    t.equal((await post(url, 'topic=/books/1')).status, 401)
    t.equal((await post(url, '{}', { ...headers, 'content-type': 'application/json' })).status, 415)
    t.match((await post(url, 'topic=/other', headers)).headers.get('www-authenticate'), isNew ? /insufficient_scope/ : /Bearer/)
    const chunked = await fetch(url, { method: 'POST', duplex: 'half', headers: { ...headers, 'content-type': 'application/x-www-form-urlencoded' }, body: new Blob(['x'.repeat(5000)]).stream() })
    t.equal(chunked.status, 413)
    t.match(await failureOf(hub.publish(new Update('a', '&'.repeat(400)))), { code: 'MERCURE_TOO_LARGE' })

    const accepted = await post(url, 'topic=/books/1&data=the+end&unknown=1', headers)
    t.equal(accepted.headers.get('content-type'), 'text/plain; charset=utf-8')
    t.strictSame(await stream.upTo('the end'), [])
    t.equal(await accepted.text(), stream.events[0].id)
  })

  t.test(`${protocol}: a cookie subscribes, yields to a header, and publishes only from the hub's origin`, async (t) => {
    const { hub, url, origin } = await embeddedHub(t, { protocol, cors: 'https://friend.example' })
    const cookie = `a=b; ${hub.cookie.name}=${await hub.subscriberToken({ subscribe: 'a', publish: 'a' })}`
    const byCookie = await subscribe(t, `${url}?${param}=a`, { cookie })
    const byHeader = await subscribe(t, `${url}?${param}=a`, { cookie, token: await hub.subscriberToken() })
    for (const from of [{}, { origin: 'https://friend.example' }, { origin: 'null' }, { referer: 'https://other.example/' }, { origin, 'sec-fetch-site': 'same-site' }]) {
      t.equal((await post(url, 'topic=a&data=forged', { cookie, ...from })).status, 403, JSON.stringify(from))
    }
    await post(url, 'topic=a&data=secret&private=on', { cookie, origin })
    await post(url, 'topic=a&data=end', { cookie, referer: `${origin}/page` })
    t.strictSame([await byCookie.upTo('end'), await byHeader.upTo('end')], [['secret'], []])
  })

  t.test(`${protocol}: subscriptions are announced in private, and listed to those with a grant`, async (t) => {
    const { hub, url, origin } = await embeddedHub(t, { protocol, subscriptions: true })
    const token = await hub.subscriberToken({ subscribe: `${hubPath}/subscriptions{+rest}` })
    const watcher = await subscribe(t, origin + subscribeUrl(hub, '*'), { token })
    const anonymous = await subscribe(t, origin + subscribeUrl(hub, '*'))
    const visitor = await subscribe(t, `${url}?${param}=a/b`, { token: await hub.subscriberToken({ subscribe: 'a/b', payload: { n: 1 } }) })

    const collection = `${hubPath}/subscriptions${isNew ? '/exact' : ''}/a%2Fb`
    const get = (path, bearer = token) => fetch(origin + path, { headers: { authorization: `Bearer ${bearer}` } })
    const listing = await get(collection.replace('%2F', '%2f'))
    const body = await listing.json()
    t.match(body, { id: collection, type: isNew ? 'subscriptions' : 'Subscriptions', subscriptions: [{ [param]: 'a/b', payload: { n: 1 } }] })
    t.match(isNew ? listing.headers.get('link') : body.lastEventID, /urn:uuid:/)
    t.match(await (await get(body.subscriptions[0].id)).json(), { type: isNew ? 'subscription' : 'Subscription', active: true })
    t.equal((await get(`${collection}/nobody`)).status, 404)
    t.equal((await get(collection, await hub.subscriberToken({ subscribe: 'a/b' }))).status, 403)
    t.equal((await fetch(origin + collection)).status, 401)

    visitor.close()
    const about = () => watcher.events.filter(({ data }) => data.includes('"a/b"'))
    await until(() => about().length === 2)
    t.strictSame(about().map(({ event, data }) => [event, JSON.parse(data).active]), [true, false].map((active) => [isNew ? 'mercure' : undefined, active]))
    await hub.publish(new Update('a', 'end'))
    t.strictSame(await anonymous.upTo('end'), [])
  })
}

t.test('costly patterns count for more, and one subscription cannot bring many', async (t) => {
  const { url } = await embeddedHub(t, { protocol: '1.0', limits: { patterns: 250 } })
  const ask = (from, count) => subscribe(t, `${url}?${Array.from({ length: count }, (_, index) => `match_urlpattern=/${from + index}/(a{990})`).join('&')}`)
  t.match(await ask(0, 21), { status: 400, text: /200 ordinary patterns/ })
  t.equal((await ask(0, 20)).status, 200)
  t.equal((await ask(0, 20)).status, 200, 'patterns that the hub has already cost nothing')
  t.match(await ask(20, 6), { status: 429, text: /limits\.patterns/ })
})

t.test('subscriptions are off unless asked for', async (t) => {
  const { hub, url } = await embeddedHub(t)
  t.equal((await fetch(`${url}/subscriptions`)).status, 404)
  await t.rejects(hub.subscriptions(), { code: 'MERCURE_NO_SUBSCRIPTIONS' })
})

t.test('on 1.0 a challenge leads to metadata that names the audience', async (t) => {
  const { url } = await embeddedHub(t, { protocol: '1.0', anonymous: false })
  const { headers } = await subscribe(t, `${url}?match=a`)
  const metadata = await fetch(/^Bearer resource_metadata="(.*)"$/.exec(headers['www-authenticate'])[1])
  t.match(await metadata.json(), { resource: url, mercure_cookie: '__Secure-mercure_access_token' })
})

t.test('only listed origins are admitted, and a wildcard never with cookies', async (t) => {
  const ask = async ({ url }, origin, method = 'HEAD') => Object.fromEntries((await fetch(`${url}?topic=a`, { method, headers: { origin } })).headers)
  const listed = await embeddedHub(t, { cors: ['https://App.example/', 'https://b.example, https://c.example'] })
  t.match(await ask(listed, 'https://app.example'), {
    'access-control-allow-origin': 'https://app.example',
    'access-control-allow-credentials': 'true',
    'access-control-expose-headers': /last-event-id/,
    vary: 'Origin'
  })
  t.match(await ask(listed, 'https://c.example', 'OPTIONS'), { 'access-control-allow-headers': /authorization/ })
  t.notOk((await ask(listed, 'https://other.example'))['access-control-allow-origin'])
  t.notOk((await ask(await embeddedHub(t), 'https://app.example'))['access-control-allow-origin'])
  const open = await ask(await embeddedHub(t, { cors: '*' }), 'https://other.example')
  t.strictSame([open['access-control-allow-origin'], open['access-control-allow-credentials']], ['*', undefined])
  await t.rejects(turboApp(t, { mercure: { cors: 'app.example' } }), /not an origin/)
})
