import { defineForm, field, html } from 'fastify-turbo'
import t from 'tap'
import { z } from 'zod'
import { turboApp } from '../../../support/app.js'
import { byId, editing, elements, formApp, post } from '../support.js'
import { placeFields, placeForm, records, towns } from './places.js'

const optionsOf = (markup, id) => byId(markup, id).inside.map(({ text }) => text)

t.test('labels, help and defaults are functions of the data and the request, and stay text', async (t) => {
  const note = field.text({
    label: async ({ data }) => `Reply to ${data.author}`,
    help: ({ request }) => html`<em>${request.query.tip}</em>`,
    default: async ({ request }) => request.headers['x-name']
  })
  const fields = { note, save: field.submit({ label: ({ data }) => data.id ? 'Save' : 'Add' }) }
  const app = await formApp(t, defineForm({ name: 'f', fields }), { call: { initial: { id: 1, author: '<Ann>' } } })
  const { body } = await app.inject({ url: '/?tip=<i>', headers: { 'x-name': 'Bob' } })
  t.match(body, '>Reply to &lt;Ann&gt;</label>')
  t.match(body, '<em>&lt;i&gt;</em>')
  t.strictSame([byId(body, 'f_note').attr.value, byId(body, 'f_save').text], ['Bob', 'Save'])
  t.notMatch(body, 'turbo-live', 'and the page loads no more script for it')
})

t.test('a whole definition is an async function of the initial data and the request', async (t) => {
  const definition = defineForm(async ({ data, request }) => ({
    name: 'f',
    fields: { title: field.text({ label: data.kind }), ...request.headers.admin && { price: field.integer() } }
  }))
  const app = await formApp(t, definition, { call: { initial: { kind: 'Book' } } })
  t.match((await app.inject('/')).body, />Book</)
  t.equal((await post(app, { 'f[price]': '3' })).statusCode, 422)
  for (const headers of [{}, { admin: '1' }]) await post(app, { 'f[title]': 'a', 'f[price]': '3' }, { headers })
  t.strictSame(app.saved, [{ title: 'a' }, { title: 'a', price: 3 }])
})

t.test('a definition with options may be async, and accepts only what its fields do', async (t) => {
  const definition = defineForm({ max: 3 }, async ({ max }, { data }) => ({ fields: { title: field.text({ maxLength: max + data.more }) } }))
  const form = await definition.create({ initial: { more: 1 } }).submit({ title: 'abcde' })
  t.strictSame(form.errors, { title: ['Use at most 4 characters.'] })
})

t.test('create() is synchronous where it can be, and elsewhere says that it must be awaited', async (t) => {
  t.match(String(defineForm(() => ({ fields: { title: field.text() } })).create().render()), 'name="form[title]"')
  const app = await turboApp(t)
  for (const made of [placeForm().create(), app.createForm(placeForm())]) {
    t.throws(() => made.render(), { name: 'TypeError', message: /must be awaited/ })
    t.strictSame(optionsOf((await made).render(), 'f_country'), ['', 'fr', 'de'])
  }
})

t.test('each function runs once a request, and rows that ask the same share the answer', async (t) => {
  const calls = []
  const app = await formApp(t, defineForm({ name: 'f', fields: { stops: field.collection(field.group(placeFields(calls))) } }))
  const rows = [['fr', 1], ['de', 3], ['fr', 2], ['de', 1]]
  const body = rows.flatMap(([country, town], row) => [[`f[stops][${row}][country]`, country], [`f[stops][${row}][town]`, town]])
  const reply = await post(app, body)
  t.strictSame(calls, ['countries', 'towns of fr', 'towns of de'])
  t.strictSame(elements(reply.body).filter(({ attr }) => attr['aria-invalid']).map(({ attr }) => attr.id), ['f_stops_3_town'])

  calls.length = 0
  await placeForm(calls).create().submit({ country: 'fr', town: 1 })
  t.strictSame(calls, ['countries', 'towns of fr'])
})

