import cookie from '@fastify/cookie'
import flash from '@fastify/flash'
import session from '@fastify/session'
import { defineForm, field, stream } from 'fastify-turbo'
import { MockHub } from 'fastify-turbo/mercure'
import t from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import { turboApp } from '../../../support/app.js'
import { secret } from '../../../support/hub.js'
import { byId, editing, elements, formApp, post, templates } from '../support.js'
import { placeFields, placeForm, towns } from './places.js'

const update = { 'f[_form:update]': '' }
const notOffered = ['Choose one of the options offered.']
const urgentFields = {
  urgent: field.checkbox(),
  reason: field.text({ dependsOn: ['urgent'], when: ({ data }) => data.urgent, maxLength: 5 })
}
const urgentForm = defineForm({ name: 'f', fields: urgentFields })

t.test('a child of another parent is refused, even if it is the stored one and is not sent', async (t) => {
  const initial = { country: 'fr', town: towns.fr[0] }
  t.strictSame((await placeForm().create().submit({ country: 'de', town: 3 })).data, { country: 'de', town: towns.de[0] })
  t.strictSame((await placeForm().create().submit({ country: 'de', town: 1 })).errors, { town: notOffered })
  t.strictSame((await placeForm().create({ initial }).submit({ country: 'de' }, { partial: true })).errors, { town: notOffered })
  t.ok((await placeForm().create({ initial }).submit({ country: 'fr' }, { partial: true })).valid)

  const refused = await placeForm().create({ initial }).submit({ country: 'de', town: 1 })
  t.strictSame(refused.errors, { town: notOffered })
  t.strictSame(byId(refused.render(), 'f_town').inside.map(({ text }) => text), ['', 'Berlin', 'Bonn <b>'])
})

t.test('a parent that is not offered reaches no function', async (t) => {
  const calls = []
  const form = await placeForm(calls).create().submit({ country: "'; drop", town: 1 })
  t.strictSame([calls, form.valid], [['countries', 'towns of null'], false])
})

t.test('a field that is switched off is not shown, required or read, and its stored value stays', async (t) => {
  t.notOk(byId((await urgentForm.create()).render(), 'f_reason'))
  t.strictSame((await urgentForm.create().submit({ reason: 'too long to pass' })).data, { urgent: false, reason: null })
  t.strictSame((await urgentForm.create().submit({ urgent: true })).errors, { reason: ['This field is required.'] })
  const record = { urgent: true, reason: 'fire' }
  const form = await urgentForm.create({ initial: record }).submit({ reason: 'other' })
  t.strictSame(form.applyTo(record), { urgent: false, reason: 'fire' })
})

const schemas = {
  zod: z.object({ urgent: z.boolean(), reason: z.string().min(2) }),
  valibot: v.object({ urgent: v.boolean(), reason: v.pipe(v.string(), v.minLength(2)) }),
  'JSON Schema': { type: 'object', required: ['reason'], properties: { urgent: { type: 'boolean' }, reason: { type: 'string', minLength: 2 } } }
}
for (const [library, schema] of Object.entries(schemas)) {
  t.test(`${library} does not require a field that is switched off`, async (t) => {
    const definition = defineForm({ schema, fields: { reason: field.guess({ dependsOn: ['urgent'], when: ({ data }) => data.urgent }) } })
    t.match(await definition.create().submit({ reason: 'x' }), { valid: true, data: { reason: null } })
    t.equal((await definition.create().submit({ urgent: true, reason: 'x' })).valid, false)
  })
}

t.test('a field that is switched on shows what is stored, and saving unseen does not clear it', async (t) => {
  const record = { urgent: false, reason: 'fire' }
  const { open, save } = await editing(t, urgentForm, record)
  const shown = await save(await open({ 'f[urgent]': '1', ...update }))
  t.strictSame([shown.status, shown.messages, shown.again().get('f[reason]')], [422, [], 'fire'])
  await save(await open({ 'f[urgent]': '1' }))
  t.strictSame(record, { urgent: true, reason: 'fire' })
})

t.test('a group that is switched off runs none of its functions, and a chain is followed to its end', async (t) => {
  const calls = []
  const definition = defineForm({
    fields: {
      street: field.text({ dependsOn: ['address.town'], when: ({ data }) => data.address?.town?.name === 'Lyon' }),
      address: field.group(placeFields(calls), { dependsOn: ['ships'], when: ({ data }) => data.ships }),
      ships: field.checkbox()
    }
  })
  const values = { address: { country: 'fr', town: 2 }, street: 'Rue A' }
  t.strictSame([(await definition.create().submit(values)).data, calls], [{ street: null, address: null, ships: false }, []])
  t.match((await definition.create().submit({ ...values, ships: true })).data, { street: 'Rue A', address: { town: towns.fr[1] } })
})

t.test('a row can depend on a field of the form round it', async (t) => {
  const { country, town } = placeFields()
  const definition = defineForm({ fields: { country, stops: field.collection(field.group({ town })), more: field.collection(town) } })
  const form = await definition.create().submit({ country: 'de', stops: [{ town: 3 }, { town: 1 }], more: [2, 4] })
  t.strictSame(form.errors, { 'stops.1.town': notOffered, 'more.0': notOffered })
})

