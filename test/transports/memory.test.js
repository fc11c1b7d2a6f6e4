import t from 'tap'
import { listen, turboApp, until } from '../support/app.js'
import { everyLog } from './every-log.js'
import { startNode } from './support.js'

everyLog(t, () => 'memory')

const advice = /seems to run several.*MERCURE_TRANSPORT_URL/

async function nextMillisecond () {
  const now = Date.now()
  await until(() => Date.now() > now)
}

t.test('a hub that meets the cursor of a later one says so once, but not one from before a restart', async (t) => {
  const earlier = await startNode(t)
  await nextMillisecond()
  const later = await startNode(t)
  await later.listen(earlier.hub.cursor)
  t.equal(later.warnings(), '')
  for (let times = 0; times < 2; times++) await earlier.listen(later.hub.cursor)
  t.match(earlier.warnings().split('\n'), { length: 1, 0: advice })
})

t.test('processes with no secret in common notice each other by their pages, but not by one from before a restart', async (t) => {
  async function start () {
    const app = await turboApp(t, { templates: { 'page.eta': "<%~ turboStreamFrom('news') %>" } })
    app.get('/', (request, reply) => reply.view('page'))
    await listen(app)
    return app
  }
  const listFrom = async (app) => /[\w-]{20,}\.\w+\.[\w-]{43}/.exec((await app.inject('/')).body)[0]
  const present = (app, list) => app.inject({ method: 'POST', url: '/_turbo/live?hub=default', payload: [list] })
  const isNoticed = (app) => app.logs.some(({ msg }) => advice.test(msg))

  const one = await start()
  const old = await listFrom(one)
  const two = await start()
  t.equal((await present(two, old)).statusCode, 403)
  t.notOk(isNoticed(two))
  await nextMillisecond()
  await present(two, await listFrom(one))
  t.ok(isNoticed(two))
})
