import { Update } from 'fastify-turbo/mercure'
import pg from 'pg'
import t from 'tap'
import { cli } from '../plugin/tools/support.js'
import { certificate, needsOpenssl } from '../support/certificate.js'
import { needsPgBouncer, needsPostgres, startPgBouncer, startPostgres } from '../support/engines/postgres.js'
import { failureOf } from '../support/hub.js'
import { everyLog } from './every-log.js'
import { faults } from './faults.js'
import { key, readsFormat1, record } from './format-1.js'
import { numbering } from './postgres-numbering.js'
import { surroundings } from './postgres-surroundings.js'
import { sharedLog } from './shared-log.js'
import { starting } from './starting.js'
import { freshName, numbered, startNode } from './support.js'

t.test('Postgres', { ...needsPostgres, ...needsOpenssl, timeout: 240000 }, async (t) => {
  const tls = certificate(t)
  const postgres = await startPostgres({ tls })
  t.teardown(() => postgres.close())

  everyLog(t, () => postgres.urlFor(freshName()))
  sharedLog(t, postgres)
  faults(t, postgres)
  starting(t, postgres, tls)
  numbering(t, postgres)
  surroundings(t, postgres)

  t.test('through PgBouncer in transaction mode', needsPgBouncer, async (t) => {
    const bouncer = await startPgBouncer(postgres)
    t.teardown(() => bouncer.close())
    everyLog(t, () => postgres.urlFor(freshName(), bouncer.url))
  })

  readsFormat1(t, postgres, async (name, records) => {
    await postgres.run(`
      CREATE TABLE ${name}_head (
        only_row boolean PRIMARY KEY DEFAULT true, format integer, epoch text, sequence bigint, stamp text, bytes bigint
      );
      CREATE TABLE ${name} (sequence bigint PRIMARY KEY, stamp text, follows text, key text, bytes_before bigint, record text);
      CREATE TABLE ${name}_pending (id bigint GENERATED ALWAYS AS IDENTITY, key text, record text);
      INSERT INTO ${name}_head VALUES (true, 1, 'e', ${records.length}, 's', 1000)`)
    for (const [index, text] of records.entries()) {
      await postgres.run(`INSERT INTO ${name} VALUES ($1, 's', $2, $3, $4, $5)`, [index + 1, index ? 's' : 'e', index, index * 200, text])
    }
  })

  t.test('a log is written in format 1', async (t) => {
    const name = freshName()
    const node = await startNode(t, postgres.urlFor(name))
    await node.hub.publish(Update.from(record))
    const [{ epoch, stamp, ...head }] = await postgres.run(`SELECT * FROM ${name}_head`)
    t.strictSame(head, { only_row: true, format: 1, sequence: '1', bytes: String(Buffer.byteLength(record)) })
    t.strictSame(await postgres.run(`SELECT * FROM ${name}`), [{ sequence: '1', stamp, follows: epoch, key, bytes_before: '0', record }])
  })

  t.test("a URL may name its host in the query, as one for a socket does, and settings may hold both engines' names", async (t) => {
    const table = freshName()
    const url = `${postgres.url.replace(/@.*\//, '@/')}?host=127.0.0.1&port=${postgres.port}`
    await (await startNode(t, { url, table, prefix: 'shop' })).publish('a')
    t.equal(await postgres.count(table), 1)
  })

  t.test('a user who may create no table is told what to do, and works on the tables of the printed SQL', async (t) => {
    await postgres.run("CREATE SCHEMA shop; CREATE ROLE plain LOGIN PASSWORD 'plain-password'; GRANT USAGE ON SCHEMA shop TO plain")
    const url = `postgresql://plain:plain-password@127.0.0.1:${postgres.port}/postgres?table=shop.order`
    t.match(await failureOf(startNode(t, url)), { code: 'MERCURE_UNAUTHORIZED', message: /fastify-turbo sql/ })

    await postgres.run((await cli(['sql', '--table', 'shop.order'])).stdout)
    await postgres.run('GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA shop TO plain')
    const node = await startNode(t, url)
    await node.publish('end')
    t.strictSame(await (await node.listen('earliest')).upTo('end'), [])
  })

  t.test('pools whose transactions are serializable, and whose parsers are their own, share a log', async (t) => {
    const table = freshName()
    const options = { options: '-c default_transaction_isolation=serializable', types: { getTypeParser: () => (text) => text } }
    const pools = numbered(3).map(() => new pg.Pool({ connectionString: postgres.url, ...options }))
    t.teardown(() => Promise.all(pools.map((pool) => pool.end())))
    const nodes = await Promise.all(pools.map((client) => startNode(t, { client, table })))
    await Promise.all(nodes.map(async (node) => {
      for (const data of numbered(20)) await node.publish(data)
    }))
    t.equal(await postgres.count(table), 60)
  })
})
