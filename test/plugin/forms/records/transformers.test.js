import { Type } from '@sinclair/typebox'
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { z } from 'zod'
import { byId, editing, submitOne, withoutRow } from '../support.js'

const list = { toModel: (text) => text?.split(',').map((tag) => tag.trim()) ?? [], toForm: (tags) => tags.join(', ') }
const tags = field.transform(field.text({ required: false, maxLength: 20 }), list)

const issues = new Map([[7, { number: 7 }], [8, { number: 8 }]])
function issueField (lookups = [], options = {}) {
  return field.transform(field.integer({ min: 1, ...options }), {
    toForm: (issue) => issue.number,
    async toModel (number, { refuse }) {
      lookups.push(number)
      return issues.get(number) ?? refuse('There is no issue {number}.', { number })
    }
  })
}

t.test("a field shows the model's value in its own form, and gives the model's back", async (t) => {
  const definition = defineForm({ name: 'f', fields: { tags } })
  const form = definition.create({ initial: { tags: ['a', 'b'] } })
  t.strictSame([byId(form.render(), 'f_tags').attr.value, form.data], ['a, b', { tags: ['a', 'b'] }])
  form.set('tags', ['c', 'd'])
  t.strictSame([byId(form.render(), 'f_tags').attr.value, form.get('tags')], ['c, d', ['c', 'd']])
  t.strictSame((await submitOne(tags, 'x ,y')).data, { x: ['x', 'y'] })
  t.strictSame((await submitOne(tags, '')).data, { x: [] })
})

t.test('a value that was left alone is never turned back, so it loses nothing', async (t) => {
  const record = { id: 1, tags: ['a,b', ' c'], none: null, title: 'Old' }
  const stored = record.tags
  const { open, save, json } = await editing(t, defineForm({ name: 'f', fields: { tags, none: tags, title: field.text() } }), record)
  await save(await open({ 'f[title]': 'New' }))
  await json('PATCH', { title: 'Newer' })
  t.strictSame([record, record.tags === stored], [{ id: 1, tags: ['a,b', ' c'], none: null, title: 'Newer' }, true])
  await save(await open({ 'f[tags]': '', 'f[none]': '1' }))
  t.has(record, { none: ['1'] })
  t.strictSame(record.tags, [])
})

t.test('the data holds the stored value of a field that was left alone, and nothing is looked up', async (t) => {
  const lookups = []
  const x = { number: 7, title: 'As it was loaded' }
  t.equal((await submitOne(issueField(lookups), '7', { initial: { x } })).data.x, x)
  t.strictSame(lookups, [])
})

t.test('toModel may look a record up and refuse, and gets only values that passed their checks', async (t) => {
  const lookups = []
  const issue = issueField(lookups, { validate: (number) => number === 13 && 'Unlucky.' })
  t.equal((await submitOne(issue, '7')).data.x, issues.get(7))
  const refused = await submitOne(issue, ' 9')
  t.strictSame([refused.errors, refused.data, byId(refused.render(), 'f_x').attr.value], [{ x: ['There is no issue 9.'] }, { x: null }, ' 9'])
  for (const text of ['', 'abc', '0', '13']) t.notOk((await submitOne(issue, text)).valid)
  t.strictSame(lookups, [7, 9])
})

t.test('a record that is looked up takes the place of the old one, and is not written onto', async (t) => {
  const task = { issue: issues.get(7) }
  const form = await defineForm({ fields: { issue: issueField() } }).create({ initial: task }).submit({ issue: '8' })
  t.equal(form.applyTo(task).issue, issues.get(8))
  t.strictSame(issues.get(7), { number: 7 })
})

t.test("a button that skips validation still gives the model's form", async (t) => {
  const definition = defineForm({ fields: { issue: issueField(), draft: field.submit({ validate: false }) } })
  const submit = (issue) => definition.create().submit({ issue, draft: '' })
  t.equal((await submit('7')).data.issue, issues.get(7))
  t.has(await submit(''), { valid: true, data: { issue: null } })
  t.notOk((await submit('9')).valid)
})

for (const [library, schema] of Object.entries({
  zod: z.object({ tags: z.array(z.string()).max(2).default(['new']) }),
  TypeBox: Type.Object({ tags: Type.Array(Type.String(), { maxItems: 2, default: ['new'] }) })
})) {
  t.test(`a schema of ${library} and the form's validate see the model's form`, async (t) => {
    const seen = []
    const definition = defineForm({ name: 'f', schema, fields: { tags }, validate: (data) => { seen.push(data) } })
    t.equal(byId(definition.create().render(), 'f_tags').attr.value, 'new')
    t.strictSame(Object.keys((await definition.create().submit({ tags: 'a, b, c' })).errors), ['tags'])
    t.strictSame((await definition.create().submit({ tags: 'a, b' })).data, { tags: ['a', 'b'] })
    t.strictSame(seen, [{ tags: ['a', 'b'] }])
  })
}

t.test('rows can be transformed, and those that are left alone keep their objects', async (t) => {
  const link = field.transform(field.url(), { toModel: (text) => new URL(text), toForm: (url) => url.href })
  const record = { links: ['a', 'b', 'c'].map((host) => new URL(`https://${host}.example/`)) }
  const last = record.links[2]
  const { open, save } = await editing(t, defineForm({ name: 'f', fields: { links: field.collection(link) } }), record)
  t.has(await save(withoutRow(await open({ 'f[links][1]': 'new.example' }), 'f[links]', 0)), { status: 303 })
  t.strictSame([record.links.map(({ host }) => host), record.links[1] === last], [['new.example', 'c.example'], true])
})

t.test('rows with no key are told apart by what a transformed field shows', async (t) => {
  const record = { rows: [{ issue: issues.get(7), own: 'first' }, { issue: issues.get(8), own: 'second' }] }
  const { json } = await editing(t, defineForm({ name: 'f', fields: { rows: field.collection(field.group({ issue: issueField() })) } }), record)
  await json('PUT', { rows: [{ issue: 8 }] })
  t.strictSame(record.rows, [{ issue: { number: 8 }, own: 'second' }])
})

t.test('a transformer that cannot work is refused, with its fix', async (t) => {
  t.throws(() => field.transform(field.text(), { toModel: String }), /needs both ways/)
  t.throws(() => field.transform(field.text(), { ...list, reverse: String }), /no option "reverse"/)
  for (const inner of [field.password(), field.file(), field.group({}), field.guess(), tags]) {
    t.throws(() => field.transform(inner, list), /takes one input that shows its value/)
  }
  t.throws(() => field.repeated(tags), /it got field.transform\(\)/)
  const slow = field.transform(field.text(), { toModel: String, toForm: async (text) => text })
  t.throws(() => defineForm({ fields: { slow } }).create({ initial: { slow: 'a' } }), /toForm .* cannot be async/)
})
