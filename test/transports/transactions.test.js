import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { drizzle } from 'drizzle-orm/node-postgres'
import { integer, pgTable, text } from 'drizzle-orm/pg-core'
import { partial, stream } from 'fastify-turbo'
import pg from 'pg'
import t from 'tap'
import { turboApp, until } from '../support/app.js'
import { needsPgBouncer, needsPostgres, startPgBouncer, startPostgres } from '../support/engines/postgres.js'
import { failureOf, secret } from '../support/hub.js'
import { freshName, numbered, startNode, textsUpTo } from './support.js'

const templates = { 'task.eta': '<%= it.task.title %>', 'slow.eta': '<%= await it.text %>' }
const append = (text) => stream.append('list', text)

/** An app that writes, and a page that listens on another node. */
async function site (t, postgres, url, options = {}) {
  const table = freshName()
  const pool = new pg.Pool({ connectionString: url })
  const clients = []
  t.teardown(() => Promise.all([pool, ...clients].map((each) => each.end())))
  const page = await (await startNode(t, postgres.urlFor(table, url))).listen()
  const app = await turboApp(t, { templates, mercure: { transport: { client: pool, table }, jwt: { secret } }, ...options })
  const send = (content, transaction) => app.turbo.broadcast('news', append(content), { public: true, transaction })
  await postgres.run(`CREATE TABLE ${table}_tasks (id integer PRIMARY KEY, title text)`)

  return {
    app,
    pool,
    table,
    send,
    tasks: app.turbo.resource({ name: 'task', topic: 'news', target: 'list', partial: 'task', public: true }),
    async begin () {
      const client = new pg.Client(url)
      clients.push(client)
      await client.connect()
      await client.query('BEGIN')
      return client
    },
    /** All that the page has had so far. */
    async heard () {
      const mark = `mark ${freshName()}`
      await send(mark)
      return (await textsUpTo(page, mark)).filter((text) => !text.startsWith('mark '))
    },
    page
  }
}

function promises (t, postgres, url) {
  t.test('a broadcast is delivered when its transaction commits, and not before', async (t) => {
    const { begin, send, heard, page } = await site(t, postgres, url)
    const client = await begin()
    await send('first', client)
    await send('second', client)
    t.strictSame(await heard(), [], 'and an open transaction holds up no other broadcast')
    await client.query('COMMIT')
    t.match(await textsUpTo(page, 'second'), { length: 2, 0: /^mark/, 1: 'first' })
  })

  t.test('a broadcast is not delivered when its transaction or savepoint is rolled back, or fails', async (t) => {
    const { begin, send, heard } = await site(t, postgres, url)
    const [undone, failing, partly] = [await begin(), await begin(), await begin()]
    await send('rolled back', undone)
    await undone.query('ROLLBACK')
    await send('failed', failing)
    await failureOf(failing.query('SELECT 1 / 0'))
    await failing.query('COMMIT')
    await send('kept', partly)
    await partly.query('SAVEPOINT here')
    await send('undone', partly)
    await partly.query('ROLLBACK TO here; COMMIT')
    t.strictSame(await heard(), ['kept'])
  })

  t.test('a transaction that commits after a later one is not lost', async (t) => {
    const { begin, send, heard } = await site(t, postgres, url)
    const [slow, quick] = [await begin(), await begin()]
    await send('slow', slow)
    await send('quick', quick)
    await quick.query('COMMIT')
    t.strictSame(await heard(), ['quick'])
    await slow.query('COMMIT')
    t.strictSame(await heard(), ['quick', 'slow'])
  })

  t.test('transactions that wrote one row arrive in the order of their writes', async (t) => {
    const { begin, send, heard, table } = await site(t, postgres, url)
    await postgres.run(`INSERT INTO ${table}_tasks VALUES (-1)`)
    await Promise.all(numbered(4).map(async () => {
      const client = await begin()
      for (let round = 0; round < 25; round++) {
        const { rows } = await client.query(`UPDATE ${table}_tasks SET id = id + 1 RETURNING id`)
        await send(String(rows[0].id), client)
        await client.query('COMMIT; BEGIN')
      }
    }))
    t.strictSame(await heard(), numbered(100))
  })

  t.test('a process that is killed just after its commit has broadcast, and one killed just before has not', async (t) => {
    const { table, page } = await site(t, postgres, url)
    const env = { DATABASE_URL: url, MERCURE_TRANSPORT_URL: postgres.urlFor(table, url) }
    for (const text of ['open', 'committed']) {
      const child = spawn(process.execPath, [join(import.meta.dirname, 'killed-after-commit.js'), text], { env, timeout: 60000 })
      t.strictSame(await once(child, 'exit'), [null, 'SIGKILL'])
    }
    t.strictSame(await textsUpTo(page, 'committed'), [])
  })

  t.test("a resource broadcasts within Drizzle's transaction, and gives its streams", async (t) => {
    const { app, pool, table, tasks, heard } = await site(t, postgres, url)
    const rows = pgTable(`${table}_tasks`, { id: integer(), title: text() })
    const create = (id, title, finish) => drizzle(pool).transaction(async (transaction) => {
      const [task] = await transaction.insert(rows).values({ id, title }).returning()
      const streams = await tasks.created(task, { transaction })
      finish?.(transaction)
      return streams
    })
    await failureOf(create(1, 'undone', (transaction) => transaction.rollback()))
    t.match(await app.turbo.renderStreams(await create(2, 'kept')), '<template>kept</template>')
    t.strictSame(await heard(), ['kept'])
  })
}

