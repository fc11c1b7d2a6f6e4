import t from 'tap'
import { turboApp } from '../support/app.js'
import { embeddedHub, hubPath, protocols, subscribe } from '../support/hub.js'
import { signedListsIn } from '../support/token-route.js'

t.test("the scripts are served, even under another version's hash", async (t) => {
  const app = await turboApp(t)
  for (const [name, content] of [['turbo', /turbo-frame/], ['page', /turbo-live-source/]]) {
    const { statusCode, headers, body } = await app.inject(`/_turbo/scripts/0123456789ab/${name}.js`)
    t.strictSame([statusCode, headers['content-type'], content.test(body)], [200, 'text/javascript; charset=utf-8', true], name)
  }
})

t.test("the token route answers with every field that the release's script reads", async (t) => {
  const app = await turboApp(t, { templates: { 'page.eta': "<%~ turboStreamFrom('news') %>" } })
  app.get('/', (_request, reply) => reply.view('page'))
  const lists = signedListsIn((await app.inject('/')).body)
  const ask = (body) => app.inject({ method: 'POST', url: '/_turbo/live?hub=default', body })

  const ticket = (await ask([...lists, 'not a list'])).json()
  t.hasStrict(ticket, { verdicts: ['granted', 'stale'], cursorParameter: 'lastEventID' })
  t.match(ticket, { url: /^\/\.well-known\/mercure\?.*topic=news/, token: String, cursorHeader: /^last-event-id$/i, now: Number })
  t.ok(ticket.lifetime > 200000 && ticket.lifetime <= 300000, 'its lifetime is in milliseconds')
  t.strictSame((await ask(['not a list'])).json().verdicts, ['stale'])
})

t.test('the debug page is shown, and takes a POST', async (t) => {
  const app = await turboApp(t, { debug: true })
  t.match(await app.inject('/_turbo/debug'), { statusCode: 200, headers: { 'content-type': /^text\/html/ } })
  t.ok(app.hasRoute({ method: 'POST', url: '/_turbo/debug' }))
})

t.test("Hotwire Native's three paths are served", async (t) => {
  const app = await turboApp(t)
  for (const path of ['/recede_historical_location', '/resume_historical_location', '/refresh_historical_location']) {
    t.equal((await app.inject(path)).statusCode, 200, path)
  }
})

for (const protocol of protocols) {
  t.test(`on ${protocol} the embedded hub serves subscribers, publishers and its subscription API`, async (t) => {
    const { hub, origin, url } = await embeddedHub(t, { protocol, subscriptions: true })
    const headers = { authorization: `Bearer ${await hub.subscriberToken({ subscribe: '*', publish: '*', origin })}` }
    const query = protocol === '0.x' ? '?topic=news' : '?match=news'
    const stream = await subscribe(t, url + query)
    for (const data of ['first', 'last']) await fetch(url, { method: 'POST', headers, body: new URLSearchParams({ topic: 'news', data }) })
    t.strictSame(await stream.upTo('last'), ['first'])

    const { subscriptions } = await (await fetch(`${url}/subscriptions`, { headers })).json()
    t.equal(subscriptions.length, 1)
    t.equal((await fetch(origin + subscriptions[0].id, { headers })).status, 200)
    t.equal((await fetch(url + query, { method: 'HEAD' })).status, 200)
    t.equal((await fetch(url, { method: 'OPTIONS' })).status, 204)
  })
}

t.test('on 1.0 the embedded hub serves its OAuth metadata', async (t) => {
  const { origin, url } = await embeddedHub(t, { protocol: '1.0' })
  const response = await fetch(`${origin}/.well-known/oauth-protected-resource${hubPath}`)
  t.has(await response.json(), { resource: url })
})
