import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { build } from 'esbuild'
import t from 'tap'
import { folder } from '../support/app.js'
import { examples } from '../support/docs.js'
import { findProgram } from '../support/programs.js'

const program = join(import.meta.dirname, 'runtime-app.js')
const project = (t) => folder(t, { 'views/page.eta': '<%~ turboScripts() %>' })
const run = async (cwd, command, ...args) => JSON.parse((await promisify(execFile)(command, args, { cwd, env: {}, timeout: 120000 })).stdout)

const expected = {
  scripts: [true, true, true, true],
  debugPage: true,
  formatted: ['remove'],
  hooksReply: 'refused',
  csrfToken: true,
  overridden: 'put a',
  schemaErrors: ['mail'],
  cookieDomain: 'example.com',
  embedded: 'in',
  external: 'out'
}

for (const command of examples('docs/deployment.md').source('bundle').trim().split('\n')) {
  const [, format, file, banner = ''] = /--format=(\w+) --outfile=(\S+)(?: --banner:js="(.*)")?$/.exec(command)

  t.test(`the server works when bundled into one ${format} file, away from node_modules`, async (t) => {
    const root = project(t)
    const options = { bundle: true, platform: 'node', format, banner: { js: banner }, logLevel: 'silent' }
    // Minifying one of them shows that nothing depends on the name of a function.
    const { warnings } = await build({ ...options, minify: format === 'esm', entryPoints: [program], outfile: join(root, file) })
    t.strictSame(warnings.map(({ text }) => text), [])
    t.strictSame(await run(root, process.execPath, file), expected)
  })
}

t.test('formatters and CSRF tokens work where a tracing channel has no hasSubscribers, as on Bun 1.2', async (t) => {
  const lack = "data:text/javascript,import dc from 'node:diagnostics_channel'; delete Object.getPrototypeOf(dc.tracingChannel('a')).hasSubscribers"
  t.strictSame(await run(project(t), process.execPath, '--import', lack, program), expected)
})

const bun = findProgram(['bun'])

t.test('the server works on Bun', { skip: !bun && 'bun is not on the PATH' }, async (t) => {
  t.strictSame(await run(project(t), bun, '--no-install', program), expected)
})
