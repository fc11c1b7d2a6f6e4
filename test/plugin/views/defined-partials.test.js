import { defineForm, definePartial, field, partial, stream } from 'fastify-turbo'
import { MockHub } from 'fastify-turbo/mercure'
import t from 'tap'
import { turboApp } from '../../support/app.js'
import { elements, submit } from '../../support/replies.js'

const task = { id: 7 }
const inner = (markup) => elements(markup).map((element) => element.inner)
const templates = {
  'layout.eta': '[<%~ it.body %>]',
  'task.eta': "<% layout('/layout') %><%= it.task.id %>",
  'flashes.eta': '<%= it.flashes[0].message %>!',
  'changes.eta': "<%~ block('create', () => { %><%~ stream.update('a', 'new') %><% }) %><%~ block('remove', () => { %><%~ stream.update('a', 'gone') %><% }) %>"
}
const taskView = definePartial('task')

t.test('a defined partial gives the partial of its name', async (t) => {
  t.strictSame(taskView({ task }), partial('task', { task }))
  t.strictSame(partial(taskView, { task }), partial('task', { task }))
  t.throws(() => taskView([task]), /The data of partial\('task'\)/)
  for (const name of ['', undefined, () => '']) t.throws(() => definePartial(name), /definePartial\(\) needs the name of a template/)
})

t.test('as a page it has its layout, and as a partial it has none', async (t) => {
  const app = await turboApp(t, { templates, flashes: { partial: definePartial('flashes'), source: () => ({ notice: 'Saved' }) } })
  const form = defineForm({ name: 'task', fields: { title: field.text() } })
  app.get('/view', (_request, reply) => reply.view(taskView, { task }))
  app.get('/viewAsync', (_request, reply) => reply.viewAsync(taskView, { task }))
  app.get('/renderForm', (_request, reply) => reply.renderForm(taskView, { task }))
  app.get('/handleForm', (_request, reply) => reply.handleForm(form, { view: taskView, context: { task } }))
  app.post('/', (_request, reply) => reply.turboStream([stream.update('a', taskView({ task })), stream.flashes()]))

  for (const url of ['/view', '/viewAsync', '/renderForm', '/handleForm']) t.equal((await app.inject(url)).body, '[7]', url)
  t.strictSame(await Promise.all([app.view, app.turbo.renderPage, app.turbo.render].map((render) => render(taskView, { task }))), ['[7]', '[7]', '7'])
  t.strictSame(inner((await submit(app, '/')).body), ['7', 'Saved!'])
})

t.test("it is a resource's partial, or its template with blocks", async (t) => {
  const { turbo: { resource, renderStreams } } = await turboApp(t, { templates, mercure: new MockHub() })
  const rows = resource({ name: 'task', topic: 'a', target: 'tasks', partial: taskView })
  const changes = resource({ name: 'task', topic: 'a', template: definePartial('changes') })
  t.strictSame(inner(await renderStreams([rows.created(task), changes.created(task), changes.removed(task)])), ['7', 'new', 'gone'])
  t.throws(() => resource({ name: 'task', topic: 'a', template: definePartial('changes#create') }), /names a template with the blocks/)
})
