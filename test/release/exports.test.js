import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { defineForm, field, stream } from 'fastify-turbo'
import { Hub, MockHub, QueueHub, Update } from 'fastify-turbo/mercure'
import t from 'tap'
import { turboApp } from '../support/app.js'
import { secret } from '../support/hub.js'

const require = createRequire(import.meta.url)

/** Those of `names` that are not functions of `owner`. */
const missingFunctions = (owner, names) => names.filter((name) => typeof owner[name] !== 'function')

const exportedFunctions = {
  'fastify-turbo': [
    'default',
    'turbo',
    'TurboError',
    'createHelpers',
    'defineForm',
    'domId',
    'html',
    'htmlAttributes',
    'partial',
    'raw',
    'topicName'
  ],
  'fastify-turbo/mercure': ['Hub', 'MercureError', 'MockHub', 'QueueHub', 'Update', 'subscribeUrl', 'topic', 'urlPattern'],
  'fastify-turbo/testing': [
    'assertBroadcast',
    'assertNoBroadcast',
    'assertNoStream',
    'assertStream',
    'broadcastStreams',
    'drainBroadcasts',
    'parseStreams',
    'turboHeaders'
  ]
}

for (const [entry, names] of Object.entries(exportedFunctions)) {
  t.test(`${entry} exports the functions and classes of the release`, async (t) => {
    t.strictSame(missingFunctions(await import(entry), names), [], 'to import')
    t.strictSame(missingFunctions(require(entry), names), [], 'to require()')
  })
}

t.test('the page script and package.json can be resolved', async (t) => {
  t.ok(existsSync(require.resolve('fastify-turbo/browser')))
  t.equal(require('fastify-turbo/package.json').name, 'fastify-turbo')
})

t.test('stream and field have the members of the release', async (t) => {
  const actions = ['append', 'prepend', 'replace', 'update', 'before', 'after', 'remove', 'refresh', 'action', 'flashes']
  const fields = [
    'text',
    'textarea',
    'email',
    'url',
    'tel',
    'search',
    'password',
    'hidden',
    'color',
    'number',
    'integer',
    'money',
    'range',
    'date',
    'time',
    'datetime',
    'checkbox',
    'choice',
    'file',
    'repeated',
    'submit',
    'group',
    'collection',
    'define'
  ]
  t.strictSame(missingFunctions(stream, actions), [])
  t.strictSame(missingFunctions(field, fields), [])
})

t.test('a form has the members of the release', async (t) => {
  const form = defineForm({ name: 'task', fields: { title: field.text() } }).create({ initial: { title: 'Old' } })
  const methods = ['get', 'set', 'addError', 'submit', 'applyTo', 'render', 'start', 'row', 'label', 'widget', 'help', 'errorList', 'rest', 'end']
  t.strictSame(missingFunctions(form, methods), [])
  const { name, id, submitted, valid, clicked, data, errors } = form
  t.same(
    { name, id, submitted, valid, clicked, data, errors },
    { name: 'task', id: 'task-form', submitted: false, valid: false, clicked: null, data: { title: 'Old' }, errors: {} }
  )
})

t.test('every kind of hub has the members of the release', async (t) => {
  const http = new Hub({ url: 'http://127.0.0.1:1', jwt: { secret } })
  const hubs = { http, mock: new MockHub(), queue: new QueueHub(http, () => {}), embedded: (await turboApp(t)).mercure }
  for (const [kind, hub] of Object.entries(hubs)) {
    t.strictSame(missingFunctions(hub, ['publish', 'subscriberToken', 'subscriptions', 'deriveKey', 'ready', 'close']), [], kind)
    t.strictSame(['publicUrl', 'protocol', 'cookie', 'maxUpdateSize', 'cursor'].filter((name) => !(name in hub)), [], kind)
  }
})

t.test('an update that the release stored is read back whole', async (t) => {
  const fields = { topics: ['a', 'b'], data: 'text', private: true, id: 'one', type: 'book', retry: 5 }
  t.has(Update.from(JSON.stringify({ version: 1, ...fields })), fields)
})
