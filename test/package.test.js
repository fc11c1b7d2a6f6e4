import { execFile } from 'node:child_process'
import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { promisify } from 'node:util'
import t from 'tap'
import { folder } from './support/app.js'
import { projectRoot } from './support/docs.js'

t.setTimeout(900000)

// The outer `npm test` and tap describe themselves in variables that an inner npm would obey.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_(registry|ca|proxy|https))|_?TAP|NODE_OPTIONS)/.test(name)))
const run = async (cwd, command, ...args) => {
  try {
    return (await promisify(execFile)(command, args, { cwd, env, shell: process.platform === 'win32' })).stdout
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error })
  }
}
const bin = (name) => join(projectRoot, 'node_modules/.bin', name)
const { devDependencies } = JSON.parse(readFileSync(join(projectRoot, 'package.json')))

const program = `
async function main () {
  const app = Fastify()
  await app.register(turbo, { views: 'views' })
  app.get('/', (_request, reply) => reply.view('page'))
  app.post('/', (_request, reply) => reply.turboStream(stream.append('list', partial('row', { text: '<b>' }))))
  const page = await app.inject('/')
  const script = await app.inject(/src="([^"]*page[^"]*)"/.exec(page.body)?.[1] ?? '')
  const id = await app.mercure.publish(new Update('a', { n: 1 }, { id: 'first' }))
  const lines = [page.body.split('|')[0], page.cookies.length, script.statusCode, id, typeof Hub]
  console.log(...lines, parseStreams(await app.inject({ method: 'POST', url: '/' }))[0]?.html)
  await app.close()
}
main()
`
const imports = `import Fastify from 'fastify'
import turbo, { partial, stream } from 'fastify-turbo'
import { Hub, Update } from 'fastify-turbo/mercure'
import { parseStreams } from 'fastify-turbo/testing'`

async function installAndRun (t, source) {
  const project = folder(t, {
    'package.json': '{ "type": "module" }',
    'views/page.eta': "<%= mercure('a', { subscribe: 'a' }) %>|<%~ turboScripts() %>",
    'views/row.eta': '<%= it.text %>',
    'typed.ts': imports + program,
    'plain.js': imports + program,
    'common.cjs': `const turbo = require('fastify-turbo')\n${imports.replace('turbo, ', '').replace(/import (.*) from (.*)/g, 'const $1 = require($2)')}${program}`
  })
  await run(project, 'npm', 'install', '--prefer-offline', source, 'fastify@5', `@types/node@${devDependencies['@types/node']}`)
  await run(project, bin('tsc'), '--strict', '--module', 'nodenext', '--types', 'node', 'typed.ts')
  for (const file of ['typed.js', 'plain.js', 'common.cjs']) {
    t.equal(await run(project, process.execPath, file), '/.well-known/mercure?topic=a 1 200 first function &lt;b&gt;\n', file)
  }
  t.match(await run(project, join(project, 'node_modules/.bin/fastify-turbo'), 'doctor', '--help'), /--json/)
}

/** A repository of what a commit would hold. Packing the checkout itself would rebuild dist/ under other tests. */
async function repository (t) {
  const root = folder(t)
  const listed = await run(projectRoot, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')
  for (const file of listed.split('\0').filter((file) => file && existsSync(join(projectRoot, file)))) cpSync(join(projectRoot, file), join(root, file))
  await run(root, 'git', 'init', '-q')
  await run(root, 'git', 'add', '.')
  await run(root, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false', 'commit', '-qm', 'All')
  return root
}

t.test('the tarball holds only the build, is well formed and runs in an empty project', { timeout: 400000 }, async (t) => {
  const root = await repository(t)
  symlinkSync(join(projectRoot, 'node_modules'), join(root, 'node_modules'), 'junction')
  const [{ filename, files }] = JSON.parse(await run(root, 'npm', 'pack', '--json'))
  t.strictSame(files.map(({ path }) => path).filter((path) => !/^dist\/(plugin|mercure|server)\/.*\.(c?js|d\.c?ts)$/.test(path)).sort(), ['LICENSE', 'README.md', 'package.json'])
  t.match(await run(root, bin('publint'), '--strict', filename), /All good/)
  await t.resolves(run(root, bin('attw'), filename, '--profile', 'esm-only'))
  await installAndRun(t, join(root, filename))
})

t.test('it installs from a git URL', { timeout: 400000 }, async (t) => {
  await installAndRun(t, `git+${pathToFileURL(await repository(t))}`)
})
