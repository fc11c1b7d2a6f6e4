import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import { stream } from 'fastify-turbo'
import { Update } from 'fastify-turbo/mercure'
import t from 'tap'
import { turboApp, until } from '../support/app.js'

function messagesOf (t, channel) {
  const messages = []
  const listener = (message) => messages.push(message)
  subscribe(channel, listener)
  t.teardown(() => { unsubscribe(channel, listener) })
  return messages
}

t.test('fastify-turbo:publish tells of each publish, with the fields of the release', async (t) => {
  const messages = messagesOf(t, 'fastify-turbo:publish')
  const { mercure: hub } = await turboApp(t, { mercure: { maxUpdateSize: 500 } })
  const update = new Update('news', 'text')
  const id = await hub.publish(update)
  await t.rejects(hub.publish(new Update('news', 'x'.repeat(500))))

  const [published, failed] = messages
  t.equal(published.hub, hub)
  t.equal(published.update, update)
  t.equal(published.id, id)
  t.type(published.duration, 'number')
  t.hasStrict(published.delivery, { connected: 0, matched: 0, received: 0 })
  t.equal(failed.error.code, 'MERCURE_TOO_LARGE')
})

t.test('fastify-turbo:broadcast tells of each outcome, with the fields of the release', async (t) => {
  const messages = messagesOf(t, 'fastify-turbo:broadcast')
  const app = await turboApp(t)
  app.post('/refused', (_request, reply) => reply.broadcast('news', stream.remove('row')).code(422).send())
  await app.inject({ method: 'POST', url: '/refused' })
  await app.turbo.broadcast('news', stream.remove('row'))
  await app.turbo.withoutBroadcasts(() => app.turbo.broadcast('news', stream.remove('row')))
  await t.rejects(app.turbo.broadcast('', stream.remove('row')))

  await until(() => messages.length >= 4)
  const { published, withheld, suppressed, failed } = Object.fromEntries(messages.map((message) => [message.outcome, message]))
  t.hasStrict(published, { hub: 'default', topics: ['news'], private: true })
  t.type(published.id, 'string')
  t.match(withheld.reason, /422/)
  t.equal(withheld.request.url, '/refused')
  t.equal(failed.error.code, 'MERCURE_INVALID_TOPIC')
  for (const message of [published, withheld, suppressed, failed]) t.type(message.duration, 'number')
})