t.test('rows share no answer where they differ in private fields, or in which properties they have', async (t) => {
  class Team {
    #name
    constructor (name) { this.#name = name }
    get name () { return this.#name }
  }
  async function labelsOf (label, rows) {
    const definition = defineForm({ fields: { rows: field.collection(field.group({ note: field.text({ label }) }), { add: false }) } })
    const form = await definition.create({ initial: { rows } })
    return elements(form.render()).filter(({ tag }) => tag === 'label').map(({ text }) => text)
  }
  t.strictSame(await labelsOf(({ data }) => data.team.name, [{ team: new Team('A') }, { team: new Team('B') }]), ['A', 'B'])
  for (const isSaved of [(data) => 'id' in data, (data) => Object.hasOwn(data, 'id'), (data) => ({ ...data }).id]) {
    t.strictSame(await labelsOf(({ data }) => isSaved(data) ? 'Edit' : 'New', [{}, { id: 1 }]), ['New', 'Edit'])
  }
})

t.test('a row has its own record as data, and not that of the form round it', async (t) => {
  const row = field.group({ count: field.integer({ label: ({ data }) => `${data.name} ${data.id}` }) })
  const initial = { id: 9, lines: [{ id: 1, name: 'Pen' }, { id: 2, name: 'Ink' }] }
  const form = await defineForm({ fields: { lines: field.collection(row, { min: 3 }) } }).create({ initial })
  const labels = elements(form.render()).filter(({ tag }) => tag === 'label').map(({ text }) => text)
  t.strictSame(labels, ['Pen 1', 'Ink 2', 'undefined undefined'])
})

t.test('data holds the very record that was chosen, in a list and through a schema too', async (t) => {
  class Town {
    constructor (town) { Object.assign(this, town, { self: this }) }
  }
  const all = towns.fr.map((town) => new Town(town))
  const fields = { home: field.choice({ choices: all, ...records }), seen: field.choice({ choices: all, multiple: true, ...records }) }
  const schema = z.object({ home: z.instanceof(Town), seen: z.array(z.instanceof(Town)) })
  for (const config of [{ fields }, { fields, schema }]) {
    const form = await defineForm(config).create().submit({ home: '2', seen: ['1', '2'] })
    const saved = form.applyTo({})
    t.ok([form.data.home, saved.home, saved.seen[1]].every((town) => town === all[1]))
  }
})

t.test('a stored record or id is shown as chosen, stays when untouched, and is replaced in kind', async (t) => {
  for (const [stored, changed] of [[{ id: 1, name: 'As loaded' }, towns.fr[1]], [1, 2], ['1', '2']]) {
    const record = { country: 'fr', town: stored }
    const { open, save } = await editing(t, placeForm(), record)
    t.equal((await save(await open())).status, 303)
    t.equal(record.town, stored)
    await save(await open({ 'f[town]': '2' }))
    t.equal(record.town, changed)
  }
})

t.test('a promise or a function where none is taken is a TypeError', async (t) => {
  const fields = { title: field.text() }
  const misuses = [
    [() => field.choice({ choices: Promise.resolve(['a']) }), /choices option of field.choice\(\) is a promise; await it first, or give a function/],
    [() => field.text({ label: Promise.resolve('a') }), /label option .* is a promise/],
    [() => field.text({ maxLength: () => 3 }), /maxLength option/],
    [() => field.choice({ choices: ['a'], placeholder: () => 'a' }), /placeholder option of field.choice\(\) cannot be a function/],
    [() => field.text({ attr: () => ({}) }), /attr option/],
    [() => field.text({ when: true }), /when option .* must be a function/],
    [() => field.text({ dependsOn: 'a' }), /a list of names/],
    [() => field.choice({ choices: towns.fr }), /give choiceValue and choiceLabel/],
    [() => field.choice({ choices: towns.fr, choiceValue: ({ id }) => id }), /need both/],
    [() => field.choice({ choices: towns.fr, ...records, choiceValue: ({ key }) => key }), /choiceValue gave undefined/],
    [() => field.choice({ choices: towns.fr, ...records, choiceLabel: async () => 'a' }), /choiceLabel.*promise/],
    [() => defineForm(Promise.resolve({ fields })), /given a promise/],
    [() => defineForm({ fields: Promise.resolve(fields) }), /Fields cannot be a promise/],
    [() => defineForm({ fields: () => fields }), /Fields cannot be a promise or a function/],
    [() => defineForm({ fields, action: () => '/' }), /action option of defineForm\(\) cannot be/],
    [() => defineForm({ fields, schema: Promise.resolve(z.object({})) }), /schema option .* is a promise/],
    [() => defineForm({ fields }).create({ options: Promise.resolve({}) }), /options option .* is a promise/],
    [() => field.group(defineForm(() => ({ fields }))), /cannot hold a definition that is async or a function/],
    [() => field.group(defineForm({}, async () => ({ fields }))), /cannot hold a definition that is async/]
  ]
  for (const [misuse, message] of misuses) t.throws(misuse, { name: 'TypeError', message })
})

t.test('a function that gives the wrong kind of thing, or fails, is an error that names its field', async (t) => {
  const create = async (x) => defineForm({ fields: { x } }).create()
  await t.rejects(create(field.text({ label: () => ({}) })), { message: /label function of the field "x" must give text/ })
  await t.rejects(create(field.choice({ choices: () => towns.fr })), { message: /choices of "x" cannot be offered.*choiceValue/ })
  const app = await formApp(t, defineForm({ fields: { x: field.choice({ choices: () => Promise.reject(new Error('No database')) }) } }))
  t.match([await app.inject('/'), await post(app, { x: 'a' })], [{ statusCode: 500 }, { statusCode: 500 }])
})

t.test("a type of the app's keeps options of its own that are functions, under any name", async (t) => {
  const custom = field.define({ type: 'custom', options: ['when', 'clean'], parse: (text, { options }) => options.clean(options.when(text)) })
  const form = defineForm({ fields: { x: custom({ when: (text) => `${text}!`, clean: (text) => text.toUpperCase() }) } }).create()
  t.equal(form.valid, false)
  t.strictSame((await form.submit({ x: 'a' })).data, { x: 'A!' })
})
