import { once } from 'node:events'
import t from 'tap'
import { bareApp, turboApp, until } from '../support/app.js'
import { examples } from '../support/docs.js'
import { signedListsIn, trade } from '../support/token-route.js'

const { run, source, templates } = examples('docs/debugging.md')
const shown = (name) => source(name).trimEnd()

t.test('the debug page says why a topic was refused', async (t) => {
  const fastify = bareApp(t)
  await run('refusal', { fastify })
  fastify.get('/', async (_request, reply) => String(reply.locals.turbo.turboStreamFrom('payroll')))
  await trade(fastify, signedListsIn((await fastify.inject('/')).body))
  t.match((await fastify.inject('/_turbo/debug')).body.replace(/(<[^>]*>)+/g, ' '), shown('refusal-shown'))
})

t.test("a template's error reads as shown, outside production and in it", async (t) => {
  async function message () {
    const app = await turboApp(t, { templates })
    app.get('/', (_request, reply) => reply.view('tasks/row', { task: {} }))
    return (await app.inject('/')).json().message
  }
  t.equal(await message(), shown('template-error'))
  t.intercept(process, 'env', { value: { ...process.env, NODE_ENV: 'production' } })
  t.equal(await message(), shown('production-message'))
})

t.test('a broadcast that needs a local fails as shown', async (t) => {
  const app = await turboApp(t, { templates })
  app.get('/', async (_request, reply) => run('no-locals', { reply, request: { user: { isAdmin: true } } }, "''"))
  await app.inject('/')
  const { err } = await until(() => app.logs.find((entry) => entry.err))
  t.match(err.message, shown('no-locals-error'))
})

t.test('printing undefined warns as shown', async (t) => {
  const app = await turboApp(t, { templates })
  const warned = once(process, 'warning')
  t.equal(await app.turbo.render('greeting', { name: 'Ann' }), '<p>Hello, undefined</p>\n')
  t.has((await warned)[0], { code: 'TURBO_PRINTED_UNDEFINED', message: shown('undefined-warning') })
})
