import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import cookie from '@fastify/cookie'
import csrf from '@fastify/csrf-protection'
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { byId, post, serialize, submitOne } from '../plugin/forms/support.js'
import { bareApp, folder, turboApp } from '../support/app.js'
import { examples, projectRoot } from '../support/docs.js'

const guide = examples('docs/forms.md')
const reference = examples('docs/fields.md')
const rendering = examples('docs/form-rendering.md')
const templates = { ...guide.templates, ...rendering.templates }
const taskForm = await guide.run('define', {}, 'taskForm')

async function appWith (t, example, tasks) {
  const fastify = await turboApp(t, { templates })
  await guide.run(example, { fastify, taskForm, tasks })
  return fastify
}

t.test('the whole form is shown, saved, and refused the second time', async (t) => {
  const tasks = new Map()
  const app = await appWith(t, 'handle', tasks)
  const url = '/tasks/new'
  const body = serialize((await app.inject(url)).body, { 'task[title]': 'Write' })
  t.has(await post(app, body, { url }), { statusCode: 303, headers: { location: '/tasks' } })
  t.strictSame(tasks.get('Write'), { title: 'Write', dueDate: null, tags: [] })
  t.match(await post(app, body, { url }), { statusCode: 422, body: /New task.*exists already/s })
})

t.test('streams replace the form or add the task', async (t) => {
  const app = await appWith(t, 'replace')
  const request = { url: '/tasks', headers: { accept: 'text/vnd.turbo-stream.html' } }
  t.match(await post(app, 'task[title]=', request), { statusCode: 422, body: 'action="replace" target="task-form"' })
  t.match(await post(app, 'task[title]=a', request), { statusCode: 200, body: '<li>a</li>' })
})

t.test('step by step, a task is edited', async (t) => {
  const tasks = new Map([['1', { id: 1, title: 'Old' }]])
  const app = await appWith(t, 'steps', tasks)
  t.equal(byId((await app.inject('/tasks/1')).body, 'task_title').attr.value, 'Old')
  await post(app, 'task[title]=New', { url: '/tasks/1' })
  t.has(tasks.get('1'), { id: 1, title: 'New' })
})

t.test('options, validation and a schema do what the guide says', async (t) => {
  t.same(await guide.run('options', {}, 'form.errors'), { due: ['This field is required.'] })

  const tripForm = await guide.run('validate', { trips: new Set(['A']) }, 'tripForm')
  const trip = { from: '2026-02-02', to: '2026-01-01' }
  t.same((await tripForm.create().submit({ ...trip, code: 'A' })).errors, { code: ['This code is taken.'] })
  t.match((await tripForm.create().submit({ ...trip, code: 'B' })).errors, { to: [/cannot end/] })

  const book = (await guide.run('schema', {}, 'bookForm')).create().render()
  t.has(byId(book, 'book_summary'), { tag: 'textarea', attr: { maxlength: '500' } })
  t.equal(byId(book, 'book_format').tag, 'select')
})

t.test('a DELETE form reaches its route', async (t) => {
  const fastify = bareApp(t)
  await guide.run('override', { fastify, views: folder(t, templates) })
  const body = serialize((await fastify.inject('/account')).body)
  t.equal((await post(fastify, body, { url: '/account' })).headers.location, '/goodbye')
})

t.test('a callback accepts a form from another site', async (t) => {
  const fastify = bareApp(t)
  await guide.run('cross-site', { fastify, signIn: (body) => body.user })
  t.equal((await post(fastify, 'user=a', { url: '/saml/callback', headers: { 'sec-fetch-site': 'cross-site' } })).body, 'a')
})

t.test('the meta tag holds the token, from forms.csrfToken where that is set', async (t) => {
  const app = await turboApp(t, { templates, forms: { csrfToken: (reply) => `own-${reply.generateCsrf()}` } })
  await app.register(cookie).register(csrf)
  app.get('/', (_request, reply) => reply.view('head'))
  t.match((await app.inject('/')).body, /^<meta name="csrf-token" content="own-.+">/)
})

