import type { Environment } from '../../hubs/environment.js'
import { assertKnown, cleanText, invalidConfig } from '../../settings.js'

/** An ioredis client or a pg pool. */
export type TransportClient =
  | { duplicate (): unknown, xadd: unknown }
  | { connect (): unknown, totalCount: number }

export interface TransportSettings {
  /** Default `MERCURE_TRANSPORT_URL`, unless there is a client. */
  url?: string | URL
  client?: TransportClient
  /** What the keys in Redis start with. Default `turbo`. */
  prefix?: string
  /** The table in Postgres, after which two more are named. Default `turbo_log`. */
  table?: string
}

/** A `redis://` or `postgres://` URL, the app's own client, either of those with a name, or `'memory'`. */
export type TransportOption = string | URL | TransportClient | TransportSettings

/** Where a shared log is. It has a URL or a client. */
export interface TransportChoice {
  engine: 'redis' | 'postgres'
  url?: string
  client?: unknown
  /** The prefix or the table. */
  name: unknown
}

const engines: Record<string, TransportChoice['engine']> = {
  'redis:': 'redis',
  'rediss:': 'redis',
  'postgres:': 'postgres',
  'postgresql:': 'postgres'
}

const nameOptions = { redis: 'prefix', postgres: 'table' } as const

/** Reads the `transport` option, and gives nothing for a log in memory. */
export function chooseTransport (option: TransportOption | undefined, env: Environment): TransportChoice | undefined {
  const settings = settingsOf(option)
  if (settings.client != null) {
    if (settings.url != null) throw invalidConfig('The transport option has both a url and a client', 'Give one of them')
    const engine = engineOfClient(settings.client)
    return { engine, client: settings.client, name: nameFor(engine, settings) }
  }

  const text = cleanText('transport.url', settings.url) ?? cleanText('the transport URL', env.MERCURE_TRANSPORT_URL)
  if (text === undefined || text === 'memory') return undefined
  const url = URL.parse(withHost(text))
  const engine = url && engines[url.protocol]
  // No part of it is shown, since a password can be anywhere in a URL that is wrong.
  if (!engine || !isWhole(url, engine)) {
    throw invalidConfig('The transport (MERCURE_TRANSPORT_URL) is not a URL of Redis or Postgres', 'Write redis://user:password@host:6379/0, rediss://… or postgres://user:password@host:5432/database, with the password percent-encoded')
  }
  const { searchParams } = url
  const name = nameFor(engine, {
    prefix: settings.prefix ?? searchParams.get('prefix'),
    table: settings.table ?? searchParams.get('table')
  })
  for (const option of Object.values(nameOptions)) if (searchParams.has(option)) searchParams.delete(option)
  return { engine, url: url.href, name }
}

/** With only the other engine's name, apps that were meant to be apart would share the default log. */
function nameFor (engine: TransportChoice['engine'], names: { prefix?: unknown, table?: unknown }): unknown {
  const name = names[nameOptions[engine]]
  if (name != null || (names.prefix ?? names.table) == null) return name ?? undefined
  throw engine === 'redis'
    ? invalidConfig('A log in Redis has a prefix, and no table', 'Write prefix in place of table')
    : invalidConfig('A log in Postgres has a table, and no prefix', 'Write table in place of prefix')
}

/** A URL for a socket is written `postgres://user@/database?host=/path`. pg reads that, and the URL class does not. */
function withHost (text: string): string {
  return /[?&]host=/.test(text) ? text.replace(/^(postgres(?:ql)?:\/\/[^/]*@)\//i, '$1localhost/') : text
}

function settingsOf (option: TransportOption | undefined): TransportSettings {
  if (option == null || typeof option === 'string' || option instanceof URL) return { url: option ?? undefined }
  if (option instanceof Promise) throw invalidConfig('The transport option is a promise', 'Await it first')
  if (typeof (option as { connect?: unknown }).connect === 'function') return { client: option as TransportClient }
  assertKnown('transport', option, ['url', 'client', 'prefix', 'table'])
  return option as TransportSettings
}

function engineOfClient (client: object): TransportChoice['engine'] {
  const { isCluster, xadd, duplicate, totalCount } = client as Record<string, unknown>
  if (isCluster) throw invalidConfig('The transport cannot use Redis Cluster', 'Give a client of a single Redis, or use Postgres')
  if (typeof xadd === 'function' && typeof duplicate === 'function') return 'redis'
  if (typeof totalCount === 'number') return 'postgres'
  throw invalidConfig("The transport's client is neither an ioredis client nor a pg pool", 'Give new Redis(…), new pg.Pool(…) or a URL')
}

/** A password with a bare "/", "?" or "#" can leave a URL that parses, with the password in other parts of it. */
function isWhole (url: URL, engine: TransportChoice['engine']): boolean {
  const isCutShort = url.hash !== '' || url.pathname.includes('@') || (url.pathname === '' && url.search.includes('@'))
  if (isCutShort || !url.href.startsWith(`${url.protocol}//`)) return false
  try {
    decodeURIComponent(url.username + url.password)
  } catch {
    return false
  }
  return engine === 'postgres' || (url.hostname !== '' && /^(\/\d*)?$/.test(url.pathname))
}
