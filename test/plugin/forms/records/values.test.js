import { inspect } from 'node:util'
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { z } from 'zod'
import { byId, editing, submitOne } from '../support.js'

process.env.TZ = 'Europe/Berlin'

const optional = { required: false }
const formOf = (fields, more) => defineForm({ name: 'f', fields, ...more })
const shown = (x, stored, options) => byId(formOf({ x }).create({ initial: { x: stored }, ...options }).render(), 'f_x')

async function afterEdit (x, stored, typed, options) {
  const record = { x: stored }
  return (await submitOne(x, typed, { initial: record, ...options })).applyTo(record).x
}

t.test('an edited value is written in the form of the one that it replaces', async (t) => {
  const edits = [
    [field.date(), new Date('2026-03-04'), '2026-07-09', new Date('2026-07-09')],
    [field.date(), new Date(2026, 2, 4), '2026-07-09', new Date(2026, 6, 9)],
    [field.date(), new Date('2026-03-04T15:30Z'), '2026-07-09', new Date('2026-07-09T15:30Z')],
    [field.date(), '2026-03-04T00:00:00.000Z', '2026-07-09', '2026-07-09T00:00:00.000Z'],
    [field.date(), '2026-03-03T23:00:00.000Z', '2026-07-09', '2026-07-08T22:00:00.000Z'],
    [field.date(), null, '2026-07-09', '2026-07-09'],
    [field.time(), new Date('1970-01-01T09:00Z'), '14:30', new Date('1970-01-01T14:30Z')],
    [field.datetime(), '2026-01-01 10:00:00.000 +00:00', '2026-02-02T12:00', '2026-02-02 12:00:00.000+00:00'],
    [field.money(), '12.50', '13', '13.00'],
    [field.money({ minorUnits: true }), 1250n, '13', 1300n],
    [field.checkbox(), 'N', '1', 'Y'],
    [field.hidden(), 7, '8', 8],
    [field.text(), 1234, '01234', '01234'],
    [field.text(), ' a ', 'a', 'a'],
    [field.choice({ choices: [true, false] }), 1, 'false', 0],
    [field.choice({ choices: [1, 2] }), '1', '2', '2'],
    [field.choice({ choices: ['a', 'b'], multiple: true }), new Set(['b']), ['a', 'b'], new Set(['b', 'a'])]
  ]
  for (const [x, stored, typed, value] of edits) t.strictSame(await afterEdit(x, stored, typed), value, inspect(stored))
})

t.test('a Date shows its own day, whichever midnight it is', async (t) => {
  for (const stored of [new Date(2026, 2, 4), new Date('2026-03-04'), '2026-03-04 00:00:00+09']) {
    t.equal(shown(field.date(), stored, { timeZone: 'America/Los_Angeles' }).attr.value, '2026-03-04')
  }
  t.equal(shown(field.date(), new Date('2026-03-03T15:00Z'), { timeZone: 'Asia/Tokyo' }).attr.value, '2026-03-04')
})

t.test('a day that is picked is shown again, though its time of day falls on some midnight there', async (t) => {
  const inNewYork = { timeZone: 'America/New_York' }
  // 20:00 in winter is midnight in UTC in summer, and 18:00 on 20 March is midnight in Berlin on 9 July.
  for (const instant of ['2026-01-06T01:00:00.000Z', '2026-03-20T22:00:00.000Z']) {
    for (const stored of [new Date(instant), instant]) {
      t.equal(shown(field.date(), await afterEdit(field.date(), stored, '2026-07-09', inNewYork), inNewYork).attr.value, '2026-07-09')
    }
  }
})

t.test('digits that a number cannot hold are refused where the record holds them exactly', async (t) => {
  for (const [stored, typed] of [['1.123456789012345678', '1.123456789012345679'], [1n, '9007199254740993']]) {
    t.match((await submitOne(field.number(), typed, { initial: { x: stored } })).errors.x, [/digits/])
  }
  t.equal(await afterEdit(field.number(), '1.123456789012345678', '1.123456789012345678'), '1.123456789012345678')
  t.equal(await afterEdit(field.number(), 3, '3.14159265358979323846'), Math.PI)
})

t.test('data too holds a guessed value as it was stored', async (t) => {
  const record = { note: 'one\r\ntwo ', at: new Date('2026-03-04T15:30Z'), done: null }
  const schema = z.object({ note: z.string(), at: z.date(), done: z.boolean().nullable() })
  let data
  const { open, save } = await editing(t, formOf({}, { schema }), record, { call: { onSuccess: (valid) => (data = valid) && '/' } })
  await save(await open({ 'f[note]': 'one\r\ntwo ' }))
  t.strictSame(data, record)
})

t.test('only a text that was stored with line breaks may have them', async (t) => {
  const words = field.define({ type: 'words', parse: (text) => text })
  t.same([field.text(), words()].map((x) => shown(x, 'a\nb').tag), ['textarea', 'textarea'])
  t.equal(await afterEdit(field.text(), 'a\nb', 'a\r\nc'), 'a\nc')
  t.match((await submitOne(field.text(), 'a\nc', { initial: { x: 'a' } })).errors.x, [/line break/])
})

t.test('an optional password that is left empty leaves the hash alone, and never shows it to the app', async (t) => {
  const hashing = z.object({ x: z.string().min(8).transform((text) => `hash of ${text}`) })
  const cases = [[field.password(optional), ''], [field.repeated(field.password(optional)), { first: '', second: '' }]]
  for (const [x, typed] of cases) {
    for (const schema of [undefined, hashing]) {
      const form = await formOf({ x }, { schema }).create({ initial: { x: 'hash' } }).submit({ x: typed })
      t.strictSame([form.applyTo({ x: 'hash' }), Boolean(form.data.x)], [{ x: 'hash' }, false])
    }
  }
  t.strictSame((await submitOne(field.password(optional), '')).applyTo({ x: 'hash' }), { x: 'hash' })
  t.match((await submitOne(field.password(), '', { initial: { x: 'hash' } })).errors.x, [/required/])
})

