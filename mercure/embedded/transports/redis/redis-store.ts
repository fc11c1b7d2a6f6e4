import { createHash } from 'node:crypto'
import { type Engine, otherFormat } from '../shared/failures.js'
import { type Item, newStamp, type Page, type Retention, type Store, storeFormat } from '../shared/store.js'
import { type Client, Connection } from './connection.js'
import { appendScript, readScript, restartScript } from './scripts.js'

type StoredEntry = [sequence: string, stamp: string, follows: string, record: string]
type ReadAnswer = [epoch: string, sequence: string, stamp: string, entries: StoredEntry[]]

const digests = new Map(
  [appendScript, readScript, restartScript].map((script) => [script, createHash('sha1').update(script).digest('hex')])
)

/** How long to wait before trying again to subscribe, in milliseconds. */
const resubscribeAfter = 2000

/** A log in a Redis stream. Pub/sub can drop messages, so it only wakes a reader that polls anyway. */
export class RedisStore implements Store {
  readonly name: string
  readonly pollInterval = 100
  readonly #model: Client
  readonly #engine: Engine
  readonly #keys: [head: string, log: string, keys: string]
  readonly #retention: Retention
  readonly #commands: Connection
  #wakeUps: Connection | undefined
  #subscribedAt = -Infinity

  /** `model` gives its settings to connections of the store's own, and is itself never used. */
  constructor (model: Client, prefix: string, retention: Retention) {
    const { host, port, path, password, keyPrefix = '' } = model.options
    const start = keyPrefix + prefix
    this.name = `Redis at ${path ?? `${host}:${port}`}`
    this.#model = model
    this.#engine = { name: this.name, password }
    this.#keys = [`${start}:head`, `${start}:log`, `${start}:keys`]
    this.#retention = retention
    this.#commands = new Connection(model, this.#engine)
  }

  async append (items: Item[]): Promise<void> {
    const { count, bytes } = this.#retention
    await this.#run(appendScript, [count, bytes, ...items.flatMap(({ key, record }) => [key, record])])
  }

  async read (after: number): Promise<Page> {
    const [epoch, newest, newestStamp, entries] = await this.#run(readScript, [after]) as ReadAnswer
    this.#keepSubscribed()
    return {
      epoch,
      newest: { sequence: Number(newest), stamp: newestStamp },
      entries: entries.map(([sequence, stamp, follows, record]) => ({
        sequence: Number(sequence),
        stamp,
        follows,
        record
      }))
    }
  }

  async restart (epoch: string): Promise<void> {
    await this.#run(restartScript, [epoch])
  }

  watch (wake: () => void): void {
    this.#wakeUps = new Connection(this.#model, this.#engine, (client) => {
      client.on('message', wake)
      return client.subscribe(this.#keys[1])
    })
  }

  async close (): Promise<void> {
    this.#commands.close()
    this.#wakeUps?.close()
  }

  #keepSubscribed (): void {
    if (performance.now() - this.#subscribedAt < resubscribeAfter) return
    this.#subscribedAt = performance.now()
    this.#wakeUps?.use(async () => {}).catch(() => {})
  }

  async #run (script: string, args: Array<string | number>): Promise<unknown[]> {
    const all = [this.#keys.length, ...this.#keys, newStamp(), ...args]
    const evaluate = (client: Client): Promise<unknown> =>
      client.call('evalsha', [digests.get(script)!, ...all]).catch((error: Error) => {
        if (!error.message.startsWith('NOSCRIPT')) throw error
        return client.call('eval', [script, ...all])
      })

    const [format, ...answer] = await this.#commands.use(evaluate).catch((error: unknown) => {
      // A subscription that is dead looks just like a quiet one.
      this.#wakeUps?.drop()
      throw error
    }) as unknown[]
    if (format !== String(storeFormat)) throw otherFormat(format, this.#engine)
    return answer
  }
}
