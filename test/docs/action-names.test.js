import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { stream } from 'fastify-turbo'
import { assertStream, turboHeaders } from 'fastify-turbo/testing'
import t from 'tap'
import { turboApp } from '../support/app.js'
import { projectRoot } from '../support/docs.js'

const answers = {
  'stream.fetch()': (reply) => reply.turboStream(stream.fetch('/row')),
  'stream.reload()': (reply) => reply.turboStream(stream.reload('unread')),
  'stream.closeDialog()': (reply) => reply.turboStream(stream.closeDialog('modal')),
  'stream.dispatch()': (reply) => reply.turboStream(stream.dispatch('saved', { target: 'row', detail: { id: 1 } })),
  'reply.turboRedirect()': (reply) => reply.turboRedirect('/')
}

t.test("testing.md names the plugin's own actions as they are sent", async (t) => {
  const lines = readFileSync(join(projectRoot, 'docs/testing.md'), 'utf8').split('\n')
  const app = await turboApp(t)
  app.post('/', (request, reply) => answers[request.query.call](reply))
  for (const call of Object.keys(answers)) {
    const row = lines.find((line) => line.startsWith(`| \`${call}\` |`))
    const [action, ...names] = [...row.matchAll(/`(\w+)`/g)].map(([, name]) => name)
    const response = await app.inject({ method: 'POST', url: '/', query: { call }, headers: turboHeaders() })
    const attributes = Object.fromEntries(names.map((name) => [name, /./]))
    t.equal(assertStream(response, { action, attributes }).length, 1, call)
  }
})