t.test('transactions', { ...needsPostgres, timeout: 240000 }, async (t) => {
  const postgres = await startPostgres()
  t.teardown(() => postgres.close())
  promises(t, postgres, postgres.url)

  t.test('through PgBouncer in transaction mode', needsPgBouncer, async (t) => {
    const bouncer = await startPgBouncer(postgres)
    t.teardown(() => bouncer.close())
    promises(t, postgres, bouncer.url)
  })

  t.test('a broadcast that is not awaited still shares the fate of its transaction', async (t) => {
    const { begin, send, tasks, heard } = await site(t, postgres, postgres.url)
    for (const ending of ['ROLLBACK', 'COMMIT']) {
      const [one, two] = [await begin(), await begin()]
      send(ending, one)
      await one.query(ending)
      tasks.updated({ id: 1, title: `task ${ending}` }, { transaction: two })
      await two.query(ending)
    }
    t.strictSame(await heard(), ['COMMIT', 'task COMMIT'])
  })

  t.test('the transaction decides, and not the reply', async (t) => {
    const { app, begin, send, tasks, heard } = await site(t, postgres, postgres.url, { broadcasts: { trackRequests: true } })
    app.post('/', async (request, reply) => {
      const transaction = await begin()
      await send('tracked', transaction)
      await tasks.created({ id: 1, title: 'resource' }, { reply, transaction })
      reply.broadcast('news', append('reply'), { public: true, transaction })
      await transaction.query('COMMIT')
      throw new Error('after the commit')
    })
    t.equal((await app.inject({ method: 'POST', url: '/' })).statusCode, 500)
    t.strictSame(await heard(), ['tracked', 'resource', 'reply'])
  })

  t.test('a template that awaits is written in its own transaction, or not at all', async (t) => {
    const { begin, send, heard } = await site(t, postgres, postgres.url)
    const client = await begin()
    const rowsAlone = { query: async (text, values) => (await client.query(text, values)).rows }
    await send(partial('slow', { text: Promise.resolve('in time') }), rowsAlone)
    await client.query('COMMIT; BEGIN')

    let finish
    const late = send(partial('slow', { text: new Promise((resolve) => { finish = resolve }) }), client)
    await client.query('ROLLBACK')
    finish('too late')
    t.match(await failureOf(late), { code: 'MERCURE_ABORTED', message: /Await the broadcast/ })
    t.strictSame(await heard(), ['in time'])
  })

  t.test('a large transaction arrives whole and in order, and privately by default', async (t) => {
    const { app, begin, send, page } = await site(t, postgres, postgres.url)
    const transaction = await begin()
    await app.turbo.broadcast('news', append('private'), { transaction })
    await app.turbo.withoutBroadcasts(() => send('suppressed', transaction))
    for (const text of [...numbered(450), 'end']) await send(text, transaction)
    await transaction.query('COMMIT')
    t.strictSame(await textsUpTo(page, 'end'), numbered(450))
  })

  t.test('what cannot be written rejects, so that the transaction can be rolled back', async (t) => {
    const reported = []
    const { begin, send, tasks, pool, heard } = await site(t, postgres, postgres.url, { onBroadcastError: (error) => reported.push(error) })
    const transaction = await begin()
    t.match(await failureOf(send('a', pool)), { name: 'TypeError', message: /given a pool/ })
    t.match(await failureOf(send('a', drizzle(pool))), { name: 'TypeError', message: /given a pool/ })
    t.match(await failureOf(send('a', true)), { name: 'TypeError', message: /takes a pg client/ })
    t.equal((await failureOf(send('x'.repeat(2000000), transaction))).code, 'MERCURE_TOO_LARGE')
    t.match(await failureOf(tasks.updated({ title: 'a' }, { transaction })), { message: /has no id/ })
    await until(() => reported.length === 5)
    await transaction.query('COMMIT')
    t.strictSame(await heard(), [])
  })
})

t.test('a hub whose log is not in Postgres refuses a transaction', async (t) => {
  const { turbo } = await turboApp(t)
  const failure = await failureOf(turbo.broadcast('news', append('a'), { transaction: { query: () => t.fail('queried') } }))
  t.match(failure, { code: 'MERCURE_INVALID_CONFIG', message: /log in Postgres/ })
})

t.test("a resource that is an ORM's hook broadcasts as usual beside that ORM's own kind of transaction, and warns once", async (t) => {
  const node = await startNode(t, 'memory', {}, { templates })
  const page = await node.listen()
  const tasks = node.app.turbo.resource({ name: 'task', topic: 'news', target: 'list', partial: 'task', public: true })
  for (const title of ['a', 'end']) t.equal(tasks.created({ id: 1, title }, { transaction: { id: 'of Sequelize' } }).action, 'append')
  t.strictSame(await textsUpTo(page, 'end'), ['a'])
  t.match(node.warnings().split('\n'), { length: 1, 0: /does not wait for the commit/ })
})