t.test('the fields of the reference give the values that it says', async (t) => {
  const submit = async (example, values) => defineForm({ fields: await reference.run(example, {}, 'fields') }).create().submit(values)
  t.strictSame((await submit('numbers', { weight: '1.234,56', price: '€19.99' })).data, { weight: 1234.56, price: 1999 })
  t.strictSame((await submit('choices', { size: 's', owner: '7', days: ['Tue'] })).data, { size: 's', owner: 7, days: ['Tue'] })
  const password = 'twelve letters'
  const nested = await submit('nested', { lines: [{ item: 'a', count: '2' }], password: { first: password, second: password } })
  t.strictSame([nested.valid, nested.data], [true, { address: null, lines: [{ item: 'a', count: 2 }], password }])
  t.strictSame((await submit('custom', { tags: 'a, b' })).data, { tags: ['a', 'b'] })
  t.same((await submit('custom', { tags: 'a,b,c' })).errors, { tags: ['Name at most 2.'] })

  const custom = defineForm({ fields: await reference.run('custom', {}, 'fields') }).create({ initial: { tags: ['a', 'b'] } })
  t.has(byId(custom.render(), 'form_tags').attr, { value: 'a, b', autocapitalize: 'none' })
})

t.test('pieces, a theme and messages draw what the page says', async (t) => {
  const app = await turboApp(t, { templates })
  const page = await app.turbo.render('pieces', { form: await taskForm.create().submit({}) })
  t.match(page, /class="card".*What needs doing\?.*autocomplete="off".*is required.*Finish before.*Save/s)

  const fastify = bareApp(t)
  await rendering.run('theme', { fastify })
  t.match(String((await fastify.createForm(taskForm).submit({})).render()), /Title \*<\/label>.*form-control.*<p id="task_title-errors">/)

  const form = await rendering.run('messages', { taskForm }, 'form')
  t.same((await form.submit({ title: 'x'.repeat(81), tags: [''] })).errors, {
    title: ['Au plus 80 caractères.'],
    'tags.0': ['Le champ Tags est obligatoire.']
  })
})

t.test('an order is edited, patched and refused as the page on records says', async (t) => {
  const records = examples('docs/editing-records.md')
  const order = { version: 1, due: new Date('2026-03-04T15:30Z'), lines: [{ id: 1, item: 'Jam', price: '2.00' }, { id: 2, item: 'Bun', price: '4.00' }] }
  const fastify = await turboApp(t, { templates })
  await records.run('edit', { fastify, orders: new Map([['1', order]]) })
  const url = '/orders/1'
  const body = serialize((await fastify.inject(url)).body, { 'order[due]': '2026-03-05' })
  await post(fastify, body, { url })
  await fastify.inject({ method: 'PATCH', url, payload: JSON.parse(records.source('patch')) })
  t.strictSame(order, { version: 3, due: new Date('2026-03-05T15:30Z'), lines: [{ id: 2, item: 'Bun', price: '4.50' }, { item: 'Tea', price: 3 }] })
  t.equal((await post(fastify, body, { url })).statusCode, 422)
})

t.test('a transform, a union and exact money do what their pages say', async (t) => {
  const schemas = examples('docs/form-schemas.md')
  const scope = { user: { name: 'An', password: 'hashed' }, hash: () => t.fail('hashed again') }
  t.strictSame(await schemas.run('transform', scope, 'form.data'), { name: 'Ann', password: 'hashed' })
  const userForm = await schemas.run('decoded', { hash: async (text) => `#${text}` }, 'userForm')
  t.strictSame((await userForm.create().submit({ name: 'Ann', password: 'a secret' })).data, { name: 'Ann', password: '#a secret' })
  const paymentForm = await schemas.run('union', {}, 'paymentForm')
  t.strictSame((await paymentForm.create().submit({ kind: 'bank', number: '1', iban: 'DE' })).data, { kind: 'bank', iban: 'DE' })
  t.strictSame((await submitOne(await reference.run('exact', {}, 'balance'), '1,234.5')).data, { x: '1234.50' })
})

t.test('the manual names every option of every field, and every message', async (t) => {
  const listedBy = (mistake) => {
    try {
      mistake()
    } catch ({ message }) {
      return message.split('its options are ')[1].split(', ')
    }
  }
  const missingFrom = (page, names) => names.filter((name) => !new RegExp(`\`${name}[\`:(]`).test(readFileSync(join(projectRoot, page), 'utf8')))
  const inner = { collection: [field.text()], repeated: [field.text()], group: [{}], transform: [field.text()] }
  const needed = { lookup: { search: String, find: String, choiceValue: String, choiceLabel: String } }
  for (const type of Object.keys(field)) {
    const options = { ...needed[type], unknown: 1 }
    t.same(missingFrom('docs/fields.md', listedBy(() => field[type](...inner[type] ?? [], options))), [], type)
  }
  t.same(missingFrom('docs/form-rendering.md', listedBy(() => defineForm({ messages: { unknown: '' } }))), [])
})
