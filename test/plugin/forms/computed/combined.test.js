// Computed fields beside the rest of what a form can do.
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { z } from 'zod'
import { byId, editing, elements } from '../support.js'
import { people, personLookup, placeFields, records, towns } from './places.js'

const update = { 'f[_form:update]': '' }
const notOffered = ['Choose one of the options offered.']
const whenTicked = (name) => ({ dependsOn: [name], when: ({ data }) => data[name] })

t.test('a default that is made of what the visitor typed meets the rules, even if it is not sent', async (t) => {
  const validate = (text) => text === 'admin' && 'Reserved.'
  const slug = field.text({ dependsOn: ['title'], default: ({ data }) => data.title, maxLength: 5, validate })
  const definition = defineForm({ fields: { title: field.text(), slug } })
  for (const [more, options] of [[{ '_form:fresh:slug': '' }], [{}, { partial: true }]]) {
    const submit = (title) => definition.create().submit({ title, ...more }, options)
    t.strictSame((await submit('admin')).errors, { slug: ['Reserved.'] })
    t.strictSame((await submit('too long')).errors, { slug: ['Use at most 5 characters.'] })
    t.match(await submit('fine'), { valid: true, data: { slug: 'fine' } })
  }
})

t.test('a stored value that is switched on unseen meets the rules that it would if it had been shown', async (t) => {
  const seats = field.integer({ validate: (count, data) => count > data.room && 'Too many.' })
  const party = field.group({ seats, day: field.date(), cake: field.checkbox() }, whenTicked('booked'))
  const fields = { room: field.integer(), booked: field.checkbox(), party }
  const stored = () => ({ seats: '8', day: new Date('2026-03-04T10:00:00Z'), cake: 1 })
  const record = { room: 9, booked: false, party: stored() }
  const { open, save } = await editing(t, defineForm({ name: 'f', fields }), record)
  t.strictSame((await save(await open({ 'f[booked]': '1', 'f[room]': '2' }))).messages, ['Too many.'])
  await save(await open({ 'f[booked]': '1' }))
  t.strictSame(record, { room: 9, booked: true, party: stored() })
})

t.test('a default follows its parent in a form that was awaited before it was submitted', async (t) => {
  const fields = { title: field.text(), slug: field.text({ dependsOn: ['title'], default: ({ data }) => `/${data.title ?? ''}` }) }
  const form = await defineForm({ fields }).create()
  t.strictSame((await form.submit({ title: 'a' }, { partial: true })).data, { title: 'a', slug: '/a' })
})

t.test('an optional group that looks empty keeps what is stored for a field that is switched off', async (t) => {
  const pet = field.group({ has: field.checkbox(), name: field.text(whenTicked('has')) }, { required: false })
  const record = { pet: { has: true, name: 'Rex' } }
  const definition = defineForm({ fields: { pet } })
  t.strictSame((await definition.create({ initial: record }).submit({})).applyTo(record), { pet: { has: false, name: 'Rex' } })
  t.strictSame((await definition.create().submit({})).data, { pet: null })
})

t.test('a collection that is switched on starts with its fewest rows, and none is saved unseen', async (t) => {
  const guests = field.collection(field.text({ required: false }), { min: 2, ...whenTicked('party') })
  const { open, save } = await editing(t, defineForm({ name: 'f', fields: { party: field.checkbox(), guests } }), {})
  const shown = await save(await open({ 'f[party]': '1', ...update }))
  t.strictSame([...shown.again().keys()].filter((name) => /\[\d]$/.test(name)), ['f[guests][0]', 'f[guests][1]'])
  t.equal((await save(await open({ 'f[party]': '1' }))).status, 422)
})

t.test('a stored choice is refused when the field that it follows is switched off', async (t) => {
  const { town } = placeFields()
  const country = field.choice({ choices: ['fr', 'de'], ...whenTicked('abroad') })
  const definition = defineForm({ fields: { abroad: field.checkbox(), country, town } })
  const initial = { abroad: true, country: 'fr', town: towns.fr[0] }
  t.strictSame((await definition.create({ initial }).submit({ abroad: false }, { partial: true })).errors, { town: notOffered })
})

