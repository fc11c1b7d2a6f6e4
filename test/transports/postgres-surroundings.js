// What the app, or the people who run its database, do around a log in Postgres.
import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { createHelpers, stream } from 'fastify-turbo'
import pg from 'pg'
import { doctor } from '../plugin/tools/support.js'
import { until } from '../support/app.js'
import { failureOf, secret } from '../support/hub.js'
import { freshName, startNode } from './support.js'

const readyForQuery = 'Z\0\0\0\x05'

/** A way to Postgres. Once `isDoomed` is set, the next connection's greeting comes in one read with the news of its end. */
async function dooming (t, postgres, terminate) {
  const relay = { isDoomed: false, hasStruck: false }
  const server = createServer((client) => {
    const upstream = connect(postgres.port, '127.0.0.1')
    const isVictim = relay.isDoomed
    relay.isDoomed = false
    let held
    client.on('error', () => {}).pipe(upstream).on('error', () => {})
    upstream.on('data', (bytes) => {
      if (isVictim && !held && bytes.includes(readyForQuery)) {
        held = []
        terminate()
      }
      if (held) held.push(bytes)
      else client.write(bytes)
    })
    upstream.on('close', () => {
      client.end(Buffer.concat(held ?? []))
      relay.hasStruck ||= isVictim
    })
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => { server.close() })
  return Object.assign(relay, { url: postgres.url.replace(`:${postgres.port}`, `:${server.address().port}`) })
}

export function surroundings (t, postgres) {
  t.test('a connection that Postgres ends as soon as it has opened does not end the process', async (t) => {
    const name = freshName()
    const terminate = () => postgres.run('SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = $1', [name])
    const relay = await dooming(t, postgres, terminate)
    const node = await startNode(t, postgres.urlFor(name, `${relay.url}?application_name=${name}`))
    relay.isDoomed = true
    await terminate()
    await until(() => relay.hasStruck)
    await until(() => node.publish('after').catch(() => false))
    t.ok(await postgres.count(name))
  })

  t.test('a pool whose connect() the app has wrapped in an async function is used all the same', async (t) => {
    const table = freshName()
    const { client: pool } = postgres.client(t)
    const connectPlainly = pool.connect.bind(pool)
    pool.connect = async () => connectPlainly()
    await (await startNode(t, { client: pool, table })).publish('a')
    t.equal(await postgres.count(table), 1)
  })

  t.test("the log stays where it was opened, whatever search_path the app then sets on its pool's connections", async (t) => {
    const [table, tenant] = [freshName(), freshName()]
    await postgres.run(`CREATE SCHEMA ${tenant}`)
    const { client: pool } = postgres.client(t)
    const node = await startNode(t, { client: pool, table })
    const page = await (await startNode(t, postgres.urlFor(table))).listen()
    const enterTenant = (client) => client.query(`SET search_path = ${tenant}`)
    pool.on('connect', enterTenant)
    await enterTenant(pool)
    await node.publish('first')

    const transaction = await pool.connect()
    await node.app.turbo.broadcast('news', stream.remove('a'), { public: true, transaction }).finally(() => transaction.release())
    await page.upTo(String(stream.remove('a')))
    await node.publish('end')
    t.strictSame(await page.upTo('end'), ['first', String(stream.remove('a'))])
  })

  t.test('a log is found further along the search path, and made in a schema of any name', async (t) => {
    const [found, made] = [freshName(), freshName()]
    const schema = pg.escapeIdentifier('Ann\'s "own"')
    await startNode(t, postgres.urlFor(found))
    const { client } = postgres.client(t)
    await client.query(`CREATE SCHEMA ${schema}; SET search_path = ${schema}, public`)
    for (const table of [found, made]) await (await startNode(t, { client, table })).publish('a')
    t.strictSame([await postgres.count(found), await postgres.count(`${schema}.${made}`)], [1, 1])
  })

  t.test('a database that cannot hold every character is refused at start', async (t) => {
    await postgres.run("CREATE DATABASE narrow ENCODING 'LATIN1' TEMPLATE template0")
    const error = await failureOf(startNode(t, new URL('/narrow', postgres.url).href))
    t.match(error, { code: 'MERCURE_INVALID_CONFIG', message: /LATIN1.*UTF8/ })
  })

  t.test("a worker's transaction on a database with no log says how to make one", async (t) => {
    const transaction = new pg.Client(postgres.url)
    await transaction.connect()
    t.teardown(() => transaction.end())
    const { broadcast, hub } = createHelpers({ hub: { transport: postgres.urlFor(freshName()) }, onBroadcastError () {} })
    t.teardown(() => hub().close())
    const error = await failureOf(broadcast('news', stream.remove('a'), { transaction }))
    t.match(error, { code: 'MERCURE_INVALID_CONFIG', message: /_pending.*fastify-turbo sql/ })
  })

  t.test('the doctor finds that the pending table may not be written', async (t) => {
    const table = freshName()
    await startNode(t, postgres.urlFor(table))
    await postgres.run(`
      CREATE ROLE ${table} LOGIN PASSWORD 'plain-password';
      GRANT ALL ON ${table}, ${table}_head TO ${table};
      GRANT SELECT ON ${table}_pending TO ${table}`)
    const url = `postgres://${table}:plain-password@127.0.0.1:${postgres.port}/postgres?table=${table}`
    const report = await doctor({ MERCURE_TRANSPORT_URL: url, MERCURE_JWT_SECRET: secret })
    t.match(report, { status: 1, failures: [{ id: 'round-trip', code: 'MERCURE_UNAUTHORIZED' }] })
  })
}
