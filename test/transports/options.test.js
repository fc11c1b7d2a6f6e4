import { execFile } from 'node:child_process'
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { inspect, promisify } from 'node:util'
import { build } from 'esbuild'
import { createHelpers } from 'fastify-turbo'
import { Hub } from 'fastify-turbo/mercure'
import { Cluster } from 'ioredis'
import pg from 'pg'
import t from 'tap'
import { cli, doctor } from '../plugin/tools/support.js'
import { folder, turboApp } from '../support/app.js'
import { projectRoot } from '../support/docs.js'
import { failureOf, secret } from '../support/hub.js'

const redisUrl = 'redis://:hunter2@127.0.0.1:1'
const postgresUrl = 'postgres://app:hunter2@127.0.0.1:1/app'
const refusalOf = (t, transport) => failureOf(turboApp(t, { mercure: { transport, jwt: { secret } } }))

t.test('a URL that is wrong is an error at start, which shows none of it', async (t) => {
  const urls = [
    'mysql://app:hunter2@127.0.0.1/app',
    'hunter2@127.0.0.1:1',
    'redis:hunter2',
    'redis://:hunter2/x@127.0.0.1:1',
    'redis://localhost:1#hunter2@127.0.0.1:1',
    'redis://:hunter2%@127.0.0.1:1',
    'redis://127.0.0.1:1/hunter2',
    'postgres://localhost:1/hunter2@127.0.0.1:1/app',
    'postgres://localhost:1?hunter2@127.0.0.1:1/app'
  ]
  for (const url of urls) {
    const error = await refusalOf(t, url)
    t.match(error, { code: 'MERCURE_INVALID_CONFIG', message: /not a URL of Redis or Postgres.*percent-encoded/ }, url)
    t.notMatch(inspect(error), 'hunter2')
  }
})

t.test('other mistakes in the option name their fix', async (t) => {
  const mistakes = [
    [{ uri: redisUrl }, /no option "uri"/],
    [7, /must be an object/],
    [new pg.Client(postgresUrl), /neither an ioredis client nor a pg pool/],
    [new Cluster([{ host: '127.0.0.1', port: 1 }], { lazyConnect: true }), /Redis Cluster/],
    [{ url: postgresUrl, client: new pg.Pool() }, /both a url and a client/],
    [{ url: postgresUrl, table: 'log"; DROP TABLE users' }, /lower-case letters/],
    [`${postgresUrl}?table=${'x'.repeat(41)}`, /up to 40/],
    [{ url: redisUrl, prefix: '' }, /from 1 to 200/],
    [{ url: postgresUrl, prefix: 'shop' }, /Postgres has a table, and no prefix/],
    [{ client: new pg.Pool(), prefix: 'shop' }, /Postgres has a table, and no prefix/],
    [`${postgresUrl}?prefix=shop`, /Postgres has a table, and no prefix/],
    [`${redisUrl}?table=shop`, /Redis has a prefix, and no table/],
    [{ prefix: 'shop', client: {} }, /neither/],
    [Promise.resolve(redisUrl), /is a promise.*Await/],
    [`${redisUrl}?commandTimeout=0`, /commandTimeout.*leave it out/],
    [`${redisUrl}?connectTimeout=10s`, /connectTimeout.*milliseconds/]
  ]
  for (const [transport, message] of mistakes) t.match(await refusalOf(t, transport), { code: 'MERCURE_INVALID_CONFIG', message })
})

t.test('a transport without a shared secret is an error at start, and for the doctor', async (t) => {
  t.match(await failureOf(turboApp(t, { mercure: { transport: redisUrl } })), { message: /MERCURE_JWT_SECRET/ })
  t.match(await doctor({ MERCURE_TRANSPORT_URL: redisUrl }), { status: 1, failures: [{ id: 'settings', message: /MERCURE_JWT_SECRET/ }] })
})

t.test('MERCURE_URL wins over a transport, and the option over the variable', async (t) => {
  const env = { MERCURE_URL: 'http://127.0.0.1:1', MERCURE_JWT_SECRET: secret, MERCURE_TRANSPORT_URL: 'bolt://mercure.db' }
  t.type((await turboApp(t, { mercure: { env, transport: redisUrl } })).mercure, Hub)
  t.type(createHelpers({ hub: { env } }).hub(), Hub)
  t.match(await doctor(env), { failures: [{ id: 'url' }] })
  const app = await turboApp(t, { mercure: { env: { MERCURE_TRANSPORT_URL: redisUrl }, transport: 'memory' } })
  t.match(app.mercure.cursor, /^#/)
})

t.test('the sql command prints the default tables, and refuses a name that is none', async (t) => {
  t.match(await cli(['sql']), { status: 0, stdout: /"turbo_log_head".*"turbo_log".*"turbo_log_pending"/s })
  t.match(await cli(['sql', '--table', 'a b']), { status: 2, stdout: '', stderr: /lower-case/ })
})

t.test('without ioredis and pg the package bundles and runs, and a transport names what to install', async (t) => {
  const contents = `import { createHelpers } from 'fastify-turbo'
    for (const transport of ['memory', '${redisUrl}', '${postgresUrl}']) {
      try { createHelpers({ hub: { transport } }); console.log('fine') } catch (error) { console.log(error.hint) }
    }`
  // The package as an app installs it, with its dependencies and no more.
  const cwd = folder(t, { 'app.js': contents })
  for (const name of ['package.json', 'dist']) cpSync(join(projectRoot, name), join(cwd, 'node_modules/fastify-turbo', name), { recursive: true })
  const { dependencies } = JSON.parse(readFileSync(join(projectRoot, 'package.json')))
  for (const name of ['fastify', ...Object.keys(dependencies)]) {
    mkdirSync(dirname(join(cwd, 'node_modules', name)), { recursive: true })
    symlinkSync(join(projectRoot, 'node_modules', name), join(cwd, 'node_modules', name), 'junction')
  }
  const { warnings } = await build({ bundle: true, platform: 'node', logLevel: 'silent', absWorkingDir: cwd, entryPoints: ['app.js'], outfile: 'app.cjs' })
  t.strictSame(warnings, [])
  const { stdout } = await promisify(execFile)(process.execPath, ['app.cjs'], { cwd, env: {} })
  t.equal(stdout, 'fine\nRun "npm install ioredis"\nRun "npm install pg"\n')
})
