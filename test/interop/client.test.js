import { randomUUID } from 'node:crypto'
import { subscribeUrl, topic, Update, urlPattern } from 'fastify-turbo/mercure'
import { turboApp, until } from '../support/app.js'
import { failureOf, subscribe } from '../support/hub.js'
import { signedListsIn, trade } from '../support/token-route.js'
import { againstEachHub } from './target.js'

// A hub may keep its history between runs.
const unique = () => `https://example.com/${randomUUID()}`

againstEachHub(async (t, { protocol, options, client, closedUrl }) => {
  const hub = client(t)
  const listen = async (t, topics, { lastEventId, ...grants } = {}) => subscribe(t, subscribeUrl(hub, topics, { lastEventId }), {
    token: Object.keys(grants).length > 0 && await hub.subscriberToken(grants)
  })

  t.test('a public update arrives exactly, with its id and type', async (t) => {
    const name = `${unique()}?a=1&b=é;c+d%20`
    const stream = await listen(t, name)
    const data = 'a&b=c+d%20;e 😀\n\n data: forged\r\nid: 1\rend'
    const id = await hub.publish(new Update(name, data, { type: 'stock', retry: 1500 }))
    const chosen = `id ${unique()}`
    t.equal(await hub.publish(new Update(name, { a: 1 }, { id: chosen })), chosen)
    await until(() => stream.events.length === 2)
    t.same(stream.events, [{ id, event: 'stock', data: data.replace(/\r\n?/g, '\n') }, { id: chosen, event: undefined, data: '{"a":1}' }])
    t.match(stream.text, /^retry: 1500$/m)
  })

  t.test('a private update reaches only those with a grant, by its topic or an alternate', async (t) => {
    const [name, alternate] = [unique(), unique()]
    const streams = await Promise.all([
      listen(t, name),
      listen(t, name, { subscribe: unique() }),
      listen(t, name, { publish: name }),
      listen(t, name, { subscribe: name }),
      listen(t, name, { subscribe: alternate }),
      listen(t, name, { subscribe: '*' })
    ])
    await hub.publish(new Update([name, alternate], 'secret', true))
    await hub.publish(new Update(name, 'end'))
    t.same(await Promise.all(streams.map((stream) => stream.upTo('end'))), [[], [], [], ['secret'], ['secret'], ['secret']])
  })

  const templates = [
    ['https://example.com/ID/books/{id}', ['/books/1', '/books/a%20b.c'], ['/books/1/notes', '/books/1?x=1', '/books/1#f', '/books/a:b', '/book/1']],
    ['https://example.com/ID/{+rest}', ['/a/b:c'], []],
    ['https://example.com/ID/u/7/{?topic}', ['/u/7/?topic=a%2Fb', '/u/7/'], ['/u/8/?topic=a', '/u/7/x?topic=a']],
    ['https://example.com/ID/a:b(1)/{x}.json', ['/a:b(1)/1.json'], ['/a:b(1)/1.xml']],
    ['https://example.com/ID/books{?filter*}', ['/books?author=a&year=1', '/books'], ['/books/1?author=a', '/books?author=a#f']],
    ['https://example.com/ID/b/{x:1}', ['/b/%C3%A9', '/b/%F0%9F%98%80', '/b/a'], ['/b/a/b']],
    ['https://example.com/ID/b{/path*}', ['/b/1/2', '/b/a=1/b=2'], ['/b/1?x=1']],
    ["https://example.com/ID/o'b/{id}", ["/o'b/1"], ["/o'b/1/2"]],
    ['/ID/books{/id}', ['/books/1'], ['/booksx', '/books/1/2']],
    ['ID/{id}', ['/1'], ['/1/2']]
  ]
  for (const [pattern, inside, outside] of templates) {
    t.test(`the template ${pattern} selects and grants its expansions and no more`, async (t) => {
      const id = randomUUID()
      const template = pattern.replace('ID', id)
      const prefix = template.slice(0, template.indexOf(id) + id.length)
      const end = unique()
      const selecting = await listen(t, [template, end], { subscribe: '*' })
      const granted = await listen(t, '*', { subscribe: template })
      for (const rest of [...inside, ...outside]) await hub.publish(new Update(prefix + rest, rest, true))
      if (pattern.startsWith('https')) await hub.publish(new Update(prefix.replace('//', '//user@') + inside[0], 'user', true))
      await hub.publish(new Update(end, end))
      t.same(await selecting.upTo(end), inside)
      t.same(await granted.upTo(end), inside)
    })
  }

  t.test("a user's text in a topic widens no grant", async (t) => {
    const id = randomUUID()
    const names = ['*', '{x}', '..', ':id', 'a/b', '(.*)']
    const stream = await listen(t, '*', { subscribe: names.map((name) => topic`/${id}/${name}/{item}`) })
    for (const name of [...names, 'other']) await hub.publish(new Update(topic`/${id}/${name}/1`, name, true))
    await hub.publish(new Update('/1', 'root', true))
    await hub.publish(new Update(unique(), id))
    t.same(await stream.upTo(id), names)
  })

  t.test('a raw URL Pattern works on 1.0 and is refused on 0.x', async (t) => {
    const base = unique()
    const pattern = urlPattern(`${base}/:id(\\d+)`)
    if (protocol === '0.x') return t.match(await failureOf(listen(t, pattern)), { code: 'MERCURE_INVALID_TOPIC' })
    const stream = await listen(t, pattern)
    for (const id of ['1', 'x', '2']) await hub.publish(new Update(`${base}/${id}`, id))
    t.same(await stream.upTo('2'), ['1'])
  })

  t.test('replay starts after the cursor, is authorized afresh and joins live delivery', async (t) => {
    const name = unique()
    const cursorHeader = protocol === '0.x' ? 'last-event-id' : 'mercure-last-event-id'
    const first = await hub.publish(new Update(name, 'one'))
    await hub.publish(new Update(name, 'two'))
    await hub.publish(new Update(name, 'secret', true))
    const byQuery = await listen(t, name, { lastEventId: first })
    const byHeader = await subscribe(t, subscribeUrl(hub, name, { lastEventId: 'earliest' }), { 'last-event-id': first })
    const earliest = await listen(t, name, { lastEventId: 'earliest', subscribe: name })
    const unknown = await listen(t, name, { lastEventId: 'urn:never' })
    await hub.publish(new Update(name, 'end'))

    t.same(await byQuery.upTo('end'), ['two'])
    t.same(await byHeader.upTo('end'), ['two'])
    t.same(await earliest.upTo('end'), ['one', 'two', 'secret'])
    t.same(await unknown.upTo('end'), [])
    t.equal(byQuery.headers[cursorHeader], first)
    t.match(unknown.headers[cursorHeader], /^(?!urn:never$)./)
  })

  t.test('presence has one shape', async (t) => {
    const name = `${unique()}/a b`
    const template = `${unique()}/{id}`
    const stream = await listen(t, [name, template], { subscribe: name, payload: { user: 'Zoë' } })
    const { subscriptions, lastEventId } = await until(async () => {
      const found = await hub.subscriptions(name)
      return found.subscriptions.length > 0 && found
    })
    t.same(subscriptions.map(({ id, subscriber, ...rest }) => rest), [{ topic: name, active: true, payload: { user: 'Zoë' } }])
    t.match(subscriptions[0], { id: /^\/\.well-known\/mercure\/subscriptions\//, subscriber: /^urn:uuid:/ })
    t.match(lastEventId, /^urn:uuid:/)
    t.equal((await hub.subscriptions(template)).subscriptions[0].subscriber, subscriptions[0].subscriber)
    t.ok((await hub.subscriptions()).subscriptions.some(({ id }) => id === subscriptions[0].id))
    stream.close()
    await until(async () => (await hub.subscriptions(name)).subscriptions.length === 0)
  })

  t.test('presence names a template as it was written, with its payload', async (t) => {
    const templates = [`${unique()}/{id}`, `/${randomUUID()}/a:b/{user_id}{/rest*}{?q,page}{#part}`]
    await listen(t, templates, { subscribe: templates, payload: { user: 'ann' } })
    for (const template of templates) {
      const found = await until(async () => (await hub.subscriptions(template)).subscriptions[0])
      t.has(found, { topic: template, payload: { user: 'ann' } })
      t.same((await hub.subscriptions()).subscriptions.find(({ id }) => id === found.id), found)
    }
  })

  t.test("a page's public topic has its payload in presence, and brings it no private update", async (t) => {
    const name = unique()
    const app = await turboApp(t, { templates: { 'page.eta': '<%~ turboStreamFrom(it.name, { public: true }) %>' }, mercure: options, live: { payload: () => ({ user: 'ann' }) } })
    app.get('/', (_request, reply) => reply.view('page', { name }))
    const { url, token } = await trade(app, signedListsIn((await app.inject('/')).body))
    const stream = await subscribe(t, url, { token })
    await listen(t, name)

    await until(async () => (await hub.subscriptions(name)).subscriptions.length === 2)
    const { subscriptions } = await hub.subscriptions(name)
    t.same(subscriptions.map(({ payload }) => payload?.user).sort(), ['ann', undefined])
    const { subscriber } = subscriptions.find(({ payload }) => payload)
    const all = (await hub.subscriptions()).subscriptions.filter((each) => each.subscriber === subscriber)
    t.same(all.map(({ topic, payload }) => [topic, payload]), [[name, { user: 'ann' }]])

    await hub.publish(new Update(name, 'secret', true))
    await hub.publish(new Update(name, 'end'))
    t.same(await stream.upTo('end'), [])
  })

  t.test('ids that are numbers make a token that the hub takes', async (t) => {
    for (const additionalClaims of [{ sub: 7 }, { sub: 7n, jti: 0 }, { sub: new URL('https://example.com/ann') }]) {
      t.equal((await listen(t, unique(), { additionalClaims })).status, 200)
    }
  })

  t.test('topics that only 1.0 forbids are published on 0.x, and refused before they are sent on 1.0', async (t) => {
    for (const name of ['#general', 'mercure/1', 'room/👩‍💻', '?page=1', 'نامه‌ها']) {
      const update = new Update(name, unique(), true)
      if (protocol === '1.0') {
        t.match(await failureOf(hub.publish(update)), { code: 'MERCURE_INVALID_TOPIC', message: /protocol 1\.0/, status: undefined }, name)
        continue
      }
      const stream = await listen(t, name, { subscribe: name })
      await hub.publish(update)
      t.same(await stream.upTo(update.data), [], name)
    }
  })

  t.test('a stream ends when its token does', async (t) => {
    const stream = await listen(t, unique(), { lifetime: 2 })
    t.equal(stream.status, 200)
    await stream.ended
  })

  t.test('tokens work when the internal and public URLs differ', async (t) => {
    const publicUrl = hub.url.replace('127.0.0.1', 'localhost')
    const split = client(t, { publicUrl })
    const name = unique()
    const token = await split.subscriberToken({ subscribe: name })
    const stream = await subscribe(t, subscribeUrl(hub, name), { token, host: new URL(publicUrl).host })
    await split.publish(new Update(name, 'end', true))
    t.same(await stream.upTo('end'), [])
  })

  const refusals = [
    ['a wrong secret', { jwt: { secret: 'x'.repeat(32) } }, 'MERCURE_UNAUTHORIZED', 401],
    ['a topic that is not granted', { jwt: { publish: '/books/{id}' } }, 'MERCURE_TOPIC_NOT_GRANTED', /^40[13]$/],
    ['the wrong protocol', { protocol: protocol === '0.x' ? '1.0' : '0.x' }, 'MERCURE_WRONG_PROTOCOL', 401],
    ['a wrong path', { url: `${new URL(hub.url).origin}/mercure` }, 'MERCURE_NOT_A_HUB', 404],
    ...protocol === '0.x'
      ? []
      : [
          ['an unknown issuer', { jwt: { issuer: 'https://other.example' } }, 'MERCURE_UNAUTHORIZED', 401],
          ['another audience', { jwt: { audience: 'https://other.example' } }, 'MERCURE_UNAUTHORIZED', 401],
          ['a body over 1 MiB', { maxUpdateSize: 2e6 }, 'MERCURE_TOO_LARGE', 413, 'x'.repeat(1024 * 1024)]
        ]
  ]
  for (const [name, options, code, status, data] of refusals) {
    t.test(`publishing with ${name} is ${code}`, async (t) => {
      t.match(await failureOf(client(t, options).publish(new Update(unique(), data))), { code, status, hint: /./ })
    })
  }

  t.test('a subscriber is refused a forged or expired token, and a query with no topic', async (t) => {
    const url = subscribeUrl(hub, unique())
    const forged = await client(t, { jwt: { secret: 'x'.repeat(32) } }).subscriberToken({ subscribe: '*' })
    const expired = await hub.subscriberToken({ additionalClaims: { exp: new Date(Date.now() - 60000) } })
    t.equal((await subscribe(t, url, { token: forged })).status, 401)
    t.equal((await subscribe(t, url, { token: expired })).status, 401)
    t.equal((await subscribe(t, subscribeUrl(hub))).status, 400)
  })

  t.test('a hub that refuses anonymous subscribers takes a token with no grant', { skip: !closedUrl && 'set INTEROP_CLOSED_URL' }, async (t) => {
    const closed = client(t, { url: closedUrl })
    const url = subscribeUrl(closed, unique())
    t.equal((await subscribe(t, url)).status, 401)
    t.equal((await subscribe(t, url, { token: await closed.subscriberToken() })).status, 200)
  })
})
