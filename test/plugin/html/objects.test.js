// An object that has no text of its own is an error wherever it would be printed.
import view from '@fastify/view'
import { Eta } from 'eta'
import turbo, { createHelpers, defineForm, domId, field, partial, stream } from 'fastify-turbo'
import t from 'tap'
import { bareApp, folder, turboApp } from '../../support/app.js'

class User {
  secret = 'hash'
}

const removal = (id) => `<turbo-stream action="remove" target="${id}"></turbo-stream>`

/** Gives a function that renders a template's source as a page of an app with the `views` option. */
async function pages (t) {
  const app = await turboApp(t, { templates: { 'row.eta': '<li><%= it.value %></li>' } })
  return (source, data) => app.view({ raw: source }, data)
}

t.test('a template of the views folder refuses an object, with either tag', async (t) => {
  const page = await pages(t)
  for (const value of [{ a: 1 }, new User(), [1, [{}]], new Map(), Object.create(null)]) {
    for (const source of ['<%= it.value %>', '<%~ it.value %>', '<%~ it.value; %>', "<%~ include('/row') %>"]) {
      await t.rejects(page(source, { value }), { name: 'TypeError', message: /A template cannot print an object/ })
    }
  }
  await t.rejects(page("<%~ includeAsync('/row') %>"), /a promise \(await it first\)/)

  const { renderStreams } = createHelpers({ views: folder(t, { 'row.eta': '<%= it.value %>' }) })
  await t.rejects(renderStreams(stream.append('a', partial('row', { value: {} }))), /cannot print an object/)
})

t.test('all else prints as it does in Eta alone', async (t) => {
  const page = await pages(t)
  const values = ['<', 0, 7n, null, undefined, false, [1, '<', null], new URL('https://a.test/'), new Date(0), new Error('<')]
  const sources = [
    '<%= it.value %> <%~ it.value %>',
    '<%~ it.value; %> <%~ it.value; it.other %> <%~ it.value // why %> <%~ it.value, 1 %>',
    '<% [1].forEach(function () { %><%= it.value %><% }) %> <%= await it.value %> <%= it.value /* why */ %>'
  ]
  for (const source of sources) {
    for (const value of values) t.equal(await page(source, { value }), await new Eta().renderStringAsync(source, { value }))
  }
})

t.test('an object that stands for a number or a text prints as it does in Eta alone', async (t) => {
  const page = await pages(t)
  const moment = { valueOf: () => 1000, toString: () => 'a second' }
  const hinted = Object.assign(Object.create(null), { [Symbol.toPrimitive]: (hint) => hint })
  t.equal(await page('<%= it.moment %>, <%~ it.moment %>', { moment }), 'a second, 1000')
  t.equal(await page('<%= it.hinted %>, <%~ it.hinted %>', { hinted }), 'string, default')
  t.equal(await page('<%~ it.amount %>', { amount: { valueOf: () => 12 } }), '12')
})

t.test('a list of streams prints as their markup, with nothing between them', async (t) => {
  const page = await pages(t)
  t.equal(await page("<%~ [['a', 'b'].map((id) => stream.remove(id)), false, null] %>"), removal('a') + removal('b'))
  t.match(await page("<%~ [stream.remove('a'), stream.append('b', partial('row', { value: 1 }))] %>"), /stream><turbo.*<li>1</)
  t.match(await page("<%~ [turboFrame('a'), '<b>'] %>"), /<\/turbo-frame>&lt;b&gt;$/)
})

t.test("an Eta instance of the app's own prints objects as it does without the plugin", async (t) => {
  const root = folder(t, { 'page.eta': '<%= it.value %>' })
  const withView = await bareApp(t).register(view, { engine: { eta: new Eta() }, root }).register(turbo).ready()
  const withOption = await turboApp(t, { views: root, eta: new Eta() })
  for (const app of [withView, withOption]) t.equal(await app.view('page', { value: {} }), '[object Object]')
})

t.test('a stream whose partial awaits is refused where its markup is turned into text', async (t) => {
  const held = "stream.append('a', partial('slow'))"
  const templates = { 'slow.eta': '<%= await 1 %>', 'escaped.eta': `<%= ${held} %>`, 'json.eta': `<%~ json(String(${held})) %>` }
  const { render } = createHelpers({ views: folder(t, templates) })
  for (const name of ['escaped', 'json']) await t.rejects(render(name), /print it with <%~.*await renderStreams/)
})

t.test('a form that is printed whole says which call draws it', async (t) => {
  const form = defineForm({ fields: { title: field.text() } }).create()
  t.throws(() => `${form}`, { name: 'TypeError', message: /form\.render\(\)/ })
  await t.rejects((await pages(t))('<%~ it.form %>', { form }), /form\.render\(\)/)
})

t.test('a field whose stored value is an object names itself and the fix, and shows nothing of the object', async (t) => {
  const fields = [field.text(), field.hidden(), field.number(), field.date(), field.choice({ choices: [1], multiple: true })]
  for (const owner of fields) {
    for (const stored of [new User(), [{ secret: 'hash' }]]) {
      const form = defineForm({ fields: { owner } }).create({ initial: { owner: stored } })
      t.throws(() => form.render(), { name: 'TypeError', message: /^(?!.*hash)The field "owner" .*field\.transform/ })
    }
  }
})

t.test("a visitor's text that reads like an object is only text", async (t) => {
  const definition = defineForm({ fields: { title: field.text(), tags: field.choice({ choices: ['a'], multiple: true }) } })
  const text = '[object Object]'
  t.match(String(definition.create({ initial: { title: text, tags: [text] } }).render()), text)
  t.match(String((await definition.create().submit({ title: text })).render()), text)
  t.notMatch(String((await definition.create().submit({ title: { a: 1 }, tags: [{}] })).render()), text)
})

t.test("an object is refused as a form's key or action, and as the prefix of an id", async (t) => {
  const definition = defineForm({ fields: { title: field.text() } })
  t.throws(() => definition.create({ key: new User() }), /The key of a form must be text.*User/)
  t.throws(() => definition.create({ action: { name: 'task' } }), /The action of a form must be text/)
  t.throws(() => domId('task', 7, { prefix: 'edit' }), /The prefix of domId\(\) must be text/)
  t.throws(() => domId('task', {}, {}), /The prefix of domId\(\) must be text/)
  t.match(String(definition.create({ action: new URL('https://a.test/'), key: 7n }).start()), /form_7-form.*https:\/\/a\.test\//)
})

t.test("an object is refused in a form's message", async (t) => {
  const submit = (title, value) => defineForm({ fields: { title } }).create().submit({ title: value })
  const toModel = (_text, { refuse }) => refuse('{owner} has it.', { owner: new User() })
  await t.rejects(submit(field.transform(field.text(), { toForm: String, toModel }), 'a'), /The \{owner\} of a message .*User/)
  await t.rejects(submit(field.text({ messages: { required: () => ({ text: 'No' }) } }), ''), /must give text, not an object/)
  await t.rejects(submit(field.text({ messages: { required: async () => 'No' } }), ''), /must give text, not a promise/)
})
