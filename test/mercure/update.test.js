import { html } from 'fastify-turbo'
import { topic, Update } from 'fastify-turbo/mercure'
import t from 'tap'
import { failureOf } from '../support/hub.js'

t.test('an update holds what it was given, and never changes', async (t) => {
  const topics = ['a', 'b']
  const update = new Update(topics, { n: 1 }, { private: true, id: 'i', type: 't', retry: 0 })
  topics.push('c')
  t.strictSame({ ...update }, { topics: ['a', 'b'], data: '{"n":1}', private: true, id: 'i', type: 't', retry: 0 })
  t.throws(() => { update.private = false }, TypeError)
  t.throws(() => update.topics.push('c'), TypeError)
  t.equal(new Update('a', 'x', true).private, true)
  t.strictSame([new Update('a').data, new Update('a', null).data, new Update('a', 0).data], ['', 'null', '0'])
})

t.test('text cut in the middle of an emoji is sent with U+FFFD', async (t) => {
  t.equal(new Update('a', 'hi 😀'.slice(0, 4)).data, 'hi \uFFFD')
})

t.test('an update comes back whole from JSON', async (t) => {
  for (const update of [new Update('a', '"x"'), new Update(['a', 'b'], { n: 1 }, { private: true, id: 'i', type: 't', retry: 5 })]) {
    const text = JSON.stringify(update)
    for (const stored of [text, `\uFEFF${text}\r\n`, JSON.parse(text), update]) t.strictSame(Update.from(stored), update)
  }
})

t.test('format 1, as released, opens whole', async (t) => {
  const stored = '{"version":1,"topics":["a","b"],"data":"x\\ny","private":true,"id":"i","type":"t","retry":5}'
  t.strictSame({ ...Update.from(stored) }, { topics: ['a', 'b'], data: 'x\ny', private: true, id: 'i', type: 't', retry: 5 })
  t.equal(JSON.stringify(Update.from(stored)), stored)
})

const circular = {}
circular.self = circular
const mistakes = [
  [() => new Update([]), /from 1 to 1000 topics/],
  [() => new Update(Array(1001).fill('a')), /this one has 1001/],
  [() => new Update(undefined), /must be a string/],
  [() => new Update(''), /not empty/],
  [() => new Update('a\nb'), /"a\\nb" has a line break/],
  [() => new Update('a\u0085'), /U\+0085/],
  ...['*', '/.well-known/mercure/subscriptions/x', 'https://h.example/.well-known/mercure'].map((name) => [() => new Update(name), /reserved/]),
  [() => new Update('a', circular), /cannot be turned into JSON/],
  [() => new Update('a', Promise.resolve()), /is a Promise/],
  [() => new Update('a', html`<b>`), /String\(markup\)/],
  [() => new Update('a', () => {}), /is a Function/],
  [() => new Update('a', Buffer.from('x')), /not bytes/],
  [() => new Update('a', '', { id: '#1' }), /reserved/],
  [() => new Update('a', '', { id: 'earliest' }), /reserved/],
  [() => new Update('a', '', { id: 'a\rdata: x' }), /line break/],
  [() => new Update('a', '', { id: 'a ' }), /no space at either end/],
  [() => new Update('a', '', { type: 'a\nb' }), /line break/],
  [() => new Update('a', '', { type: 'mercure' }), /reserved/],
  [() => new Update('a', '', { retry: 1.5 }), /whole number/],
  [() => new Update('a', '', { private: 'false' }), /true or false/],
  [() => new Update('a', '', { privat: true }), /no option "privat"/],
  [() => Update.from('{'), /not JSON/],
  [() => Update.from(null), /no topics/],
  [() => Update.from({ version: 2, topics: ['a'] }), /format 2/],
  [() => topic`/users/${undefined}`, /is undefined/],
  [() => topic`/users/${{ id: 1 }}`, /is an object/]
]

t.test('a mistake is refused when the update is made', async (t) => {
  for (const [make, message] of mistakes) {
    t.match(await failureOf(make), { name: 'MercureError', code: /^MERCURE_INVALID_(UPDATE|TOPIC)$/, message }, String(make))
  }
})