t.test('a field that follows one field of a group does not wait for the rest of it', async (t) => {
  const town = field.choice({ dependsOn: ['to.country'], choices: ({ data }) => towns[data.to.country], ...records })
  const note = field.text({ dependsOn: ['hub'], when: ({ data }) => data.hub })
  const definition = defineForm({ fields: { hub: town, to: field.group({ country: placeFields().country, town, note }) } })
  const form = await definition.create().submit({ hub: 3, to: { country: 'de', town: 4, note: 'Ring' } })
  t.strictSame(form.data, { hub: towns.de[0], to: { country: 'de', town: towns.de[1], note: 'Ring' } })

  const hub = field.text({ dependsOn: ['to.country'], when: ({ data }) => data.to.town })
  const hasty = defineForm({ fields: { hub, to: field.group(placeFields()) } })
  await t.rejects(hasty.create().submit({}), { message: /reads the field "to.town".*dependsOn/ })
})

t.test('a field that follows a collection sees the rows that will be saved', async (t) => {
  const stops = field.collection(field.group({ country: placeFields().country }), { dropBlank: true })
  const visa = field.text({ dependsOn: ['stops'], when: ({ data }) => data.stops.length > 0 })
  const definition = defineForm({ fields: { stops, visa } })
  t.strictSame((await definition.create().submit({ stops: [{ country: 'fr' }] })).errors, { visa: ['This field is required.'] })
  for (const more of [{}, { '_form:update': '' }]) {
    t.notOk(byId((await definition.create().submit({ stops: [{ country: '' }], ...more })).render(), 'form_visa'))
  }
})

t.test('an update keeps a blank row that saving would drop, and finds no fault in it', async (t) => {
  const { country, town } = placeFields()
  const stops = field.collection(field.group({ town }), { dropBlank: true })
  const validate = (data) => ({ country: `${data.stops.length} stops` })
  const definition = defineForm({ live: true, fields: { country, stops }, validate })
  const form = await definition.create().submit({ country: 'de', stops: [{ town: '' }], '_form:update': 'country stops.0.town' })
  t.strictSame(byId(form.render(), 'form_stops_0_town')?.inside.map(({ text }) => text), ['', 'Berlin', 'Bonn <b>'])
  t.strictSame(form.errors, { country: ['0 stops'] })
})

t.test('a lookup can be searched in a row that is still blank, and its text is not dropped with the row', async (t) => {
  const definition = defineForm({ fields: { team: field.collection(field.group({ who: personLookup() }), { dropBlank: true }) } })
  const values = { team: [{ who: '' }], '_form:search:team.0.who': '4999' }
  t.match(String((await definition.create().submit({ ...values, '_form:update': '' })).render()), 'Person 4999')
  t.strictSame((await definition.create().submit(values)).errors, { 'team.0.who': notOffered })
})

t.test('a match that find has not allowed reaches no other function, however its id is written', async (t) => {
  const find = (id) => id === '7' ? people[7] : null
  for (const owner of [' 13', `${' '.repeat(200)}13`]) {
    const seen = []
    const note = field.text({ dependsOn: ['owner'], when: ({ data }) => !seen.push(data.owner) })
    await defineForm({ fields: { owner: personLookup({ find }), note } }).create().submit({ owner, '_form:search:owner': 'Person 13' })
    t.strictSame(seen, [null])
  }
})

t.test('a disabled lookup searches for nobody, and one request makes ten searches at most', async (t) => {
  const texts = []
  const search = (text) => texts.push(text) && []
  const fields = { a: personLookup({ search, disabled: true }), b: field.group({ c: personLookup({ search }) }, { disabled: true }) }
  await defineForm({ fields }).create().submit({ '_form:search:a': 'x', '_form:search:b.c': 'y' })
  t.strictSame(texts, [])

  const rows = Array.from({ length: 30 }, () => '')
  const searches = Object.fromEntries(rows.map((_, row) => [`_form:search:team.${row}`, `text ${row}`]))
  const team = field.collection(personLookup({ search, required: false }))
  const form = await defineForm({ fields: { team } }).create().submit({ team: rows, ...searches })
  t.strictSame([texts.length, Object.keys(form.errors).length], [10, 30])
})

