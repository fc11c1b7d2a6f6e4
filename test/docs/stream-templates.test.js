import { EventEmitter } from 'node:events'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import turbo, { htmlAttributes } from 'fastify-turbo'
import { MockHub } from 'fastify-turbo/mercure'
import * as testing from 'fastify-turbo/testing'
import t from 'tap'
import { bareApp, turboApp } from '../support/app.js'
import { examples, projectRoot } from '../support/docs.js'
import { submit } from '../support/replies.js'

const { assertBroadcast, assertStream, broadcastStreams } = testing
const streams = examples('docs/streams.md')
const broadcasts = examples('docs/broadcasts.md')
const redirects = examples('docs/redirects-and-frames.md')

t.test('streams.md: a stream template answers and is broadcast', async (t) => {
  const fastify = await turboApp(t, { templates: streams.templates, mercure: new MockHub() })
  await streams.run('template', { fastify, cart: { add: () => ({ name: 'Tea' }), count: 1 } })
  const response = await submit(fastify, '/cart')
  for (const expected of [{ target: 'count', text: '1 in your cart' }, { target: 'items', html: '<li>Tea</li>' }, { target: 'notice', html: '<b>Tea</b>' }]) {
    t.equal(assertStream(response, expected).length, 1)
    t.equal((await assertBroadcast(fastify, 'cart', { ...expected, attributes: { except: 'id-1' } })).length, 1)
  }
})

t.test('streams.md: attributes are printed as the table says', async (t) => {
  const rows = [...readFileSync(join(projectRoot, 'docs/streams.md'), 'utf8').matchAll(/^\| `((?:class|data|aria): .*)` \| `(.*)` \|$/gm)]
  t.equal(rows.length, 4)
  for (const [, given, printed] of rows) t.equal(String(htmlAttributes(new Function(`return { ${given} }`)())), ` ${printed}`)
})

t.test("broadcasts.md: a resource's template", async (t) => {
  const fastify = await turboApp(t, { templates: broadcasts.templates, mercure: new MockHub() })
  const books = await broadcasts.run('template', { fastify }, 'books')
  books.created({ id: 1, title: 'Emma' })
  books.updated({ id: 1, title: 'Persuasion' })
  books.removed({ id: 1 })
  t.same((await broadcastStreams(fastify, 'books')).map(({ action, target, html }) => [action, target, html]), [
    ['append', 'books', '<li id="book_1">Emma</li>'],
    ['update', 'latest', 'Emma'],
    ['update', 'book_1', 'Persuasion'],
    ['remove', 'book_1', '']
  ])
})

t.test("broadcasts.md: an ORM's hook knows its request", async (t) => {
  const fastify = bareApp(t)
  const database = new EventEmitter()
  const hub = new MockHub()
  const register = (_plugin, options) => fastify.register(turbo, { ...options, mercure: hub })
  await broadcasts.run('tracked', { fastify: Object.create(fastify, { register: { value: register } }), database })
  fastify.post('/', async () => database.emit('update', { id: 1 }))
  await submit(fastify, '/')
  t.equal((await assertBroadcast(fastify, 'board', { attributes: { 'request-id': 'id-1' } })).length, 1)
})

t.test('redirects-and-frames.md: a native app gets the notice, and no menu', async (t) => {
  const fastify = await turboApp(t, { templates: redirects.templates })
  await redirects.run('native', { fastify })
  fastify.get('/', (_request, reply) => reply.view('menu'))
  const headers = { 'user-agent': 'Hotwire Native' }
  t.equal((await submit(fastify, '/tasks', headers)).headers.location, '/recede_historical_location?id=7&notice=Saved')
  t.notMatch((await fastify.inject({ url: '/', headers })).body, 'Menu')
  t.match((await fastify.inject('/')).body, 'Menu')
})

t.test('testing.md: frames', async (t) => {
  const run = (body) => examples('docs/testing.md').run('frames', { ...testing, response: { body } })
  const comments = '<turbo-frame id="comments" src="/comments" loading="lazy"></turbo-frame>'
  await t.resolves(run(comments))
  await t.rejects(run(`${comments}<turbo-frame id="editor"></turbo-frame>`), /Expected no frame/)
})
