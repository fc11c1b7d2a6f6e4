import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { z } from 'zod'
import { byId, editing, serialize } from '../support.js'

const fields = { title: field.text(), tags: field.collection(field.text()), draft: field.submit({ validate: false }) }
const versioned = defineForm({ name: 'f', version: 'version', fields })

t.test('a stale save is a 422 that keeps what was typed, and saving again goes through', async (t) => {
  for (const [before, after] of [[0, 1], [1n, 2n], [new Date(1000), new Date(1001)], [Buffer.of(0xfe), Buffer.of(0xff)], [null, 'a']]) {
    const task = { id: 1, title: 'Old', tags: [], version: before }
    const { open, save } = await editing(t, versioned, task)
    t.equal((await save(await open())).status, 303)
    const body = await open({ 'f[title]': 'Mine' })
    Object.assign(task, { title: 'Theirs', version: after })
    const refused = await save(body)
    t.match(refused, { status: 422, messages: [/changed after you opened/] })
    t.same([byId(refused.body, 'f_title').attr.value, task.title], ['Mine', 'Theirs'])
    await save(refused.again())
    t.strictSame(task, { id: 1, title: 'Mine', tags: [], version: after })
  }
})

t.test('no button renews the version without saying so', async (t) => {
  const task = { title: 'Old', version: 1 }
  const { open, save } = await editing(t, versioned, task)
  const bodies = [await open({ 'f[draft]': '' }), await open({ 'f[tags][_add]': '' }), await open({ 'f[title]': '' })]
  task.version++
  for (const body of bodies) t.match(await save(body), { status: 422, messages: [/changed after you opened/] })
})

t.test('JSON is checked if it names a version', async (t) => {
  const version = new Date('2026-01-01T10:00:00.250Z')
  const { json } = await editing(t, versioned, { title: 'Old', version })
  const statuses = []
  for (const sent of [{ version }, { version: new Date(0) }, { _version: 'x' }, {}]) statuses.push((await json('PATCH', sent)).status)
  t.same(statuses, [303, 422, 422, 303])
})

t.test('a version that the schema lists is neither shown nor written', async (t) => {
  const definition = defineForm({ name: 'f', version: 'updatedAt', schema: z.object({ title: z.string(), updatedAt: z.date() }) })
  const task = { title: 'Old', updatedAt: new Date(5) }
  const { open, save } = await editing(t, definition, task)
  const body = await open({ 'f[title]': 'New' })
  t.notOk(body.has('f[updatedAt]'))
  body.set('f[updatedAt]', '2030-01-01')
  await save(body)
  t.strictSame(task, { title: 'New', updatedAt: new Date(5) })
})

t.test('each row of an embedded definition has its own version', async (t) => {
  const line = defineForm({ version: 'rev', fields: { item: field.text() } })
  const order = { lines: [{ id: 1, item: 'A', rev: 1 }, { id: 2, item: 'B', rev: 1 }] }
  const { open, save } = await editing(t, defineForm({ name: 'f', fields: { lines: field.collection(field.group(line)) } }), order)
  const body = await open()
  order.lines[1].rev++
  const refused = await save(body)
  t.same(['0', '1'].map((row) => byId(refused.body, `f_lines_${row}-errors`) !== undefined), [false, true])
})

t.test('a new record needs no version, and a misspelt one is an error', async (t) => {
  const { open, save } = await editing(t, versioned, {})
  t.equal((await save(await open({ 'f[title]': 'New' }))).status, 303)
  t.equal(serialize(versioned.create().render()).get('f[_version]'), '')
  t.throws(() => versioned.create({ initial: { id: 1, versoin: 1 } }).render(), /"version", which its record does not have/)
  t.throws(() => defineForm({ version: (task) => task.version, fields }), /name of a property/)
})
