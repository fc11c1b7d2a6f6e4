import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { stream } from 'fastify-turbo'
import { assertStream, turboHeaders } from 'fastify-turbo/testing'
import t from 'tap'
import { cli, serveHub } from '../plugin/tools/support.js'
import { bareApp, turboApp } from '../support/app.js'
import { examples } from '../support/docs.js'

const testing = examples('docs/testing.md')
const debugging = examples('docs/debugging.md')
const troubleshooting = examples('docs/troubleshooting.md')

t.test("testing: the example passes under Node's test runner, and a failure reads as shown", async (t) => {
  const cwd = testing.project(t, ['app.mjs', 'app.test.mjs'])
  t.match(spawnSync(process.execPath, ['--test', 'app.test.mjs'], { cwd, env: {}, encoding: 'utf8' }), { status: 0, stdout: /pass 1/ })

  const app = await (await import(pathToFileURL(join(cwd, 'app.mjs')))).buildApp({})
  t.teardown(() => app.close())
  const response = await app.inject({ method: 'POST', url: '/boards/7/tasks', headers: turboHeaders(), payload: { title: 'Tax' } })
  t.throws(() => assertStream(response, { target: 'task' }), { message: testing.source('failure').trim() })
})

t.test('debugging: the page is served, and a guard sees who signed in', async (t) => {
  const [open, guarded] = [bareApp(t), bareApp(t)]
  await debugging.run('debug', { fastify: open })
  t.equal((await open.inject('/_turbo/debug')).statusCode, 200)
  await debugging.run('guard', { fastify: guarded, signIn: async (request) => { request.user = request.query } })
  t.equal((await guarded.inject('/_turbo/debug?role=admin')).statusCode, 200)
  t.equal((await guarded.inject('/_turbo/debug?role=guest')).statusCode, 403)
})

t.test('debugging: the channels feed metrics', async (t) => {
  const calls = []
  const record = (...args) => calls.push(args)
  await debugging.run('channels', { metrics: { observe: record, increment: record } })
  await (await turboApp(t)).turbo.broadcast('all', stream.remove('a'))
  t.match(calls, [['mercure_publish_ms', Number, { failed: false }], ['turbo_broadcasts', { outcome: 'published' }]])
})

t.test("troubleshooting: the doctor's command runs its checks", async (t) => {
  const env = await serveHub(t, { cors: 'https://app.example.com' })
  const { stdout } = await cli(troubleshooting.source('doctor').trim().split(' ').slice(2), { env })
  t.match(stdout, /ok +CORS +Pages from https:\/\/app\.example\.com may subscribe\nFAIL +Cookie/)
})
