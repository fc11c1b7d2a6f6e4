import Redis from 'ioredis'
import { freePort } from '../hub.js'
import { findProgram, needs } from '../programs.js'
import { password, server, serverFolder } from './server.js'

const program = findProgram(['redis-server'])
export const needsRedis = needs(program, 'redis-server was not found: install it')

/** A Redis on loopback that loses nothing when it is killed. With a certificate it speaks TLS too, at `tlsUrl`. */
export async function startRedis ({ tls, lifetime } = {}) {
  const [port, tlsPort] = [await freePort(), await freePort()]
  const cwd = serverFolder(tls)
  const url = `redis://:${encodeURIComponent(password)}@127.0.0.1:${port}`

  async function run (...command) {
    const client = new Redis(url, { retryStrategy: null }).on('error', () => {})
    try {
      return await client.callBuffer(...command)
    } finally {
      client.disconnect()
    }
  }

  const settings = {
    bind: '127.0.0.1',
    port,
    requirepass: password,
    appendonly: 'yes',
    appendfsync: 'no',
    ...tls && { 'tls-port': tlsPort, 'tls-cert-file': 'cert', 'tls-key-file': 'key', 'tls-auth-clients': 'no' }
  }
  const args = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, String(value)])
  const redis = server(program, args, { cwd, lifetime, probe: () => run('dbsize') })
  await redis.start()
  const keysOf = (name) => ['head', 'log', 'keys'].map((suffix) => `${name}:${suffix}`)

  return {
    ...redis,
    url,
    port,
    run,
    tlsUrl: `rediss://:${encodeURIComponent(password)}@localhost:${tlsPort}`,
    defaultName: 'turbo',
    urlFor: (name, base = url) => `${base}?prefix=${name}`,
    settingsFor: (name) => ({ prefix: name }),
    client (t) {
      const client = new Redis(url)
      t.teardown(() => client.disconnect())
      return { client, isUsable: async () => await client.ping() === 'PONG' }
    },
    count: (name) => run('xlen', `${name}:log`),
    wipe: (name) => run('del', ...keysOf(name)),
    loseHead: (name) => run('del', `${name}:head`),
    setFormat: (name, format) => run('hset', `${name}:head`, 'format', format),

    /** Gives a function that puts a log back as it is now, in one step. */
    async snapshot (name) {
      const dumps = await Promise.all(keysOf(name).map((key) => run('dump', key)))
      const restore = "for index = 1, 3 do redis.call('RESTORE', KEYS[index], 0, ARGV[index], 'REPLACE') end"
      return () => run('eval', restore, 3, ...keysOf(name), ...dumps)
    }
  }
}
