import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { z } from 'zod'
import { editing, elements } from '../support.js'
import { people, personLookup } from './places.js'

const formOf = (options) => defineForm({ name: 'f', fields: { owner: personLookup(options) } })
const notOffered = { owner: ['Choose one of the options offered.'] }
const search = (text) => ({ 'f[_form:search:owner]': text, 'f[_form:update]': '' })
const offered = (markup) => elements(markup).filter(({ attr }) => 'data-lookup-choice' in attr).map(({ text }) => text.trim())
const statusOf = (markup) => elements(markup).find(({ attr }) => attr.role === 'status').text

t.test('find decides what may be chosen, whatever a search has shown', async (t) => {
  t.equal((await formOf().create().submit({ owner: '4321' })).data.owner, people[4321])
  t.strictSame((await formOf({ multiple: true }).create().submit({ owner: [7, '9'] })).data.owner, [people[7], people[9]])
  for (const owner of ['13', 'nobody', { id: 7 }, ['7', '9'], 'x'.repeat(300)]) {
    t.strictSame((await formOf().create().submit({ owner })).errors, notOffered)
  }
  t.strictSame((await formOf().create().submit({ owner: '13', '_form:search:owner': 'Person 13' })).errors, notOffered)
})

t.test('a page holds only what is chosen, and saving it untouched changes nothing', async (t) => {
  for (const owner of [{ id: 7, name: 'Person 7' }, 7]) {
    const record = { owner }
    const { open, save } = await editing(t, formOf(), record)
    t.strictSame(offered((await formOf().create({ initial: record })).render()), ['Person 7'])
    t.equal((await save(await open())).status, 303)
    t.equal(record.owner, owner)
  }
})

t.test('with a toModel alone, the model holds ids: in an empty column, in a new row and for a schema', async (t) => {
  const ownerId = field.transform(personLookup({ required: false }), { toModel: (person) => person?.id ?? null })
  const schema = z.object({ rows: z.array(z.object({ ownerId: z.number().nullable() })) })
  const definition = defineForm({ schema, fields: { rows: field.collection(field.group({ ownerId })) } })
  const record = { rows: [{ id: 1, ownerId: 5 }, { id: 2, ownerId: null }, { id: 3, ownerId: 5 }] }
  const rows = [{ id: 1, ownerId: '' }, { id: 2, ownerId: '6' }, { id: 3, ownerId: '5' }, { ownerId: '8' }]
  const form = await definition.create({ initial: record }).submit({ rows })
  t.strictSame(form.applyTo(record).rows.map(({ ownerId }) => ownerId), [null, 6, 5, 8])
})

t.test('a record that stands where an id is expected is still shown', async (t) => {
  const owner = field.transform(personLookup(), { toModel: (person) => person.id })
  const form = await defineForm({ fields: { owner } }).create({ initial: { owner: people[7] } })
  t.strictSame(offered(form.render()), ['Person 7'])
})

t.test('such ids may be a list, and objects, which an untouched form leaves as they are', async (t) => {
  class Key {
    constructor (number) { this.number = number }
    toString () { return String(this.number) }
  }
  const owners = field.transform(personLookup({ multiple: true }), { toModel: (chosen) => chosen.map(({ id }) => new Key(id)) })
  const keys = [new Key(7), new Key(9)]
  const record = { owners: keys }
  const { open, save } = await editing(t, defineForm({ name: 'f', fields: { owners } }), record)
  t.equal((await save(await open())).status, 303)
  t.equal(record.owners, keys)
  await save(await open({ 'f[owners][]': '4' }))
  t.strictSame(record.owners, [new Key(4)])
})

t.test('a stored record that may no longer be chosen is shown by its name, with an error that can be mended', async (t) => {
  const record = { owner: people[13] }
  const { open, save } = await editing(t, formOf({ required: false }), record)
  const refused = await save(await open())
  t.strictSame(offered(refused.body), ['None', 'Person 13'])
  t.match(refused.messages, [/no longer offered/])
  await save(refused.again({ 'f[owner]': '' }))
  t.equal(record.owner, null)
})

t.test('a search offers its first matches beside what is chosen, and says how it went', async (t) => {
  const { open, save } = await editing(t, formOf({ results: 2 }), { owner: people[7] })
  const results = async (text) => {
    const { body, status, messages } = await save(await open(search(text)))
    t.strictSame([status, messages], [422, []])
    return [offered(body), statusOf(body)]
  }
  t.strictSame(await results(' 4999 '), [['Person 7', 'Person 4999'], 'Matches: 1'])
  t.match(await results('Person 2'), [['Person 7', 'Person 2', 'Person 20'], /first 2 matches/])
  t.strictSame(await results('<nobody>'), [['Person 7'], 'Nothing matches.'])
})

t.test('text that was never chosen from is not dropped by saving', async (t) => {
  const { open, save } = await editing(t, formOf({ required: false }), { owner: null })
  const { messages, body } = await save(await open({ 'f[_form:search:owner]': '4999' }))
  t.strictSame([messages, offered(body)], [notOffered.owner, ['None', 'Person 4999']])
})

t.test('a flood of ids is refused with no call of find, and a long search is cut', async (t) => {
  const given = []
  const note = (text) => given.push(text.length) && undefined
  const definition = formOf({ multiple: true, find: note, search: note })
  t.strictSame((await definition.create().submit({ owner: people.map(({ id }) => id) })).errors, notOffered)
  await definition.create().submit({ '_form:search:owner': 'x'.repeat(9000) })
  t.strictSame(given, [200])
})

t.test('a lookup can depend on a field, which then takes a stored record away too', async (t) => {
  const find = (id, { data }) => people[id].id % 2 === Number(data.odd) ? people[id] : null
  const definition = defineForm({ fields: { odd: field.checkbox(), owner: personLookup({ dependsOn: ['odd'], find }) } })
  const initial = { odd: true, owner: people[7] }
  t.strictSame((await definition.create({ initial }).submit({ odd: false }, { partial: true })).errors, notOffered)
  t.ok((await definition.create({ initial }).submit({ odd: false, owner: 8 })).valid)
})

t.test('a lookup that lacks a function names it', async (t) => {
  t.throws(() => personLookup({ find: undefined }), { name: 'TypeError', message: /find is not one/ })
})
