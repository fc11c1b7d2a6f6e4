import { closed } from '../../../hubs/http/failures.js'
import { type Engine, inTime } from '../shared/failures.js'

interface Result {
  rows: Array<{ answer?: string }>
}

interface Emitter {
  on (event: 'error', listener: () => void): unknown
  off (event: 'error', listener: () => void): unknown
}

interface PoolClient extends Emitter {
  query (text: string, values?: unknown[]): Promise<Result | Result[]>
  release (destroy?: boolean): void
}

/** What is used of a pg pool. */
export interface Pool extends Emitter {
  options?: { host?: string, port?: number, password?: unknown, connectionString?: string }
  connect (callback: (error: Error | undefined, client?: PoolClient) => void): Promise<PoolClient | undefined> | void
  end (): Promise<void>
}

/** A connection that breaks with nobody listening ends the process. The next query reports the outage. */
const ignore = (): void => {}

/** With a promise, the listener would come too late for an error that is read along with the connection's greeting. */
function borrow (pool: Pool): Promise<PoolClient> {
  return new Promise((resolve, reject) => {
    function take (client: PoolClient | undefined): void {
      if (client === undefined) return
      client.on('error', ignore)
      resolve(client)
    }
    // An app's wrapper of connect() may know only promises.
    pool.connect((error, client) => error ? reject(error) : take(client))?.then(take, reject)
  })
}

function giveBack (client: PoolClient, hasFailed: boolean): void {
  client.release(hasFailed)
  if (!hasFailed) client.off('error', ignore)
}

/** Runs statements on a pool, each within a time limit, and holds no connection between them. */
export class Database {
  readonly engine: Engine
  readonly #pool: Pool
  readonly #isOwn: boolean
  #isClosed = false

  constructor (pool: Pool, { isOwn }: { isOwn: boolean }) {
    this.engine = engineOf(pool)
    this.#pool = pool
    this.#isOwn = isOwn
    pool.on('error', ignore)
  }

  /** Gives the JSON in the `answer` column of the last statement, if it has a row. */
  async ask (text: string, values?: unknown[]): Promise<unknown> {
    const client = await this.#connect()
    let hasFailed = true
    try {
      const results = await inTime(client.query(text, values), this.engine)
      hasFailed = false
      const answer = [results].flat().at(-1)!.rows[0]?.answer
      return answer === undefined ? undefined : JSON.parse(answer)
    } finally {
      giveBack(client, hasFailed)
    }
  }

  async close (): Promise<void> {
    if (this.#isClosed) return
    this.#isClosed = true
    if (this.#isOwn) await inTime(this.#pool.end(), this.engine).catch(ignore)
    else this.#pool.off('error', ignore)
  }

  async #connect (): Promise<PoolClient> {
    if (this.#isClosed) throw closed(this.engine.name)
    const connecting = borrow(this.#pool)
    try {
      return await inTime(connecting, this.engine)
    } catch (error) {
      connecting.then((late) => giveBack(late, false), ignore)
      throw error
    }
  }
}

function engineOf ({ options = {} }: Pool): Engine {
  const url = URL.parse(options.connectionString ?? '')
  const address = url?.host || [options.host, options.port].filter(Boolean).join(':')
  return { name: address ? `Postgres at ${address}` : 'Postgres', password: url?.password || options.password }
}
