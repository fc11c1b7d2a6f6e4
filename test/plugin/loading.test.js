import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import t from 'tap'
import { projectRoot } from '../support/docs.js'

// The inspector hears of every script, whether it was imported or required.
const script = `
  import { Session } from 'node:inspector'
  const loaded = new Set()
  const session = new Session()
  session.connect()
  session.on('Debugger.scriptParsed', ({ params }) => loaded.add(/node_modules\\/([^/]+)/.exec(params.url)?.[1]))
  session.post('Debugger.enable')
  const { default: Fastify } = await import('fastify')
  const app = await Fastify().register(import('fastify-turbo'))
  await app.ready()
  console.log(['eta', 'undici', 're2js', 'tldts', 'parse5', '@hotwired'].filter((name) => loaded.has(name)).join())`

t.test('heavy dependencies load only when they are used', async (t) => {
  const loaded = async (env) =>
    (await promisify(execFile)(process.execPath, ['--input-type=module', '-e', script], { cwd: projectRoot, env })).stdout.trim()
  t.equal(await loaded({}), 'eta')
  t.equal(await loaded({ MERCURE_URL: 'http://127.0.0.1:1', MERCURE_JWT_SECRET: 'x'.repeat(32) }), 'eta,undici')
})
