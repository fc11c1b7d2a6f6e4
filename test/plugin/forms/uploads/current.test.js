// A file that the record has is shown, kept or removed.
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { z } from 'zod'
import { byId, elements } from '../support.js'
import { file, uploadApp } from './support.js'

const formWith = (options) => defineForm({ name: 'f', fields: { title: field.text(), doc: field.file(options) } })
const shown = (options, doc) => String(formWith(options).create({ initial: { doc } }).render())

async function editing (t, definition, record, call) {
  const removed = []
  function onSuccess (_data, form) {
    removed.push(...form.removedFiles(call?.path ?? 'doc'))
    form.applyTo(record)
    form.applyTo(record)
    return '/done'
  }
  return { ...await uploadApp(t, definition, { call: { initial: record, onSuccess } }), removed }
}

t.test('a stored value is in the page only if the field asks for it', async (t) => {
  t.notMatch(shown({}, 'private/a.png'), 'a.png')
  for (const doc of ['private/a.png', { name: 'a.png' }, { filename: 'a.png' }]) {
    const page = shown({ current: true }, doc)
    t.equal(byId(page, byId(page, 'f_doc').attr['aria-describedby']).text, 'Current file: a.png')
    t.notMatch(page, /private|checkbox/)
  }
  t.notMatch(shown({ removable: true }, null), 'data-files')
  t.notMatch(shown({ removable: true, disabled: true }, 'a.png'), 'checkbox')
})

t.test('a current file is a link, unless its URL could run a script', async (t) => {
  const linkTo = (url) => elements(shown({ current: () => ({ name: '<a>', url }) }, 7)).find(({ tag }) => tag === 'a')
  t.match(linkTo('/files/7?a="'), { text: 'Current file: <a>', attr: { href: '/files/7?a="' } })
  for (const url of [' java\nscript:alert(1)', 'data:text/html,a', null]) t.equal(linkTo(url), undefined)
})

t.test('misuse is named', async (t) => {
  t.throws(() => shown({ current: true }, 7), /no name to show.*current: \(stored\)/)
  t.throws(() => shown({ current: async () => 'a' }, 7), /cannot be async/)
  t.throws(() => field.file({ current: 'name' }), /current option/)
  t.throws(() => field.file({ removable: 1 }), /removable option/)
  t.throws(() => formWith().create().removedFiles('title'), /path of a file field/)
})

const optional = { required: false, removable: true }
const withSchema = (doc) => defineForm({ name: 'f', schema: z.object({ title: z.string().min(1), doc }), fields: { doc: field.guess({ removable: true }) } })

for (const [kind, definition] of [['a field', formWith(optional)], ['a schema', withSchema(z.file().optional())]]) {
  t.test(`the file of ${kind} is kept, replaced or removed, and a tick survives a refusal`, async (t) => {
    const record = { id: 1, title: 'A', doc: 'files/a.png' }
    const { open, send, removed } = await editing(t, definition, record)
    const page = await open()
    await send(page.entries())
    t.strictSame([record.doc, removed], ['files/a.png', []])
    await send(page.entries({}, ['f[doc]', file('b.png')]))
    t.equal(record.doc.name, 'b.png')

    record.doc = 'files/newer.png'
    await send(page.entries({}, page.tick('Remove a.png')))
    t.strictSame([record.doc, removed], ['files/newer.png', []], 'a file that the page did not show stays')

    record.doc = 'files/a.png'
    const refused = await send(page.entries({ 'f[title]': '' }, page.tick('Remove a.png')))
    t.equal(refused.status, 422)
    await send(refused.entries({ 'f[title]': 'A' }))
    t.strictSame([record, removed], [{ id: 1, title: 'A', doc: null }, ['files/a.png']])
  })
}

t.test('a field that is not removable takes no removal', async (t) => {
  const record = { title: 'A', doc: 'a.png' }
  const tick = (await (await editing(t, formWith(optional), record)).open()).tick('Remove a.png')
  const { open, send, removed } = await editing(t, formWith({ required: false, current: true }), record)
  t.equal((await send((await open()).entries({}, tick))).status, 303)
  t.strictSame([record.doc, removed], ['a.png', []])
})

t.test('a required file can be removed only for another, and the browser lets the tick be taken back', async (t) => {
  const record = { title: 'A', doc: 'a.png' }
  const { open, send } = await editing(t, formWith({ removable: true }), record)
  const page = await open()
  const refused = await send(page.entries({}, page.tick('Remove a.png')))
  t.strictSame([refused.errors, 'required' in byId(refused.body, 'f_doc').attr], [['This field is required.'], false])
  await send(refused.entries({}, ['f[doc]', file('b.png')]))
  t.equal(record.doc.name, 'b.png')
})

for (const [kind, definition] of [['a field', formWith({ multiple: true, removable: true })], ['a schema', withSchema(z.array(z.file()).min(1).optional())]]) {
  t.test(`the list of ${kind} loses what is ticked and gains what is new`, async (t) => {
    const [a, b, c] = ['a', 'b', 'c'].map((name, id) => ({ id, name }))
    const record = { id: 1, title: 'A', doc: [a, b, c] }
    const { open, send, removed } = await editing(t, definition, record)
    const page = await open()
    await send(page.entries({}, page.tick('Remove b')))
    t.strictSame([record.doc, removed], [[a, c], [b]])
    await send(page.entries({}, page.tick('Remove a'), ['f[doc][]', file('d')]))
    t.strictSame(record.doc.map(({ name }) => name), ['c', 'd'])
    const last = await open()
    await send(last.entries({}, last.tick('Remove c'), last.tick('Remove d')))
    t.strictSame(record.doc, [])
  })
}

t.test('a file is removed from its own row', async (t) => {
  const record = { rows: [{ id: 1, doc: 'a' }, { id: 2, doc: 'b' }] }
  const definition = defineForm({ name: 'f', fields: { rows: field.collection(field.group({ doc: field.file(optional) })) } })
  const { open, send, removed } = await editing(t, definition, record, { path: 'rows.1.doc' })
  const page = await open()
  await send(page.entries({}, page.tick('Remove b')))
  t.strictSame([record.rows, removed], [[{ id: 1, doc: 'a' }, { id: 2, doc: null }], ['b']])
})

t.test('an empty object is given the files that stay', async (t) => {
  const onSuccess = (_data, form) => form.applyTo({})
  const call = { initial: { title: 'A', doc: ['a', 'b'] }, onSuccess }
  const { open, send } = await uploadApp(t, formWith({ multiple: true, removable: true }), { call })
  const page = await open()
  t.strictSame(JSON.parse((await send(page.entries({}, page.tick('Remove a')))).body).doc, ['b'])
})
