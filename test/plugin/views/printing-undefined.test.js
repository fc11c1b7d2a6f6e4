import { setImmediate as nextTurn } from 'node:timers/promises'
import view from '@fastify/view'
import { Eta } from 'eta'
import turbo, { createHelpers } from 'fastify-turbo'
import t from 'tap'
import { bareApp, folder, turboApp } from '../../support/app.js'

const heard = []
process.removeAllListeners('warning')
process.on('warning', (warning) => warning.code === 'TURBO_PRINTED_UNDEFINED' && heard.push(warning))

/** The places that have been warned of since the last call. A warning is emitted before the next turn. */
async function places () {
  await nextTurn()
  return heard.splice(0).map(({ message }) => /\n {2}in (.*)/.exec(message)[1])
}

t.test('each tag that prints undefined is warned of once, and prints as it did', async (t) => {
  const templates = {
    'page.eta': "<%= it.a %>\r\n<%~ it.b; %> <%= null %> <%= 'undefined' %> <%= it.c ?? '' %>\r\n<%~ include('row') %>",
    'row.eta': '<% for (const n of [1, 2]) { %><%=\n n.a %><% } %>'
  }
  const app = await turboApp(t, { templates })
  t.equal(await app.view('page'), 'undefinedundefined null undefined undefinedundefined')
  t.strictSame(await places(), ['page.eta:1', 'page.eta:2', 'row.eta:2'])
  await app.view('page')
  await app.turbo.render('page')
  t.strictSame(await places(), [])
})

t.test("an app's own pages draw no warning, and the partials of its instance do", async (t) => {
  const app = bareApp(t)
  await app.register(view, { engine: { eta: new Eta() }, root: folder(t, { 'page.eta': '<%= it.a %>' }) })
  await app.register(turbo).ready()
  await app.view('page')
  t.strictSame(await places(), [])
  await app.turbo.render('page')
  t.strictSame(await places(), ['page.eta:1'])
})

t.test("there is no warning where the app's filter takes the value, or in production", async (t) => {
  const views = folder(t, { 'page.eta': '<%= it.a %>' })
  const eta = new Eta({ autoFilter: true, filterFunction: (value) => value ?? '' })
  t.equal(await createHelpers({ views, eta }).render('page'), '')
  t.intercept(process, 'env', { value: { ...process.env, NODE_ENV: 'production' } })
  t.equal(await createHelpers({ views }).render('page'), 'undefined')
  t.strictSame(await places(), [])
})

// It comes last, since it uses up the warnings of this process.
t.test('the warnings end at their limit, and say so', async (t) => {
  await createHelpers({ views: folder(t, { 'many.eta': '<%= it.a %>\n'.repeat(150) }) }).render('many')
  await nextTurn()
  t.ok(heard.length > 90 && heard.length <= 100)
  t.match(heard.at(-1).detail, 'no more are reported')
})
