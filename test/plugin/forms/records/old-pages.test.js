// Each body here is what a page of version 0.1.0 sends.
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { editing } from '../support.js'

process.env.TZ = 'Europe/Berlin'

const formOf = (fields, more) => defineForm({ name: 'f', fields, ...more })
const linesForm = (more) => formOf({ lines: field.collection(field.group({ item: field.text(), ...more })) })
const order = (...ids) => ({ lines: ids.map((id) => ({ id, item: 'ABC'[id - 1] })) })
const rows = (...items) => `f[_form]=&${items.map((item, index) => `f[lines][${index}][item]=${item}`).join('&')}`

t.test('a list that is as it was is saved, with any new rows', async (t) => {
  const record = order(1, 2)
  t.equal((await (await editing(t, linesForm(), record)).save(rows('A', 'B', 'new'))).status, 303)
  t.strictSame(record.lines, [...order(1, 2).lines, { item: 'new' }])
})

t.test('an edited row cannot be placed for certain, so it is shown again first', async (t) => {
  const record = order(1, 2)
  const { save } = await editing(t, linesForm(), record)
  const refused = await save(rows('A', 'B2'))
  t.match(refused, { status: 422, messages: [/Check its rows/] })
  await save(refused.again())
  t.strictSame(record.lines, [{ id: 1, item: 'A' }, { id: 2, item: 'B2' }])
})

t.test('a list that has shifted is never merged by position', async (t) => {
  const record = order(2, 3)
  const { save } = await editing(t, linesForm(), record)
  const refused = await save(rows('A', 'B'))
  t.strictSame([refused.status, record], [422, order(2, 3)])
  await save(refused.again())
  t.same(record.lines.map(({ id, item }) => `${id} ${item}`).sort(), ['2 B', '3 C', 'undefined A'])
})

t.test('rows that hold their ids need no second look', async (t) => {
  const record = order(2, 1)
  const { save } = await editing(t, linesForm({ id: field.hidden() }), record)
  await save(`${rows('A2', 'B')}&f[lines][0][id]=1&f[lines][1][id]=2`)
  t.strictSame(record.lines, [{ id: 1, item: 'A2' }, { id: 2, item: 'B' }])
})

t.test('rows that send nothing are still announced by _row', async (t) => {
  const record = { flags: [false, false] }
  const { save } = await editing(t, formOf({ flags: field.collection(field.checkbox()) }), record)
  await save('f[_form]=&f[flags][_row][]=0&f[flags][_row][]=1&f[flags][1]=1')
  t.strictSame(record.flags, [false, true])
})

t.test('what such a page lost of a value is not lost from the record', async (t) => {
  const stored = () => ({ note: 'one\ntwo', due: new Date(2026, 2, 4), tags: ['a', 'gone'] })
  const record = stored()
  const fields = { note: field.text(), due: field.date() }
  const body = 'f[_form]=&f[note]=onetwo&f[due]=2026-03-03&f[tags][]=a'
  const { open, save } = await editing(t, formOf(fields), record)
  t.strictSame([(await save(body)).status, record], [303, stored()])
  const tags = field.choice({ choices: ['a'], multiple: true })
  t.match((await (await editing(t, formOf({ tags }), record)).save(body)).messages, [/"gone" is no longer offered/])

  await save(await open({ 'f[note]': 'onetwo', 'f[due]': '2026-03-03' }))
  t.has(record, { note: 'onetwo', due: new Date(2026, 2, 3) }, "on today's page the same text is an edit")
})

t.test('a page with no version counts as stale', async (t) => {
  const { save } = await editing(t, formOf({ title: field.text() }, { version: 'version' }), { title: 'a', version: 3 })
  const refused = await save('f[_form]=&f[title]=b')
  t.same([refused.status, (await save(refused.again())).status], [422, 303])
})
