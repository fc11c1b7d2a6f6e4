// Runs the tests of what the plugin does with Fastify on the lowest Fastify that the package claims.
import { execFileSync, spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'

const tests = [
  'test/guest/base-path.test.js',
  'test/guest/lambda.test.js',
  'test/guest/own-routes.test.js',
  'test/guest/parsers.test.js',
  'test/guest/scopes.test.js',
  'test/guest/tiny-chunks.test.js',
  'test/judges/guest/judge.test.js',
  'test/mercure/embedded/connections.test.js',
  'test/plugin/forms/guards.test.js',
  'test/plugin/forms/requests.test.js',
  'test/plugin/lifecycle',
  'test/plugin/live/broadcasts.test.js',
  'test/plugin/live/closing.test.js',
  'test/plugin/live/cookies.test.js',
  'test/plugin/live/tokens.test.js',
  'test/plugin/live/tracked-requests.test.js',
  'test/plugin/live/withholding.test.js',
  'test/plugin/replies',
  'test/plugin/routing',
  'test/plugin/tools/debug.test.js',
  'test/plugin/views/decorators.test.js',
  'test/plugin/views/helpers.test.js',
  'test/plugin/views/locals.test.js',
  'test/plugin/views/setups.test.js',
  'test/release/decorators.test.js',
  'test/release/error-codes/turbo.test.js',
  'test/release/routes.test.js'
]
const preload = `--import=${import.meta.resolve('./lowest-fastify.js')}`

const claimed = JSON.parse(readFileSync('package.json')).peerDependencies.fastify
const printVersion = "import Fastify from 'fastify'; process.stdout.write(Fastify().version)"
const loaded = execFileSync(process.execPath, [preload, '--input-type=module', '-e', printVersion])
if (claimed !== `^${loaded}`) throw new Error(`The package claims Fastify ${claimed}, and fastify-lowest is ${loaded}; make them agree`)

const tap = 'node_modules/tap/dist/esm/run.mjs'
// Fastify gained that option later.
const withoutTimeouts = ['--grep=/handlerTimeout/', '--invert']
const { status } = spawnSync(process.execPath, [tap, `--node-arg=${preload}`, ...withoutTimeouts, ...tests], { stdio: 'inherit' })
process.exit(status ?? 1)
