import { closed } from '../../../hubs/http/failures.js'
import { type Engine, engineFailure, inTime } from '../shared/failures.js'

/** What is used of an ioredis client. */
export interface Client {
  status: string
  options: { host?: string, port?: number, path?: string, password?: string, keyPrefix?: string }
  stream?: { unref (): void, destroy (): void }
  duplicate (overrides: object): Client
  connect (): Promise<void>
  disconnect (): void
  call (command: string, args: Array<string | number>): Promise<unknown>
  subscribe (channel: string): Promise<unknown>
  on (event: string, listener: (error: Error) => void): unknown
}

/** A command that ioredis kept for later could arrive after those that were sent in its place. */
const overrides = {
  lazyConnect: true,
  enableOfflineQueue: false,
  autoResendUnfulfilledCommands: false,
  enableAutoPipelining: false,
  enableReadyCheck: false,
  retryStrategy: null,
  sentinelRetryStrategy: null,
  reconnectOnError: null,
  keepAlive: 30000,
  disconnectTimeout: 0,
  keyPrefix: ''
}

/** One connection with the settings of a client. It is made when it is needed, and again after any failure. */
export class Connection {
  readonly #model: Client
  readonly #engine: Engine
  readonly #prepare: ((client: Client) => Promise<unknown>) | undefined
  #current: { client: Client, ready: Promise<void> } | undefined
  #isClosed = false

  constructor (model: Client, engine: Engine, prepare?: (client: Client) => Promise<unknown>) {
    this.#model = model
    this.#engine = engine
    this.#prepare = prepare
  }

  async use<Result> (work: (client: Client) => Promise<Result>): Promise<Result> {
    if (this.#isClosed) throw closed(this.#engine.name)
    if (this.#current === undefined || this.#current.client.status === 'end') {
      const client = this.#model.duplicate(overrides)
      this.#current = { client, ready: this.#connect(client) }
    }

    const { client, ready } = this.#current
    try {
      return await inTime(ready.then(() => work(client)), this.#engine)
    } catch (error) {
      // After a failover, this connection may lead to a replica or to nothing.
      if (this.#current?.client === client) this.drop()
      throw engineFailure(error, this.#engine)
    }
  }

  drop (): void {
    this.#current?.client.disconnect()
    this.#current = undefined
  }

  close (): void {
    this.#isClosed = true
    this.drop()
  }

  async #connect (client: Client): Promise<void> {
    // Only this event says why a connection failed, or that the URL's database does not exist.
    let failure: Error | undefined
    client.on('error', (error) => { failure ??= error })
    await client.connect().catch((error: Error) => { failure ??= error })
    if (failure) throw failure
    client.stream?.unref()
    await this.#prepare?.(client)
  }
}
