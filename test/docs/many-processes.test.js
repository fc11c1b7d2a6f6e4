import { drizzle } from 'drizzle-orm/node-postgres'
import { pgTable, serial, text } from 'drizzle-orm/pg-core'
import { Update } from 'fastify-turbo/mercure'
import t from 'tap'
import { bareApp, turboApp, until } from '../support/app.js'
import { examples } from '../support/docs.js'
import { needsPostgres, startPostgres } from '../support/engines/postgres.js'
import { needsRedis, startRedis } from '../support/engines/redis.js'
import { secret } from '../support/hub.js'
import { startNode, textsUpTo } from '../transports/support.js'

const { run, source } = examples('docs/many-processes.md')

t.test('many-processes.md: its variables put the log in Redis', needsRedis, async (t) => {
  const redis = await startRedis()
  t.teardown(() => redis.close())
  const lines = source('env').replace(/redis:\/\/.*/, redis.url).trim().split('\n')
  const app = await turboApp(t, { mercure: { env: Object.fromEntries(lines.map((line) => line.split('='))) } })
  await app.mercure.publish(new Update('a'))
  t.equal(await redis.count('turbo'), 1)
})

t.test('many-processes.md: its examples for Postgres reach a page on another process', needsPostgres, async (t) => {
  const postgres = await startPostgres()
  t.teardown(() => postgres.close())
  const { client: pool } = postgres.client(t)
  const url = postgres.urlFor('shop_log')
  await postgres.run('CREATE TABLE tasks (id serial PRIMARY KEY, title text)')
  const other = await startNode(t, url, {}, { templates: { 'row.eta': '<%= it.task.title %>' } })
  const page = await other.listen(undefined, { topic: '*', token: await other.hub.subscriberToken({ subscribe: '*' }) })

  const fastify = bareApp(t)
  await run('client', { fastify, pool, secret })
  await run('transaction', { fastify, pool, id: 1, title: 'by pg' })
  const taskTable = pgTable('tasks', { id: serial(), title: text() })
  const tasks = other.app.turbo.resource({ name: 'task', topic: 'board', target: 'tasks', partial: 'row' })
  t.match(await run('drizzle', { db: drizzle(pool), taskTable, tasks, title: 'by Drizzle' }, 'streams'), { action: 'append' })
  t.strictSame(await textsUpTo(page, 'by Drizzle'), ['by pg'])

  await run('worker', { process: { env: { DATABASE_URL: url } } })
  t.ok(await until(() => page.text.includes('action="refresh"')))
})
