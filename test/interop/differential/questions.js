// What is asked of each hub. A question that gives nothing does not apply to that protocol.
import { randomUUID } from 'node:crypto'
import { detail, form, now, unique } from './asker.js'

const statusOf = async (answer) => (await answer).status
const many = (count) => Array.from({ length: count }, (_, index) => `t${index}`)
const only = (protocol, ask) => (hub) => hub.isNew === (protocol === '1.0') ? ask(hub) : undefined

const withToken = (options) => async (hub) => {
  const given = typeof options === 'function' ? options(hub) : options
  return statusOf(hub.get(hub.query('a'), await hub.bearer(given)))
}
const withClaims = (claims) => withToken({ claims })
const withDetails = (...details) => only('1.0', withClaims({ authorization_details: details }))
const withHeader = (make) => async (hub) => statusOf(hub.get(hub.query('a'), make(await hub.token(), hub)))

const tokens = {
  'a good token': withToken({}),
  'a token of another key': withToken({ key: 'x'.repeat(32) }),
  'a token of another algorithm': withToken({ header: { alg: 'HS384' } }),
  'a token of the type JWT': withToken({ header: { typ: 'JWT' } }),
  'a token of the type application/at+jwt': withToken({ header: { typ: 'application/at+jwt' } }),
  'a number as sub': withClaims({ sub: 7 }),
  'null as sub': withClaims({ sub: null }),
  'a number as jti': withClaims({ jti: 7 }),
  'a number as iss': withClaims({ iss: 7 }),
  'a number as client_id': withClaims({ client_id: 7 }),
  'a number among the audiences': withToken(({ url }) => ({ claims: { aud: [url, 7] } })),
  'another audience': withClaims({ aud: 'https://other.example' }),
  'another issuer': withClaims({ iss: 'https://other.example' }),
  'no exp': withClaims({ exp: undefined }),
  'an exp that has passed': withToken(() => ({ claims: { exp: now() - 0.001 } })),
  'a fractional exp': withToken(() => ({ claims: { exp: Math.floor(now()) + 60.5 } })),
  'an exp in quotes': withToken(() => ({ claims: { exp: String(Math.floor(now()) + 60) } })),
  'a fractional nbf that has passed': withToken(() => ({ claims: { nbf: now() - 0.001 } })),
  'an nbf that is to come': withToken(() => ({ claims: { nbf: now() + 300 } })),
  'an iat that is to come': withToken(() => ({ claims: { iat: now() + 300 } })),
  '60 grants of each kind': withToken({ publish: many(60), subscribe: many(60) }),
  '50 grants of each kind': withToken({ publish: many(50), subscribe: many(50) }),
  '1,001 grants': only('0.x', withToken({ subscribe: many(1001) })),
  'an empty grant': withToken({ subscribe: [''] }),
  'a grant with a joiner': withToken({ subscribe: ['👩‍💻'] }),
  'a grant of 5,000 bytes': withToken({ subscribe: ['a'.repeat(5000)] }),
  'grants that are no list': only('0.x', withToken({ subscribe: '*' })),
  'a mercure claim that is text': only('0.x', withClaims({ mercure: 'all' })),
  'a mercure claim that is a list': only('0.x', withClaims({ mercure: [] })),
  'a payload that is text': withToken({ subscribe: ['a'], payload: 'ann' }),
  '60 topics in a detail of both actions': withDetails(detail('publish', many(60).map((match) => ({ match })), { actions: ['publish', 'subscribe'] })),
  '101 topics for an unknown action': withDetails(detail('future', many(101).map((match) => ({ match })))),
  'a broken pattern for an unknown action': withDetails(detail('future', [{ match: '(', match_type: 'urlpattern' }])),
  'a detail of another type': withDetails({ type: 'other', topics: 'text' }),
  'a detail that is text': withDetails('text'),
  'a detail whose type is a number': withDetails({ type: 7 }),
  'null as the details': only('1.0', withClaims({ authorization_details: null })),
  'an empty match_type': withDetails(detail('subscribe', [{ match: 'a', match_type: '' }])),
  'a detail with no topics': withDetails(detail('subscribe', [])),
  'the scheme in lower case': withHeader((token) => ({ authorization: `bearer ${token}` })),
  'two spaces after the scheme': withHeader((token) => ({ authorization: `Bearer  ${token}` })),
  'Basic credentials': withHeader(() => ({ authorization: 'Basic YTpi' })),
  'a token that is no JWT': withHeader(() => ({ authorization: `Bearer ${'x'.repeat(60)}` })),
  'a bad token in the cookie': withHeader((token, { cookieName }) => ({ cookie: `${cookieName}=${token}x` })),
  'an empty cookie': withHeader((_token, { cookieName }) => ({ cookie: `${cookieName}=` })),
  'a cookie in quotes': withHeader((token, { cookieName }) => ({ cookie: `${cookieName}="${token}"` })),
  'a bad token in Mercure-Token': withHeader(() => ({ 'mercure-token': 'x' })),
  'a token in the URL': async (hub) => statusOf(hub.get(`${hub.query('a')}&authorization=${await hub.token()}`))
}

