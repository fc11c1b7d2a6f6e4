// One process of the judged app. Its store and its job queue are in the parent, which it asks over IPC.
import { subscribe } from 'node:diagnostics_channel'
import Fastify from 'fastify'
import turbo, { stream } from 'fastify-turbo'
import { Hub, QueueHub } from 'fastify-turbo/mercure'

const { mercure, live, usesQueue, sharesIds } = JSON.parse(process.argv[2])

const waiting = new Map()
let lastCall = 0
process.on('message', ({ call, answer }) => waiting.get(call)?.(answer))
process.on('disconnect', () => process.exit())

async function ask (...question) {
  const call = ++lastCall
  const answered = new Promise((resolve) => waiting.set(call, resolve))
  process.send({ call, question })
  return answered.finally(() => waiting.delete(call))
}

// The parent must know which writes a process had yet to publish when it was killed.
const writeCalls = new WeakMap()
subscribe('fastify-turbo:broadcast', ({ outcome, request }) => {
  if (outcome === 'published' && writeCalls.has(request)) process.send({ published: writeCalls.get(request) })
})

// Closing waits for a connection that was busy until it has been idle for this long.
const app = Fastify({ logger: { level: 'fatal' }, keepAliveTimeout: 500 })
await app.register(turbo, {
  views: new URL('views', import.meta.url),
  identify: ({ headers }) => /user=(\w+)/.exec(headers.cookie)?.[1],
  mercure: usesQueue ? new QueueHub(new Hub(mercure), (update) => ask('enqueue', update)) : mercure,
  broadcasts: { retryFor: 500 },
  live
})

const ordered = { version: (record) => record.version, order: (record) => record.position }
const cardListOf = (group) => sharesIds ? 'cards' : `cards_${group}`
const topicOf = (kind) => (record) => [kind, record.group]
const resources = {
  task: app.turbo.resource({ name: 'task', topic: topicOf('task'), target: 'tasks', partial: 'task', ...ordered }),
  card: app.turbo.resource({
    name: 'card',
    topic: topicOf('card'),
    target: (card) => cardListOf(card.group),
    partial: 'card',
    insert: 'prepend',
    morph: true,
    ...ordered
  }),
  note: app.turbo.resource({ topic: topicOf('note'), refresh: true })
}

const isEmbedded = mercure.url === undefined
const idsOf = (users) => users.map(({ id }) => id).join()
if (isEmbedded) app.turbo.presence('task', ({ users }) => stream.update('online', idsOf(users)))

app.post('/disconnect/:user', async (request, reply) => {
  if (isEmbedded) await app.turbo.disconnect(request.params.user)
  return reply.code(204).send()
})

app.get('/boards/:group', async (request, reply) => {
  const group = Number(request.params.group)
  const [tasks, notes] = await Promise.all([ask('list', 'task', group), ask('list', 'note', group)])
  const online = isEmbedded ? idsOf(await app.turbo.whoIsOn(['task', group])) : ''
  return reply.view('board', { group, tasks, notes, online })
})

app.get('/cards/:group', async (request, reply) => {
  const group = Number(request.params.group)
  return reply.view('cards', { group, listId: cardListOf(group), cards: (await ask('list', 'card', group)).reverse() })
})

app.post('/refuse', async (request, reply) => {
  await ask('list', 'task', 1)
  return reply.code(422).view('refused', { text: request.body.text })
})

const changeNames = { create: 'created', change: 'updated', remove: 'removed' }

app.post('/again', async ({ body: { kind, command, record } }, reply) => {
  resources[kind][changeNames[command]](record)
  return reply.code(204).send()
})

// `answer` names the kind of reply, since each leaves the sender's page in another state.
app.post('/:kind/:command/:key', async (request, reply) => {
  const { kind, command, key } = request.params
  const asking = ask(command, kind, Number(key))
  writeCalls.set(request, lastCall)
  const record = await asking
  const streams = record && resources[kind][changeNames[command]](record, { reply, toOthers: true })
  const { answer } = request.query
  if (answer === 'streams') return reply.turboStream(streams)
  if (answer === 'frame') return reply.redirect(`/cards/${record?.group ?? 1}`, 303)
  if (answer === 'page') return reply.redirect(`/boards/${record?.group ?? 1}`, 303)
  return reply.code(204).send()
})

process.once('SIGTERM', () => app.close().then(() => process.exit()))
await app.listen({ host: '127.0.0.1', port: 0 })
process.send({ port: app.server.address().port })