t.test('a required file that the record has need not be sent again', async (t) => {
  t.same(['a.png', '', null].map((stored) => 'required' in shown(field.file(), stored).attr), [false, true, true])
  t.equal(await afterEdit(field.file(), 'a.png', ''), 'a.png')
  t.match((await submitOne(field.file(), '', { initial: { x: null } })).errors.x, [/required/])

  const record = { files: [{ id: 1, file: 'a.png' }] }
  const schema = z.object({ files: z.array(z.object({ file: z.file() })) })
  const file = new File(['b'], 'b.png')
  const form = await formOf({}, { schema }).create({ initial: record }).submit({ files: [{ id: 1, file: '' }, { file }] })
  t.strictSame(form.applyTo(record).files.map((row) => row.file.name ?? row.file), ['a.png', 'b.png'])
})

t.test('a disabled choice stays chosen, and cannot be newly chosen', async (t) => {
  const choices = ['a', { value: 'b', disabled: true }]
  const several = field.choice({ choices, multiple: true })
  t.same(await afterEdit(several, ['b'], ['a']), ['b', 'a'])
  t.equal(await afterEdit(field.choice({ choices }), 'b', undefined), 'b')
  t.equal(await afterEdit(field.choice({ choices }), 'b', 'a'), 'a')
  t.equal((await submitOne(several, ['b'], { initial: { x: ['a'] } })).valid, false)
})

t.test('a stored choice that is no longer offered is shown, with an error until it is changed', async (t) => {
  const record = { x: ['a', 'gone'] }
  const { open, save } = await editing(t, formOf({ x: field.choice({ choices: ['a'], multiple: true, expanded: true }) }), record)
  const refused = await save(await open())
  t.same([refused.messages, refused.again().getAll('f[x][]')], [['"gone" is no longer offered. Change this choice.'], ['a', 'gone']])
  await save(refused.again({ 'f[x][]': 'a' }))
  t.same(record.x, ['a'])
})

t.test('a model that watches assignments is given a new nested object, and only for what changed', async (t) => {
  const definition = formOf({
    title: field.text(),
    settings: field.group({ colors: field.group({ text: field.text() }) }),
    links: field.collection(field.group({ url: field.text() }))
  })
  const stored = () => ({ title: 'a', settings: { size: 1, colors: { text: 'red' } }, links: [{ url: 'a', clicks: 3 }] })
  const withSetters = (values, assigned) => Object.create(Object.defineProperties({}, Object.fromEntries(Object.keys(values).map((key) =>
    [key, { get: () => values[key], set: (value) => { assigned[key] = value } }]))))
  const withProxy = (values, assigned) => new Proxy(values, { set: (_values, key, value) => Reflect.set(assigned, key, value) })

  for (const watched of [withSetters, withProxy]) {
    const [values, assigned] = [stored(), {}]
    const { open, save } = await editing(t, definition, watched(values, assigned))
    await save(await open())
    t.strictSame(assigned, {})
    await save(await open({ 'f[settings][colors][text]': 'blue', 'f[links][0][url]': 'b' }))
    t.strictSame(assigned, { settings: { size: 1, colors: { text: 'blue' } }, links: [{ url: 'b', clicks: 3 }] })
    t.strictSame(values, stored(), 'the model can still compare with what it had')
  }
})

t.test('a new record gets every property, and a stored one gains none that stayed empty', async (t) => {
  const definition = formOf({ title: field.text(), note: field.text(optional), done: field.checkbox(), tags: field.collection(field.text()) })
  const applied = async (record) => (await definition.create({ initial: record }).submit({ title: 'a' })).applyTo(record)
  t.strictSame(await applied({ id: 1 }), { id: 1, title: 'a', note: null, done: false, tags: [] })
  t.strictSame(await applied({ id: 1, title: 'a' }), { id: 1, title: 'a' })
})

t.test('applyTo writes an untouched value onto another object', async (t) => {
  t.strictSame((await submitOne(field.integer(), '3', { initial: { x: 3 } })).applyTo({ x: 1 }), { x: 3 })
})

t.test('a cleared value is cleared with null in a record, since ORMs pass over undefined', async (t) => {
  const record = { id: 1, note: 'old' }
  const form = await formOf({}, { schema: z.object({ note: z.string().optional() }) }).create({ initial: record }).submit({ note: '' })
  t.strictSame([form.data, form.applyTo(record)], [{}, { id: 1, note: null }])
})

t.test('what the app changes in form.data is applied, though its field was untouched', async (t) => {
  const definition = formOf({ slug: field.text(optional), pin: field.password(optional), rows: field.collection(field.group({ count: field.integer() })) })
  const record = { slug: null, pin: 'old', rows: [{ id: 1, count: 1 }] }
  const form = await definition.create({ initial: record }).submit({ rows: [{ id: 1, count: 1 }] })
  Object.assign(form.data, { slug: 'made', pin: 'new' })
  form.data.rows[0].count = 2
  t.strictSame(form.applyTo(record), { slug: 'made', pin: 'new', rows: [{ id: 1, count: 2 }] })
})

t.test('the padding of a CHAR column is neither an error nor lost', async (t) => {
  const code = field.text({ pattern: /^[A-Z]{2}$/ })
  t.equal(shown(code, 'AB  ').attr.pattern, undefined)
  t.equal(await afterEdit(code, 'AB  ', 'AB  '), 'AB  ')
})
