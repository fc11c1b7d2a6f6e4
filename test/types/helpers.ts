import type { NodePgDatabase } from 'drizzle-orm/node-postgres'
import Fastify from 'fastify'
import turbo, { createHelpers, defineForm, field, stream } from 'fastify-turbo'
import type { CreateForm, Disconnect, PresentUser, RenderPage, Streams, Url } from 'fastify-turbo'
import { Redis } from 'ioredis'

const settings = { origin: new URL('https://example.com'), forms: { locale: 'de' }, methodOverride: true }
const app = Fastify()
await app.register(turbo, settings)
const taskForm = defineForm({ urgent: false }, () => ({ fields: { title: field.text() } }))

async function service ({ renderPage, createForm, url }: { renderPage: RenderPage, createForm: CreateForm, url: Url }): Promise<string[]> {
  const form = await createForm(taskForm, { options: { urgent: true } }).submit({})
  // @ts-expect-error: a form that may be invalid has a draft
  form.data.title.trim()
  // @ts-expect-error: the definition has no such option
  createForm(taskForm, { options: { late: true } })
  // @ts-expect-error: an origin is text or a URL
  url('task', {}, { origin: 443 })
  // @ts-expect-error: a page needs a name
  await renderPage({})
  return [await renderPage('page', { form }), url('task', { id: 7 }, { origin: 'https://a.example' }), form.valid ? form.data.title : '']
}

await service(app.turbo)
await service(createHelpers(settings))
await service({ renderPage: async (name) => name, url: (name) => name, createForm: app.createForm })

interface Member { name: string }

app.turbo.presence<Member>('board', ({ users }) => stream.update('online', users.map(({ payload }) => payload?.name).join()))
app.turbo.presence(['board', 7], async ({ topic }) => { app.log.info(topic) }, { hub: 'near' })
// @ts-expect-error: the function gives streams or nothing
app.turbo.presence('board', ({ users }) => users.length)
const members: Array<PresentUser<Member>> = await app.turbo.whoIsOn<Member>(['board', 7])
// @ts-expect-error: a user may have no payload
members.map(({ payload }) => payload.name)
// @ts-expect-error: a worker serves no pages, so it knows of no users
await createHelpers().whoIsOn('board')

const disconnect: Disconnect = createHelpers({ hub: { transport: process.env.DATABASE_URL } }).disconnect
await Promise.all([disconnect('ann'), disconnect(7), app.turbo.disconnect(7n, { hub: 'near' })])
// @ts-expect-error: it takes the id, and not the user
await disconnect({ id: 7 })

// pg ships no types of its own.
interface PoolClient { query (text: string, values?: unknown[]): Promise<{ rows: unknown[] }> }
declare const pool: { connect (): Promise<PoolClient>, readonly totalCount: number }
declare const db: NodePgDatabase
await app.register(turbo, { mercure: { transport: { client: pool, table: 'shop_log' }, presence: { linger: 2 } } })
await app.register(turbo, { mercure: { transport: new Redis() } })
const tasks = app.turbo.resource<{ id: number }>({ name: 'task', topic: 'board', target: 'tasks', partial: 'row' })
await app.turbo.broadcast('board', stream.refresh(), { transaction: await pool.connect() })
const written: Promise<Streams> = db.transaction((transaction) => tasks.created({ id: 1 }, { transaction }))
const atOnce: Streams = tasks.created({ id: 1 })
await app.turbo.renderStreams([await written, atOnce])
// @ts-expect-error: a transaction has query()
await app.turbo.broadcast('board', stream.refresh(), { transaction: {} })
