// A cursor stands for just what its subscriber has had.
import { Update } from 'fastify-turbo/mercure'
import t from 'tap'
import { listen, turboApp, until } from '../../support/app.js'
import { embeddedHub, hubPath, subscribe } from '../../support/hub.js'

const from = (cursor) => ({ 'last-event-id': cursor })

t.test('a cursor that the hub has not reached is unknown to it', async (t) => {
  const { hub, url } = await embeddedHub(t)
  await hub.publish(new Update('news', 'first'))
  const confirmationOf = async (cursor) => (await subscribe(t, `${url}?topic=news`, from(cursor))).headers['last-event-id']
  t.equal(await confirmationOf(hub.cursor), hub.cursor)
  t.equal(await confirmationOf(`${hub.cursor}99`), 'earliest')
})

t.test('a heartbeat does not move a cursor past updates that are still to be replayed', async (t) => {
  const { hub, url } = await embeddedHub(t, { heartbeat: 1 })
  // More than the sockets can hold, so the replay waits for its reader.
  const ids = []
  for (let count = 0; count < 240; count++) ids.push(await hub.publish(new Update('news', 'x'.repeat(100000))))
  const slow = await subscribe(t, `${url}?topic=news&heartbeat=cursor`, from('earliest'))
  slow.response.pause()

  const witness = await subscribe(t, `${url}?topic=other&heartbeat=cursor`)
  await until(() => witness.text.includes('id: '))
  t.ok(slow.events.length < ids.length, 'the heartbeat came during the replay')
  slow.response.resume()
  await until(() => slow.events.length === ids.length, 60000)

  const cursors = [...slow.text.matchAll(/^id: ?(.*)$/gm)].map(([, id]) => id)
  t.strictSame(cursors.slice(0, ids.length), ids)
})

t.test("a request's cursor is past an update that came before it within the same millisecond", async (t) => {
  const app = await turboApp(t)
  app.get('/', (_request, reply) => reply.addMercureLink({ lastEventId: true }).send())
  const origin = await listen(app)
  const cursorOfRequest = async () => /last-event-id="(.*?)"/.exec((await app.inject('/')).headers.link)[1]

  const now = Date.now()
  const clock = t.capture(Date, 'now', () => now)
  const before = await cursorOfRequest()
  await app.mercure.publish(new Update('news', 'between'))
  const after = await cursorOfRequest()
  clock.restore()

  await app.mercure.publish(new Update('news', 'last'))
  const replayFrom = async (cursor) => (await subscribe(t, `${origin}${hubPath}?topic=news`, from(cursor))).upTo('last')
  t.strictSame(await replayFrom(before), ['between'])
  t.strictSame(await replayFrom(after), [])
})
