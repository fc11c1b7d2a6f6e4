import { spawnSync } from 'node:child_process'
import { symlinkSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { createHelpers, partial, stream } from 'fastify-turbo'
import { MockHub } from 'fastify-turbo/mercure'
import t from 'tap'
import { folder, turboApp } from '../support/app.js'
import { examples, projectRoot } from '../support/docs.js'
import { elements, formAccept, submit } from '../support/replies.js'

const files = ['views.ts', 'app.ts', 'locals.ts', 'places.ts', 'card.tsx', 'partials.ts', 'routes.ts']
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')
const flags = ['--strict', '--skipLibCheck', '--declaration', '--module', 'nodenext', '--target', 'es2023', '--types', 'node']
const jsx = ['--jsx', 'react-jsx', '--jsxImportSource', '@kitajs/html']

const root = examples('docs/typed-views.md').project(t, files)
const load = (name) => import(pathToFileURL(join(root, `${name}.js`)))
const task = { id: 7, title: 'Tax & fees' }
const row = '<li id="task_7"><a href="/tasks/7">Tax &amp; fees</a></li>'
let fastify

t.test('the examples compile, but for the lines that say otherwise', async (t) => {
  for (const name of ['@kitajs', '@types']) symlinkSync(join(projectRoot, 'node_modules', name), join(root, 'node_modules', name))
  writeFileSync(join(root, 'package.json'), '{ "type": "module" }')
  const { status, stdout } = spawnSync(process.execPath, [tsc, ...flags, ...jsx, ...files], { cwd: root, encoding: 'utf8' })
  t.strictSame({ status, stdout }, { status: 0, stdout: '' })

  fastify = (await load('app')).fastify
  // These add routes, which must come before the first request.
  await Promise.all([load('places'), load('routes')])
})
t.teardown(() => fastify.close())

t.test('an app with no templates sends a live page and a stream', async (t) => {
  const page = await fastify.inject('/')
  t.equal(page.headers['content-type'], 'text/html; charset=utf-8')
  t.match(page.body, /^<!doctype html>.*page\.js.*<turbo-live-source .*signed=/)
  t.match(page.body, `<ul id="tasks">${row}</ul>`)
  t.strictSame(elements((await submit(fastify, '/tasks')).body), [{ action: 'append', target: 'tasks', inner: row }])
})

t.test('a view shows a form, its errors and the row that it made', async (t) => {
  const headers = { accept: formAccept, 'content-type': 'application/x-www-form-urlencoded' }
  const post = (title) => fastify.inject({ method: 'POST', url: '/tasks/new', headers, body: `task[title]=${title}` })
  t.match(await fastify.inject('/tasks/new'), { statusCode: 200, body: /<h1>New task<\/h1><form / })
  t.match(await post(''), { statusCode: 422, body: /<h1>New task<\/h1>.*aria-invalid/s })
  t.match(elements((await post('Rent')).body), [{ action: 'append', inner: '<a href="/tasks/8">Rent</a>' }])
})

t.test("a resource's template is told the change", async (t) => {
  const { activity } = await load('places')
  const shown = async (streams) => elements(await fastify.turbo.renderStreams(streams)).map(({ inner }) => inner)
  t.strictSame(await shown(activity.created(task)), ['Tax &amp; fees: create', row])
  t.strictSame(await shown(activity.removed(task)), ['Tax &amp; fees: remove'])
})

t.test('a view reads the locals, and JSX takes the helpers as children', async (t) => {
  const [{ Greeting }, { Card }] = [await load('locals'), await load('card')]
  const app = await turboApp(t, { flashes: { source: async () => ({ notice: 'Saved' }) } })
  app.post('/', (_request, reply) => {
    reply.locals.user = { name: 'Ann' }
    return reply.turboStream([stream.update('a', partial(Greeting)), stream.update('b', partial(Card, { task }))])
  })
  const [greeting, card] = elements((await submit(app, '/')).body)
  t.equal(greeting.inner, '<p>Hello, Ann</p>')
  t.match(card.inner, /^<article id="task_7"><p [^>]*>Saved<\/p><turbo-live-source .*<h2>Tax &amp; fees<\/h2><\/article>$/)
  t.equal(await app.turbo.render(Greeting), '<p>Hello, guest</p>')
})

t.test('a defined partial renders its template, and a declared route takes a query', async (t) => {
  const { renderStreams } = createHelpers({ views: folder(t, { 'tasks/row.eta': '<%= it.task.id %>' }), hub: new MockHub() })
  const { added } = await load('partials')
  t.strictSame(elements(await renderStreams(added(task))), [{ action: 'append', target: 'tasks', inner: '7' }])
  t.equal((await load('routes')).notes, '/tasks/7?tab=notes')
})
