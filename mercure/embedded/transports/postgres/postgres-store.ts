import { invalidConfig } from '../../../settings.js'
import { engineFailure, otherFormat } from '../shared/failures.js'
import { type Item, newStamp, type Page, type Retention, type Store, storeFormat } from '../shared/store.js'
import type { Database } from './database.js'
import { appendSql, beginSql, createSql, inSchema, insertSql, numberSql, placeSql, readSql, type Tables } from './sql.js'

export const undefinedTable = '42P01'
const uniqueViolation = '23505'

/**
 * A log in Postgres. Readers poll: LISTEN would take a connection from the pool for good and fails behind PgBouncer,
 * and NOTIFY makes all the transactions that use it commit one at a time.
 */
export class PostgresStore implements Store {
  readonly name: string
  readonly pollInterval = 50
  readonly #database: Database
  readonly #retention: Retention
  #tables: Tables
  #isLocated = false
  #wake: (() => void) | undefined

  constructor (database: Database, tables: Tables, retention: Retention) {
    this.name = database.engine.name
    this.#tables = tables
    this.#database = database
    this.#retention = retention
  }

  get tables (): Tables {
    return this.#tables
  }

  async append (items: Item[]): Promise<void> {
    if (!this.#isLocated) await this.#locate()
    const isAppended = await this.#appendDirectly(items)
    if (!isAppended) await this.#appendBehindPending(items)
  }

  async read (after: number): Promise<Page> {
    if (!this.#isLocated) await this.#locate()
    const look = (): Promise<Page & { hasPending: boolean }> => this.#askHead(readSql(this.#tables), [after])
    const page = await look()
    if (!page.hasPending) return page
    // These are from the app's own transactions, or from a process that died between its two steps.
    const firstPending = await this.#numberPending()
    // A batch is read before the next is numbered, or a large transaction could trim the log past its readers.
    if (firstPending !== null) this.#wake?.()
    return look()
  }

  /** Postgres tells of nothing. This only spares a reader the wait between two batches of a backlog. */
  watch (wake: () => void): void {
    this.#wake = wake
  }

  async restart (epoch: string): Promise<void> {
    await this.#ask(beginSql(this.#tables, newStamp(), epoch))
  }

  close (): Promise<void> {
    return this.#database.close()
  }

  /** The app may go on to change `search_path` on its pool's connections, which must not lead to another log. */
  async #locate (): Promise<void> {
    const place = await this.#ask(placeSql, [this.#tables.head]) as { schema: string | null, encoding: string }
    // SQL_ASCII keeps any bytes as they come.
    if (place.encoding !== 'UTF8' && place.encoding !== 'SQL_ASCII') {
      throw invalidConfig(`The database in ${this.name} has the encoding ${place.encoding}, which cannot hold every update`, 'Keep the log in a database whose encoding is UTF8')
    }
    this.#tables = inSchema(this.#tables, place.schema)
    this.#isLocated = true
  }

  /** Says whether it could. If not, it has written nothing. */
  async #appendDirectly (items: Item[]): Promise<boolean> {
    const keys = items.map(({ key }) => key)
    if (new Set(keys).size < keys.length) return false

    const records = items.map(({ record }) => record)
    const offsets = []
    let bytes = 0
    for (const record of records) {
      offsets.push(bytes)
      bytes += Buffer.byteLength(record)
    }

    try {
      const values = [keys, records, offsets, bytes, newStamp()]
      return await this.#database.ask(appendSql(this.#tables, this.#retention), values) === true
    } catch (error) {
      const { code } = error as { code?: string }
      if (code === uniqueViolation || code === undefinedTable) return false
      throw engineFailure(error, this.#database.engine)
    }
  }

  async #appendBehindPending (items: Item[]): Promise<void> {
    const columns = [items.map(({ key }) => key), items.map(({ record }) => record)]
    const lastId = await this.#ask(insertSql(this.#tables), columns) as number
    // More than one batch may be waiting ahead of these.
    let firstPending = 0
    while (firstPending <= lastId) firstPending = await this.#numberPending() ?? Infinity
  }

  /** Numbers one batch, and gives the id of the first row that still waits. */
  async #numberPending (): Promise<number | null> {
    const text = numberSql(this.#tables, newStamp(), this.#retention)
    const { firstPending } = await this.#askHead<{ firstPending: number | null }>(text)
    return firstPending
  }

  /** Runs a statement that answers from the log's head, which it makes if there is none. */
  async #askHead<Answer> (text: string, values?: unknown[]): Promise<Answer> {
    let answer = await this.#ask(text, values)
    if (answer === undefined) {
      await this.#ask(beginSql(this.#tables, newStamp()))
      answer = await this.#ask(text, values)
    }
    if (answer === undefined) throw engineFailure(`${this.#tables.head} shows no row`, this.#database.engine)
    const { format } = answer as { format: number }
    if (format !== storeFormat) throw otherFormat(format, this.#database.engine)
    return answer as Answer
  }

  /** Tables are created only when one is missing, so a user who may not create any can use those of a migration. */
  async #ask (text: string, values?: unknown[]): Promise<unknown> {
    try {
      return await this.#database.ask(text, values).catch(async (error: { code?: string }) => {
        if (error.code !== undefinedTable) throw error
        await this.#database.ask(createSql(this.#tables))
        return this.#database.ask(text, values)
      })
    } catch (error) {
      throw engineFailure(error, this.#database.engine)
    }
  }
}