const asking = (...topics) => (hub) => statusOf(hub.get(hub.query(...topics)))
const askingWith = (rest) => (hub) => statusOf(hub.get(`${hub.query('a')}&${rest}`))
const pattern = (text) => only('1.0', (hub) => statusOf(hub.get(form(['match_urlpattern', text]))))

async function cursorAnswer (hub, cursor, where = 'query') {
  const [name, header] = hub.isNew ? ['last_event_id', 'mercure-last-event-id'] : ['lastEventID', 'last-event-id']
  const query = hub.query(unique())
  const { headers } = await (where === 'query' ? hub.get(`${query}&${form([name, cursor])}`) : hub.get(query, { 'last-event-id': cursor }))
  if (headers[header] === undefined) return 'no header'
  return headers[header] === 'earliest' ? 'earliest' : headers[header] === cursor ? 'the cursor' : 'another id'
}
const afterAnUpdate = (ask) => async (hub) => ask(hub, (await hub.post(form(['topic', unique()]))).text)

const subscribing = {
  'no topic': asking(),
  'an empty topic': asking(''),
  'a topic with a joiner': asking('room/👩‍💻'),
  'a topic with a line break': asking('a\nb'),
  'a topic of 5,000 bytes': asking('a'.repeat(5000)),
  'a topic that is not UTF-8': (hub) => statusOf(hub.get(`${hub.parameter}=%FF`)),
  '101 topics': asking(...many(101)),
  '1,001 topics': asking(...many(1001)),
  "the other protocol's parameter too": (hub) => askingWith(hub.isNew ? 'topic=b' : 'match=b')(hub),
  'an unknown kind of match': askingWith('match_regexp=b'),
  "the page script's parameter": askingWith('heartbeat=cursor'),
  'a broken pattern': pattern('/('),
  'a pattern with a look-ahead': pattern('/((?=a)a)'),
  'a HEAD request': (hub) => statusOf(hub.send('HEAD', `?${hub.query('a')}`)),
  'a known cursor': afterAnUpdate((hub, id) => cursorAnswer(hub, id)),
  'a known cursor in the header': afterAnUpdate((hub, id) => cursorAnswer(hub, id, 'header')),
  'an unknown cursor': afterAnUpdate((hub) => cursorAnswer(hub, 'urn:never')),
  'the cursor earliest': afterAnUpdate((hub) => cursorAnswer(hub, 'earliest')),
  'an empty cursor': afterAnUpdate((hub) => cursorAnswer(hub, '')),
  'an empty cursor in the header': afterAnUpdate((hub) => cursorAnswer(hub, '', 'header'))
}

