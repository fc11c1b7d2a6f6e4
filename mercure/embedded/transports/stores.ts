import dependencies from '../../large-dependencies.cjs'
import { invalidConfig } from '../../settings.js'
import { quote } from '../../updates/topics.js'
import type { Limits } from '../options.js'
import type { TransportChoice } from './option.js'
import { Database, type Pool } from './postgres/database.js'
import { PostgresStore } from './postgres/postgres-store.js'
import { tablesFor } from './postgres/sql.js'
import type { Client } from './redis/connection.js'
import { RedisStore } from './redis/redis-store.js'
import { missingPackage, patience } from './shared/failures.js'
import { retentionFor, type Store } from './shared/store.js'

/** Makes the store that a choice names. It connects when it is first used. */
export function storeFor (choice: TransportChoice, limits: Limits): Store {
  const { engine, url, client, name } = choice
  const retention = retentionFor(limits)
  if (engine === 'redis') {
    const prefix = checkedPrefix(name)
    return new RedisStore(client as Client | undefined ?? redisClient(url!), prefix, retention)
  }
  const tables = tablesFor(name)
  const database = new Database(client as Pool | undefined ?? postgresPool(url!), { isOwn: client === undefined })
  return new PostgresStore(database, tables, retention)
}

function checkedPrefix (prefix: unknown = 'turbo'): string {
  if (typeof prefix === 'string' && /^[!-~]{1,200}$/.test(prefix)) return prefix
  throw invalidConfig(`The prefix ${quote(prefix)} must be from 1 to 200 ASCII characters, with no space`)
}

function redisClient (url: string): Client {
  const Redis = dependencies.loadIoredis() as (new (options: object, url: string) => Client) | undefined
  if (Redis === undefined) throw missingPackage('ioredis')
  // Its first argument wins.
  return new Redis({ lazyConnect: true, ...timeoutsIn(url) }, url)
}

/** ioredis would pass these on as text, at which Node throws where nobody can catch it. */
function timeoutsIn (url: string): Record<string, number> {
  const timeouts = [...new URL(url).searchParams].filter(([name]) => /^[a-z]+Timeout$/.test(name))
  return Object.fromEntries(timeouts.map(([name, text]) => {
    if (/^[1-9]\d{0,8}$/.test(text)) return [name, Number(text)]
    throw invalidConfig(`The ${name} in the transport's URL is not a number above 0`, 'Write it in milliseconds, as in 10000, or leave it out')
  }))
}

function postgresPool (connectionString: string): Pool {
  const pg = dependencies.loadPg() as { Pool: new (options: object) => Pool } | undefined
  if (pg === undefined) throw missingPackage('pg')
  // One connection reads and one writes.
  return new pg.Pool({ connectionString, max: 2, allowExitOnIdle: true, connectionTimeoutMillis: patience })
}
