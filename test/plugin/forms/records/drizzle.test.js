import { eq } from 'drizzle-orm'
import { blob, integer, numeric, real, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { drizzle } from 'drizzle-orm/sqlite-proxy'
import { createInsertSchema } from 'drizzle-zod'
import { defineForm, field } from 'fastify-turbo'
import Database from 'libsql'
import t from 'tap'
import { z } from 'zod'
import { turboApp } from '../../../support/app.js'
import { post, serialize, templates, withoutRow } from '../support.js'

process.env.TZ = 'Europe/Berlin'

const orders = sqliteTable('orders', {
  id: integer().primaryKey(),
  title: text({ length: 40 }).notNull(),
  note: text(),
  status: text({ enum: ['open', 'paid'] }).notNull().default('open'),
  price: numeric(),
  weight: real(),
  serial: blob({ mode: 'bigint' }),
  urgent: integer({ mode: 'boolean' }),
  due: integer({ mode: 'timestamp_ms' }),
  lines: text({ mode: 'json' }).notNull(),
  version: integer().notNull().default(0)
})

const orderForm = defineForm({
  name: 'f',
  version: 'version',
  schema: createInsertSchema(orders, { lines: z.array(z.object({ item: z.string() })) }).omit({ id: true }),
  fields: { price: field.money({ currency: 'EUR' }) }
})

async function shop (t) {
  const sqlite = new Database(':memory:')
  t.teardown(() => sqlite.close())
  sqlite.exec(`create table orders (id integer primary key, title text not null, note text, status text not null, price text,
    weight real, serial blob, urgent integer, due integer, lines text not null, version integer not null)`)
  const db = drizzle(async (sql, params, method) => {
    const statement = sqlite.prepare(sql)
    return { rows: method === 'run' ? [statement.run(params)] : statement.raw().all(params) }
  })
  await db.insert(orders).values({
    title: ' Padded ',
    note: 'one\r\ntwo',
    price: '12345678901234567.80',
    weight: 0.1 + 0.2,
    serial: 2n ** 62n + 1n,
    due: new Date('2026-03-04T15:30:07.250Z'),
    lines: [{ id: 1, item: 'A', cost: 1 }, { id: 2, item: 'B', cost: 2 }]
  })

  const load = async () => (await db.select().from(orders))[0]
  const app = await turboApp(t, { templates })
  app.all('/', async (_request, reply) => {
    const order = await load()
    return reply.handleForm(orderForm, {
      view: 'form',
      initial: order,
      async onSuccess (_data, form) {
        await db.update(orders).set({ ...form.applyTo(order), version: order.version + 1 }).where(eq(orders.id, order.id))
        return '/'
      }
    })
  })
  return { load, open: async (changes) => serialize((await app.inject('/')).body, changes), save: (body) => post(app, body) }
}

t.test('a Drizzle row on SQLite is saved untouched, and then one column at a time', async (t) => {
  const { load, open, save } = await shop(t)
  const edits = [
    [{}, {}],
    [{ 'f[price]': '€12,345,678,901,234,567.9' }, { price: '12345678901234567.90' }],
    [{ 'f[due]': '2026-07-09' }, { due: new Date('2026-07-09T15:30:07.250Z') }],
    [{ 'f[serial]': '4611686018427387907' }, { serial: 2n ** 62n + 3n }],
    [{ 'f[urgent]': '1' }, { urgent: true }],
    [{ 'f[note]': '' }, { note: null }],
    [{ 'f[lines][1][item]': 'B2' }, { lines: [{ id: 1, item: 'A', cost: 1 }, { id: 2, item: 'B2', cost: 2 }] }]
  ]
  for (const [typed, changed] of edits) {
    const before = await load()
    await save(await open(typed))
    t.strictSame(await load(), { ...before, ...changed, version: before.version + 1 }, JSON.stringify(typed))
  }
})

t.test('of two people who edit one row, the second is told', async (t) => {
  const { load, open, save } = await shop(t)
  const [first, second] = [withoutRow(await open(), 'f[lines]', 0), await open({ 'f[title]': 'Mine' })]
  t.same([(await save(first)).statusCode, (await save(second)).statusCode], [303, 422])
  t.has(await load(), { title: ' Padded ', lines: [{ id: 2, item: 'B', cost: 2 }] })
})