t.test('the work for rows that all differ grows with their number, and not with its square', async (t) => {
  let reads = 0
  class Line {
    note = null
    constructor (id) { this.id = id }
    get code () { return ++reads && `code ${this.id}` }
  }
  const lines = Array.from({ length: 200 }, (_, id) => new Line(id))
  const row = field.group({ note: field.text({ label: ({ data }) => data.code }) })
  const form = await defineForm({ fields: { lines: field.collection(row) } }).create({ initial: { lines } })
  t.match(String(form.render()), '>code 199<')
  t.ok(reads <= 3 * lines.length, `${reads} looks at the records`)

  reads = 0
  const counted = field.define({ type: 'counted', parse: (text) => text, format: (text) => ++reads && text })
  const fields = { fixed: counted({ disabled: true }), notes: field.collection(field.text({ label: () => 'Note' })) }
  await defineForm({ fields }).create({ initial: { fixed: 'x' } }).submit({ notes: lines.map(() => 'x') })
  t.equal(reads, 1, 'a field beside the rows is read once')
})

t.test('rows that differ only deep inside do not share an answer', async (t) => {
  const deep = (text) => ({ a: { b: { c: { d: { text } } } } })
  const row = field.group({ note: field.text({ label: ({ data }) => data.a.b.c.d.text }) })
  const form = await defineForm({ fields: { rows: field.collection(row) } }).create({ initial: { rows: ['x', 'y', 'x'].map(deep) } })
  t.strictSame(elements(form.render()).filter(({ tag }) => tag === 'label').map(({ text }) => text), ['x', 'y', 'x'])
})

t.test('rows with no key are known by their computed choices when they come in another order', async (t) => {
  const row = field.group({ ...placeFields(), who: personLookup({ required: false }), note: field.text(whenTicked('who')) })
  const stops = [{ country: 'fr', town: towns.fr[0], who: 7, note: 'a', own: 1 }, { country: 'fr', town: 2, who: null, note: 'b', own: 2 }]
  const record = structuredClone({ stops })
  const { json } = await editing(t, defineForm({ name: 'f', fields: { stops: field.collection(row) } }), record)
  await json('PUT', { stops: [{ country: 'fr', town: 2 }, { country: 'fr', town: 1, who: 7, note: 'a' }] })
  t.strictSame(record.stops, stops.toReversed())
})

for (const key of [undefined, false, 'town']) {
  t.test(`stored rows with computed fields are saved untouched and changed in place, with the key ${key}`, async (t) => {
    const row = field.group({ ...placeFields(), who: personLookup({ required: false }), note: field.text(whenTicked('who')) })
    const stored = () => [{ country: 'fr', town: 2, who: 7, note: 'a', own: 1 }, { country: 'de', town: 3, who: null, note: 'b', own: 2 }]
    const record = { stops: stored() }
    const { open, save, json } = await editing(t, defineForm({ name: 'f', fields: { stops: field.collection(row, { key }) } }), record)
    t.strictSame([(await save(await open())).status, record.stops], [303, stored()])
    await save(await open({ 'f[stops][0][who]': '8' }))
    t.strictSame(record.stops, stored().with(0, { ...stored()[0], who: 8 }))
    await json('PUT', { stops: [{ country: 'fr', town: 2, who: 7, note: 'a' }, { country: 'de', town: 3 }] })
    t.strictSame(record.stops, stored())
  })
}

t.test('a transform, a repeated field and a data class keep what is stored while they are switched off', async (t) => {
  class Address {}
  const fields = {
    on: field.checkbox(),
    tags: field.transform(field.text(whenTicked('on')), { toModel: (text) => text.split(' '), toForm: (tags) => tags.join(' ') }),
    pin: field.repeated(field.password(whenTicked('on'))),
    address: field.group({ street: field.text() }, { dataClass: Address, ...whenTicked('on') })
  }
  const schema = z.object({ on: z.boolean(), tags: z.array(z.string()), pin: z.string(), address: z.object({ street: z.string() }) })
  for (const config of [{ fields }, { fields, schema }]) {
    const stored = () => ({ tags: ['a', 'b'], pin: 'hash', address: Object.assign(new Address(), { street: 'Rue A' }) })
    const record = { on: true, ...stored() }
    const { open, save } = await editing(t, defineForm({ name: 'f', ...config }), record)
    await save(await open({ 'f[on]': undefined, 'f[tags]': 'c' }))
    t.strictSame(record, { on: false, ...stored() })
    const shown = await save(await open({ 'f[on]': '1', ...update }))
    t.equal(elements(shown.body).filter(({ attr }) => attr.type === 'password' && !attr.value).length, 2)
    t.strictSame((await defineForm(config).create().submit({})).data, { on: false, tags: null, pin: null, address: null })
  }
})
