import { MercureError } from '../../../errors.js'
import type { HubLike } from '../../../hubs/hub-interface.js'
import { invalidConfig } from '../../../settings.js'
import { newEventId } from '../../../updates/event-id.js'
import type { Update } from '../../../updates/update.js'
import { itemFor } from '../shared/record.js'
import type { Store } from '../shared/store.js'
import { PostgresStore, undefinedTable } from './postgres-store.js'

interface Queryable {
  query (text: string, values: string[]): PromiseLike<unknown>
}

/** A pg client in a transaction, anything with its `query()`, or a transaction of Drizzle on pg. */
export type Transaction = Queryable | { rollback (): never, execute: unknown }

/** What a hub whose log is in Postgres lets a transaction write with. */
interface Access {
  store: PostgresStore
  /** Throws for an update that the hub would not publish. */
  check (update: Update): void
}

const accesses = new WeakMap<HubLike, Access>()

/** Lets transactions write to a hub's log, if that is in Postgres. */
export function allowTransactions (hub: HubLike, store: Store, check: Access['check']): void {
  if (store instanceof PostgresStore) accesses.set(hub, { store, check })
}

/** The client that runs a transaction's statements, if it is of a kind that has one. */
export function clientOf (transaction: unknown): Queryable | undefined {
  const drizzleClient = (transaction as { session?: { client?: unknown } } | null | undefined)?.session?.client
  return [transaction, drizzleClient].find(canQuery)
}

const canQuery = (value: unknown): value is Queryable =>
  typeof (value as Partial<Queryable> | null | undefined)?.query === 'function'

/**
 * Adds an update to the log as a part of the app's transaction, and resolves to its id. The first statement is sent
 * before this returns, so it is ahead of a COMMIT that does not wait for it.
 */
export async function publishWithin (
  hub: HubLike,
  transaction: unknown,
  update: Update | undefined | Promise<Update | undefined>
): Promise<string | undefined> {
  // It may fail to render before it is awaited, or when it never will be.
  if (update instanceof Promise) update.catch(() => {})
  const access = accesses.get(hub)
  if (access === undefined) {
    throw invalidConfig('A broadcast can be part of a transaction only where the hub keeps its log in Postgres', 'Set mercure.transport to that database and leave MERCURE_URL unset, or broadcast after the commit')
  }
  const client = checkedClient(transaction)
  if (!(update instanceof Promise)) return update && insert(client, access, update)

  // By the time that a template has finished, the client may be in another transaction, or in none.
  const [began] = rowsOf(await client.query('SELECT txid_current()::text AS id', []))
  const rendered = await update
  return rendered && insert(client, access, rendered, began!.id)
}

function checkedClient (transaction: unknown): Queryable {
  const client = clientOf(transaction)
  if (client === undefined) {
    throw new TypeError('The transaction option takes a pg client, a Drizzle transaction, or an object with query(text, values)')
  }
  if ('totalCount' in client) {
    throw new TypeError('The transaction option was given a pool, which is in no transaction; give the client that ran BEGIN')
  }
  return client
}

async function insert (client: Queryable, access: Access, update: Update, transactionId?: string): Promise<string> {
  access.check(update)
  const id = update.id ?? newEventId()
  const { key, record } = itemFor(update, id)
  const { pending } = access.store.tables
  const text = `INSERT INTO ${pending} (key, record) SELECT $1::text, $2::text`
  const explain = (error: unknown): never => {
    if ((error as { code?: string } | undefined)?.code !== undefinedTable) throw error
    throw invalidConfig(`This transaction's database has no table ${pending}`, 'Keep the log in that database, and create its tables first: start the app, or run what "npx fastify-turbo sql" prints')
  }
  if (transactionId === undefined) {
    await Promise.resolve(client.query(text, [key, record])).catch(explain)
    return id
  }

  const guarded = `${text} WHERE txid_current()::text = $3 RETURNING key AS id`
  const result = await Promise.resolve(client.query(guarded, [key, record, transactionId])).catch(explain)
  if (rowsOf(result).length > 0) return id
  throw new MercureError('MERCURE_ABORTED', "The transaction ended before its broadcast's template had finished", {
    hint: 'Await the broadcast between BEGIN and COMMIT'
  })
}

/** Some wrappers of pg give the rows alone. */
function rowsOf (result: unknown): Array<{ id: string }> {
  return Array.isArray(result) ? result : (result as { rows: Array<{ id: string }> }).rows
}
