import { spawnSync } from 'node:child_process'
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import view from '@fastify/view'
import { Eta } from 'eta'
import turbo from 'fastify-turbo'
import t from 'tap'
import { bareApp, folder, turboApp, until } from '../../support/app.js'
import { projectRoot } from '../../support/docs.js'

const routes = ['/_turbo/debug/refresh.js', '/_turbo/debug/templates']
const templates = { 'page.eta': '<%~ turboScripts() %>', 'broken.eta': '<b><%= it.a.b %>' }
const asPage = { accept: 'text/html' }
const versionOf = async (app) => (await app.inject(routes[1])).body

async function site (t, options) {
  const app = await turboApp(t, { templates, ...options })
  app.get('/:name', (request, reply) => reply.view(request.params.name))
  return app
}

t.test('without debug, and in production, a page has nothing of it', async (t) => {
  async function assertAbsent (app) {
    t.notMatch((await app.inject('/page')).body, /refresh\.js|turbo-debug-templates/)
    for (const url of routes) t.equal((await app.inject(url)).statusCode, 404)
    t.match((await app.inject({ url: '/broken', headers: asPage })).headers['content-type'], 'json')
  }
  await assertAbsent(await site(t))
  t.intercept(process, 'env', { value: { ...process.env, NODE_ENV: 'production' } })
  await assertAbsent(await site(t, { debug: { guard: () => true } }))
})

t.test("its routes follow the debug page's rules, and are not listed there", async (t) => {
  const open = await site(t, { debug: true })
  const guarded = await site(t, { debug: { guard: ({ headers }) => headers.role === 'admin' } })
  for (const url of routes) {
    t.match(await open.inject(url), { statusCode: 200, headers: { 'cache-control': 'no-store' } })
    t.equal((await open.inject({ url, remoteAddress: '192.0.2.1' })).statusCode, 403)
    t.equal((await open.inject({ url, headers: { 'sec-fetch-site': 'cross-site' } })).statusCode, 403)
    t.equal((await guarded.inject(url)).statusCode, 403)
    t.equal((await guarded.inject({ url, headers: { role: 'admin' } })).statusCode, 200)
  }
  t.match((await open.inject('/_turbo/debug')).body, 'No requests yet')
})

t.test('the script follows the prefix and the base path, and is left out of what has no reply', async (t) => {
  const app = await site(t, { debug: true, basePath: '/shop', routes: { prefix: '/x' } })
  t.match((await app.inject('/page')).body, 'src="/shop/x/debug/refresh.js"')
  t.notMatch(await app.turbo.renderPage('page'), 'refresh.js')
})

t.test("the version follows the templates of an app's own @fastify/view, and nothing else in their folder", async (t) => {
  const root = folder(t, { 'a.tpl': 'a', 'node_modules/b.tpl': '' })
  symlinkSync(root, join(root, 'itself'))
  async function start () {
    const app = bareApp(t)
    await app.register(turbo, { debug: true })
    return await app.register(view, { engine: { eta: new Eta() }, root, viewExt: 'tpl' }).ready()
  }
  const app = await start()
  let version = await versionOf(app)

  for (const name of ['.a.tpl.swp', '.#a.tpl', 'a.tpl~', 'app.log', 'node_modules/b.tpl']) writeFileSync(join(root, name), 'x')
  t.equal(await versionOf(await start()), version, 'nor does a restart change it')

  const changes = {
    saved: () => writeFileSync(join(root, 'a.tpl'), 'saved'),
    'added in a new folder': () => writeFileSync(join(mkdirSync(join(root, 'new'), { recursive: true }), 'c.tpl'), ''),
    removed: () => rmSync(join(root, 'a.tpl')),
    'the folder removed': () => rmSync(root, { recursive: true })
  }
  for (const [name, change] of Object.entries(changes)) {
    change()
    await t.resolves(until(async () => await versionOf(app) !== version), name)
    version = await versionOf(app)
  }
})

t.test("a template's error is a page only for a browser that would have been shown it as JSON", async (t) => {
  const app = await site(t, { debug: true })
  const errorHandler = (_error, _request, reply) => reply.code(500).send({ error: 'Sorry' })
  app.get('/own/handler', { errorHandler }, (_request, reply) => reply.view('broken'))
  app.get('/other/error', () => { throw new Error('Not in a template') })

  const page = await app.inject({ url: '/broken', headers: asPage })
  t.match(page, { statusCode: 500, headers: { 'content-type': 'text/html' }, body: /refresh\.js.*broken\.eta:1\n.*&lt;b&gt;/s })
  const others = [['/broken', {}], ['/broken', { ...asPage, 'turbo-frame': 'a' }], ['/own/handler', asPage], ['/other/error', asPage]]
  for (const [url, headers] of others) t.match((await app.inject({ url, headers })).headers['content-type'], 'json', url)
})

t.test('it does not keep a process alive, even one that never closes its app', async (t) => {
  const program = `
    import Fastify from 'fastify'
    import turbo from 'fastify-turbo'
    const app = Fastify().register(turbo, { debug: true, views: process.argv[1] })
    console.log((await app.inject('${routes[1]}')).statusCode)`
  const args = ['--input-type=module', '-e', program, folder(t, templates)]
  t.match(spawnSync(process.execPath, args, { cwd: projectRoot, env: {}, encoding: 'utf8', timeout: 25000 }), { status: 0, stdout: '200' })
})