t.test('a function sees one type whether the value was stored or submitted', async (t) => {
  const seen = []
  const fields = { day: field.date(), count: field.integer(), x: field.text({ when: ({ data }) => !seen.push([data.day, data.count]) }) }
  await defineForm({ fields }).create({ initial: { day: new Date('2026-03-04T00:00:00Z'), count: '7' } })
  await defineForm({ fields }).create().submit({ day: '2026-03-04', count: '7' })
  t.strictSame(seen, [['2026-03-04', 7], ['2026-03-04', 7]])
})

t.test('a circle, or a dependency on no field, is an error when the form is defined', async (t) => {
  const on = (...dependsOn) => field.text({ dependsOn })
  const misuses = [
    [{ a: on('b'), b: on('c'), c: on('a') }, /in a circle: "a", "b", "c", "a"/],
    [{ a: on('a') }, /in a circle: "a", "a"/],
    [{ group: field.group({ a: field.text() }, { dependsOn: ['b'] }), b: on('group.a') }, /in a circle/],
    [{ rows: field.collection(field.group({ a: on('rows') })) }, /in a circle/],
    [{ a: on('contry') }, /"a" depends on "contry", but no group round it has such a field/],
    [{ a: on('scan'), scan: field.file() }, /has no value that a page sends/]
  ]
  for (const [fields, message] of misuses) t.throws(() => defineForm({ fields }), { name: 'TypeError', message })
})

t.test('reading a computed field that dependsOn does not name says so, and so does setting one that it does', async (t) => {
  await t.rejects(async () => placeForm([], { dependsOn: undefined }).create(), { message: /"town" reads data.country.*add 'country' to its dependsOn/ })
  const form = await placeForm().create({ initial: { country: 'fr' } })
  t.throws(() => form.set('country', 'de'), { message: /give the value in the initial option/ })
  form.set('town', towns.fr[1])
  t.match(String(form.render()), /value="2" selected/)
})

t.test('an error on a field that is switched off is still shown', async (t) => {
  const form = await defineForm({ fields: urgentFields, validate: () => ({ reason: 'Say why.' }) }).create().submit({})
  t.equal(String(form.render()).split('Say why.').length, 2)
})

t.test('an update never saves, broadcasts or spends a flash, and passes the guards of a submission', async (t) => {
  const hub = new MockHub()
  const page = '<%~ turboFlashes() %><%= JSON.stringify(it.take()) %><%~ it.form.render() %>'
  const app = await turboApp(t, { mercure: hub, templates: { 'form.eta': page } })
  await app.register(cookie).register(session, { secret, cookie: { secure: false } }).register(flash)
  const readings = []
  app.get('/flash', async (request) => request.flash('info', 'Pending') && 'set')
  app.all('/', async (request, reply) => {
    const form = await request.form(defineForm({ name: 'f', live: true, fields: { title: field.text() } }))
    readings.push(form.valid)
    if (form.submitted) reply.broadcast('tasks', stream.refresh())
    return reply.renderForm('form', { form, take: () => reply.flash() })
  })

  const headers = { cookie: (await app.inject('/flash')).headers['set-cookie'].split(';')[0] }
  const body = { 'f[title]': 'Valid', 'f[_form:update]': 'title' }
  t.match(await post(app, body, { headers }), { statusCode: 422 })
  await app.turbo.flushBroadcasts()
  t.strictSame([readings, hub.updates], [[false], []])
  t.match((await app.inject({ url: '/', headers })).body, 'Pending')
  t.match(await post(app, body, { headers: { 'sec-fetch-site': 'cross-site' } }), { statusCode: 403 })
})

t.test('an update has the errors of the touched fields alone, and none in a form that is not live', async (t) => {
  const fields = { a: field.text(), b: field.email(), c: field.text({ validate: async () => 'Taken.' }) }
  const messages = async (live, touched) => {
    const app = await formApp(t, defineForm({ name: 'f', live, fields }))
    const { body } = await post(app, { 'f[b]': 'x', 'f[c]': 'x', 'f[_form:update]': touched })
    t.strictSame(app.saved, [])
    return elements(body).filter(({ tag }) => tag === 'li').map(({ text }) => text)
  }
  t.strictSame(await messages(true, 'a c nothing'), ['This field is required.', 'Taken.'])
  t.strictSame([await messages(true, ''), await messages(false, 'a')], [[], []])
})

t.test('an update does not hide that the record has changed meanwhile', async (t) => {
  const record = { urgent: false, revision: 1 }
  const { open, save } = await editing(t, defineForm({ name: 'f', fields: urgentFields, version: 'revision' }), record)
  const body = await open(update)
  record.revision++
  t.match((await save(body)).messages, [/changed after you opened/])
})

t.test("of a form that is read twice the last reading decides on the reply's broadcasts, and each key is a form of its own", async (t) => {
  const definition = defineForm({ max: 1 }, ({ max }) => ({ name: 'f', fields: { title: field.text({ maxLength: max }) } }))
  async function broadcasts (...calls) {
    const hub = new MockHub()
    const app = await turboApp(t, { mercure: hub, templates })
    app.post('/', async (request, reply) => {
      for (const [max, key] of calls) await request.form(definition, { options: { max }, key })
      return reply.broadcast('tasks', stream.remove('a')).send('done')
    })
    await post(app, { 'f[title]': 'abc' })
    await app.close()
    return hub.updates.length
  }
  t.strictSame([await broadcasts([1], [9]), await broadcasts([9], [1]), await broadcasts([1, 'a'], [9, 'b'])], [1, 0, 0])
})
