import { partial, stream } from 'fastify-turbo'
import t from 'tap'
import { turboApp } from '../support/app.js'
import { examples } from '../support/docs.js'
import { fakeHub, secret } from '../support/hub.js'

t.test('deployment.md: a Lambda handler returns only once the hub has its broadcasts', async (t) => {
  const taken = []
  let refusals = 1
  const { url } = await fakeHub(t, (response, seen) => {
    if (refusals-- > 0) return response.writeHead(503).end()
    const { form } = seen.at(-1)
    taken.push(form.get('topic'))
    response.end(form.get('id'))
  })
  const fastify = await turboApp(t, { mercure: { url, jwt: { secret } }, render: async () => 'rendered late' })
  const sends = {
    reply: (reply) => reply.broadcast('reply', stream.remove('a')),
    refresh: (reply) => reply.broadcast('refresh', stream.refresh()),
    partial: (reply) => reply.broadcast('partial', stream.append('a', partial('row'))),
    unawaited: () => void fastify.turbo.broadcast('unawaited', stream.remove('a'))
  }
  fastify.post('/:kind', async ({ params }, reply) => {
    sends[params.kind](reply)
    return 'saved'
  })
  const handler = await examples('docs/deployment.md').run('lambda', { fastify }, 'handler')

  for (const kind of Object.keys(sends)) {
    t.has(await handler({ httpMethod: 'POST', path: `/${kind}` }, {}), { statusCode: 200, body: 'saved' })
    t.strictSame(taken.splice(0), [kind])
  }
})
