import { execFile } from 'node:child_process'
import { existsSync, readdirSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { promisify } from 'node:util'
import pg from 'pg'
import { until } from '../app.js'
import { freePort } from '../hub.js'
import { findProgram, needs } from '../programs.js'
import { password, server, serverFolder, user } from './server.js'

// Debian keeps the server's programs off the PATH.
const debian = '/usr/lib/postgresql'
const versions = existsSync(debian) ? readdirSync(debian) : []
const initdb = findProgram([...versions.map((version) => join(debian, version, 'bin/initdb')), 'initdb'])
const pgbouncer = findProgram(['pgbouncer', '/usr/sbin/pgbouncer'])

export const needsPostgres = needs(initdb, 'initdb was not found: install postgresql')
export const needsPgBouncer = needs(initdb && pgbouncer, 'pgbouncer or initdb was not found: install pgbouncer and postgresql')

const urlAt = (port, host = '127.0.0.1') => `postgres://app:${encodeURIComponent(password)}@${host}:${port}/postgres`

async function runAt (url, text, values) {
  const client = new pg.Client(url).on('error', () => {})
  try {
    await client.connect()
    return (await client.query(text, values)).rows
  } finally {
    await client.end()
  }
}

/**
 * A Postgres on loopback. With a certificate it speaks TLS too, at `tlsUrl`. A `durable` one has Postgres's own
 * defaults, so that a commit waits for the disk.
 */
export async function startPostgres ({ tls, durable = false, lifetime } = {}) {
  const cwd = serverFolder({ password, ...tls })
  const setUp = ['-D', 'data', '-U', 'app', '--pwfile=password', '-A', 'scram-sha-256', '-E', 'UTF8', '--no-locale', '--no-sync']
  await promisify(execFile)(initdb, setUp, { ...user, cwd })

  const port = await freePort()
  const url = urlAt(port)
  const run = (text, values) => runAt(url, text, values)
  const settings = {
    listen_addresses: '127.0.0.1',
    port,
    unix_socket_directories: '',
    ...!durable && { fsync: 'off', shared_buffers: '16MB' },
    ...tls && { ssl: 'on', ssl_cert_file: join(cwd, 'cert'), ssl_key_file: join(cwd, 'key') }
  }
  const args = ['-D', 'data', ...Object.entries(settings).map(([name, value]) => `--${name}=${value}`)]
  // SIGQUIT is a crash that takes the server's other processes with it.
  const options = { cwd, lifetime, probe: () => run('SELECT'), killSignal: 'SIGQUIT' }
  const postgres = server(join(dirname(initdb), 'postgres'), args, options)
  await postgres.start()

  return {
    ...postgres,
    url,
    port,
    run,
    tlsUrl: `${urlAt(port, 'localhost')}?sslmode=verify-full`,
    defaultName: 'turbo_log',
    urlFor: (name, base = url) => `${base}${base.includes('?') ? '&' : '?'}table=${name}`,
    settingsFor: (name) => ({ table: name }),
    client (t) {
      const client = new pg.Pool({ connectionString: url, max: 1 }).on('error', () => {})
      t.teardown(() => client.end())
      return { client, isUsable: async () => (await client.query('SELECT')).rowCount === 1 }
    },
    count: async (name) => (await run(`SELECT count(*)::integer FROM ${name}`))[0].count,
    // A reader that holds one table and wants another can make a deadlock, which either side may lose.
    wipe: (name) => until(() => run(`DROP TABLE ${name}, ${name}_head, ${name}_pending`).then(() => true, () => false)),
    loseHead: (name) => run(`DELETE FROM ${name}_head`),
    setFormat: (name, format) => run(`UPDATE ${name}_head SET format = $1`, [format]),

    /** Gives a function that puts a log back as it is now, in one step. */
    async snapshot (name) {
      const [{ sequence, stamp, bytes }] = await run(`SELECT * FROM ${name}_head`)
      return () => run(`
        DELETE FROM ${name} WHERE sequence > ${sequence};
        UPDATE ${name}_head SET sequence = ${sequence}, stamp = '${stamp}', bytes = ${bytes}`)
    }
  }
}

/** PgBouncer in transaction mode before a Postgres. */
export async function startPgBouncer (postgres) {
  const port = await freePort()
  const cwd = serverFolder({
    users: `"app" "${password}"\n`,
    'pgbouncer.ini': `[databases]
postgres = host=127.0.0.1 port=${postgres.port}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = scram-sha-256
auth_file = users
pool_mode = transaction
default_pool_size = 5
server_round_robin = 1
`
  })
  const bouncer = server(pgbouncer, ['pgbouncer.ini'], { cwd, probe: () => runAt(urlAt(port), 'SELECT') })
  await bouncer.start()
  return { ...bouncer, url: urlAt(port) }
}