const posting = (...pairs) => (hub) => statusOf(hub.post(form(...pairs)))
const postingTo = (topic) => posting(['topic', topic])
const postingWith = (name, value) => posting(['topic', 'a'], [name, value])
const postingRaw = (body) => (hub) => statusOf(hub.post(body))
const postingAs = (granted, more) => async (hub) => statusOf(hub.post('topic=a', { ...await hub.bearer(granted), ...more }))

const delivered = (pairs, read, granted) => (hub) => {
  const topic = unique()
  return hub.heard(hub.query(topic), granted?.(topic), () => hub.post(form(['topic', topic], ...pairs)), read)
}

const publishing = {
  'a POST with no token': (hub) => statusOf(hub.post('topic=a', {})),
  'a POST to a topic that is not granted': postingAs({ publish: ['b'] }),
  "a POST with a subscriber's token": postingAs({ subscribe: ['*'] }),
  'a POST of JSON': postingAs({ publish: ['*'] }, { 'content-type': 'application/json' }),
  "a POST by cookie from the hub's origin": async (hub) => statusOf(hub.post('topic=a', {
    cookie: `${hub.cookieName}=${await hub.token({ publish: ['*'] })}`,
    origin: new URL(hub.url).origin
  })),
  'a POST with no topic': posting(['data', 'x']),
  'a POST to an empty topic': postingTo(''),
  'a POST to *': postingTo('*'),
  'a POST to #general': postingTo('#general'),
  'a POST to ?page=1': postingTo('?page=1'),
  'a POST to mercure/1': postingTo('mercure/1'),
  'a POST to a topic with a joiner': postingTo('room/👩‍💻'),
  'a POST to a topic with a tab': postingTo('a\tb'),
  "a POST to the hub's own path": postingTo('/.well-known/mercure/subscriptions/a'),
  "a POST to the hub's own path, encoded": postingTo('/.well-known/%6Dercure'),
  "a POST to a topic that holds the hub's path": postingTo('/docs/.well-known/mercure'),
  'a POST to a topic of 5,000 bytes': postingTo('a'.repeat(5000)),
  'a POST to 1,001 topics': posting(...many(1001).map((topic) => ['topic', topic])),
  'an id that starts with #': postingWith('id', '#1'),
  'the id earliest': postingWith('id', 'earliest'),
  'an id with a joiner': (hub) => postingWith('id', `👩‍💻${randomUUID()}`)(hub),
  'an id with a line break': postingWith('id', 'a\nb'),
  'an id of 2,000 characters': (hub) => postingWith('id', randomUUID().padEnd(2000, 'a'))(hub),
  'an id of 1,000 letters of two bytes': (hub) => postingWith('id', randomUUID().padEnd(1000, 'é'))(hub),
  'the type mercure': postingWith('type', 'mercure'),
  'a type with a joiner': postingWith('type', '👩‍💻'),
  'a negative retry': postingWith('retry', '-1'),
  'data that is not UTF-8': postingRaw('topic=a&data=%FF'),
  'a bare percent sign in the body': postingRaw('topic=a&data=100%'),
  'a bare semicolon in the body': postingRaw('topic=a&data=a;b'),
  'the lines of data': delivered([['data', ' a\r\nb\rc\n\ndata: d\n']]),
  'no data': delivered([]),
  'a type': delivered([['type', 'stock']], ({ event }) => event),
  'an id that the hub makes': delivered([], ({ id }) => /^urn:uuid:\w{8}-\w{4}-7/.test(id)),
  'an empty private field, with no grant': delivered([['private', ''], ['data', 'x']]),
  'a private update, with a grant': delivered([['private', 'on'], ['data', 'x']], undefined, (topic) => ({ subscribe: [topic] }))
}

