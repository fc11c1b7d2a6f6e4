import { domId, html, partial, stream } from 'fastify-turbo'
import t from 'tap'
import { turboApp } from '../../support/app.js'

t.test('a stream, a partial or markup that a handler returns bare is an error that names the call to make', async (t) => {
  const app = await turboApp(t)
  const row = partial('row', { password: 'hunter2' })
  const cases = [[[stream.append('a', row)], /reply\.turboStream/], [row, /reply\.view/], [html`<b>`, /String\(markup\)/]]
  app.get('/:index', (request) => cases[request.params.index][0])
  for (const [index, [, message]] of cases.entries()) t.match((await app.inject(`/${index}`)).json(), { statusCode: 500, message })
})

t.test('streams given as separate arguments are all sent', async (t) => {
  const app = await turboApp(t)
  app.post('/', (_request, reply) => reply.turboStream(stream.remove('a'), stream.remove('b')))
  t.match((await app.inject({ method: 'POST', url: '/' })).body, /target="a".*target="b"/)
})

t.test('a record with an _id is not taken for a new one', async (t) => {
  t.equal(domId('task', { _id: 'abc' }), 'task_abc')
})