/** Whether a grant lets a private update through. Both are put under a prefix that no other question uses. */
const granting = (grant, topic) => async (hub) => {
  const prefix = unique()
  const match = hub.isNew ? { match: prefix + grant, match_type: 'urlpattern' } : prefix + grant
  const publish = () => hub.post(form(['topic', prefix + topic], ['private', 'on'], ['data', 'x']))
  const events = await hub.heard(hub.query(prefix + topic), { subscribe: [match] }, publish)
  return Array.isArray(events) ? events.length === 1 : events
}
const matching = (protocol, pairs) =>
  Object.fromEntries(pairs.map(([grant, topic]) => [`${grant} and ${topic}`, only(protocol, granting(grant, topic))]))

const templates = matching('0.x', [
  ['/b/{id}', '/b/1'],
  ['/b/{id}', '/b/'],
  ['/b/{id}', '/b/1/2'],
  ['/b/{id}', '/b/1?x=1'],
  ['/b/{id}', '/b/é'],
  ['/b/{id}', '/b/a,b'],
  ['/b/{id}', '/b/a=b'],
  ['/b/{id}', '/b/{id}'],
  ['/b/{+rest}', '/b/1/2?x#y'],
  ['/b/{x:1}', '/b/%C3%A9'],
  ['/b/{x:1}', '/b/ab'],
  ['/b/{x:2}', '/b/%F0%9F%98%80a'],
  ['/b{?filter*}', '/b?author=a&year=1'],
  ['/b{/path*}', '/b/a=1/b=2'],
  ['/b{/path*}', '/b/1/2'],
  ['/b{;keys*}', '/b;a=1;b'],
  ['/b/{keys*}', '/b/a=1,b=2'],
  ['/b{?x,y}', '/b?y=1'],
  ['/b{?x,y}', '/b?y=1&x=2'],
  ['/b{/id}', '/b/1/2'],
  ['/u/7/{?topic}', '/u/7/?other=1'],
  ['/u/7/{;topic}', '/u/7/;other=1'],
  ['/u?id=7{&topic}', '/u?id=7&id=8'],
  ['/café/{id}', '/café/1'],
  ['/café/{id}', '/caf%C3%A9/1'],
  ["/o'b/{id}", "/o'b/1"]
])

const patterns = matching('1.0', [
  ['/b/:id', '/b/1'],
  ['/b/:id', '/b/1?x=1#f'],
  ['/b/:id', '/b/1/2'],
  ['/b/:id', '/b/x/../1'],
  ['/b/:id', '/b/é'],
  ['/b/*', '/b/1/2'],
  ['/b/:id(\\d+)', '/b/x'],
  ['/b/:id?', '/b'],
  ['/b/:id\\?#', '/b/1?x=1'],
  ['/café/:id', '/caf%C3%A9/1'],
  ['/B/:id', '/b/1']
])

const listing = (path, granted) => async (hub) => statusOf(hub.send('GET', `/subscriptions${path}`, granted && await hub.bearer(granted)))
const payloadOf = (grants) => async (hub) => {
  const topic = unique()
  const { payload } = await hub.subscription(topic, { subscribe: grants(topic), payload: { user: 'ann' } })
  return payload?.user ?? 'none'
}

const presence = {
  'the list of subscriptions, with no token': listing(''),
  'the list of subscriptions, with no grant': listing('', { subscribe: ['a'] }),
  'the list of subscriptions, with a grant': listing('', { subscribe: ['/.well-known/mercure/subscriptions'] }),
  'a subscription that nobody has': (hub) => listing(`${hub.isNew ? '/exact' : ''}/a/nobody`, { subscribe: ['*'] })(hub),
  'the fields of a subscription': async (hub) => Object.keys(await hub.subscription(unique(), {})).sort().join(' '),
  'the payload of a topic that is granted': payloadOf((topic) => [topic]),
  'the payload of a topic that is not granted': payloadOf(() => ['other'])
}

export const questions = { ...tokens, ...subscribing, ...publishing, ...templates, ...patterns, ...presence }
