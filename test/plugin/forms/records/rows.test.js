import { randomUUID } from 'node:crypto'
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { z } from 'zod'
import { byId, editing, elements, formApp, post, serialize, submitOne, withoutRow } from '../support.js'

const linesForm = (options, fields) => defineForm({
  name: 'f',
  fields: { lines: field.collection(field.group({ item: field.text(), ...fields }), options) }
})
const keyed = (...items) => ({ lines: items.map((item, index) => ({ id: index + 1, item })) })
const keyless = (...items) => ({ lines: items.map((item) => ({ item, secret: item.toLowerCase() })) })
const first = 'f[lines][0][item]'
const second = 'f[lines][1][item]'

t.test('a page that removes a row and is saved twice leaves the other rows with their records', async (t) => {
  for (const key of ['id', '_id', 'sku']) {
    const order = { lines: ['A', 'B', 'C'].map((item, index) => ({ [key]: index, item })) }
    const { open, save } = await editing(t, linesForm({ key: key === 'sku' ? key : undefined }), order)
    const body = withoutRow(await open(), 'f[lines]', 0)
    t.same([(await save(body)).status, (await save(body)).status], [303, 303])
    t.strictSame(order.lines, [{ [key]: 1, item: 'B' }, { [key]: 2, item: 'C' }], key)
  }
})

t.test('a page that adds a row and is saved twice adds it once', async (t) => {
  const order = keyed('A')
  const { open, save } = await editing(t, linesForm(), order)
  const body = await open({ [second]: 'B' })
  await save(body)
  order.lines[1].id = 2
  t.equal((await save(body)).status, 303)
  t.strictSame(order, keyed('A', 'B'))
})

t.test('a row that someone else removed is pointed out, and no other record gets its values', async (t) => {
  const order = keyed('A', 'B')
  const { open, save } = await editing(t, linesForm({}, { id: field.hidden({ required: false }) }), order)
  const body = await open({ [second]: 'B2' })
  order.lines.shift()
  const refused = await save(body)
  t.match([refused.status, byId(refused.body, 'f_lines_0-errors').text], [422, /changed or removed after/])
  t.strictSame(order.lines, [{ id: 2, item: 'B' }])
  await save(refused.again())
  t.strictSame(order.lines, [{ item: 'A', id: null }, { id: 2, item: 'B2' }])
})

t.test('a row that someone else added is not removed by a page that never showed it', async (t) => {
  const order = keyed('A')
  const { open, save } = await editing(t, linesForm(), order)
  const [edited, adding] = [await open({ [first]: 'A2' }), await open({ [second]: 'Mine' })]
  order.lines.push({ id: 2, item: 'B' })
  await save(edited)
  t.strictSame(order, keyed('A2', 'B'))
  const refused = await save(adding)
  t.match(refused, { status: 422, messages: [/list was changed/] })
  await save(refused.again())
  t.strictSame(order.lines, [{ id: 1, item: 'A' }, { id: 2, item: 'B' }, { item: 'Mine' }])
})

t.test('a row that the page never showed keeps its place after the row that it follows', async (t) => {
  const order = keyed('A', 'B')
  const { open, save } = await editing(t, linesForm(), order)
  const body = withoutRow(await open({ 'f[lines][2][item]': 'Mine' }), 'f[lines]', 0)
  order.lines.push({ id: 3, item: 'C' })
  await save((await save(body)).again())
  t.same(order.lines.map(({ item }) => item), ['B', 'C', 'Mine'])
})

t.test('a list with no keys is refused once it has changed, and can then be saved as it is shown', async (t) => {
  const order = keyless('A', 'B', 'B')
  const { open, save } = await editing(t, linesForm(), order)
  const body = await open({ [second]: 'B2' })
  order.lines.shift()
  const refused = await save(body)
  t.match(refused, { status: 422, messages: [/list was changed/, /changed or removed/] })
  t.strictSame(order, keyless('B', 'B'))
  await save(withoutRow(refused.again(), 'f[lines]', 0))
  t.strictSame(order.lines, [{ item: 'B2', secret: 'b' }, { item: 'B', secret: 'b' }])
})

t.test('records that share a key count as having none', async (t) => {
  const order = { lines: [{ id: 0, item: 'A' }, { id: 0, item: 'B' }] }
  const { open, save } = await editing(t, linesForm(), order)
  const body = await open()
  order.lines.reverse()
  t.equal((await save(body)).status, 422)
})

t.test('no button gets a changed list past the visitor', async (t) => {
  const definition = defineForm({ name: 'f', fields: { tags: field.collection(field.text()), draft: field.submit({ validate: false }) } })
  const record = { tags: ['a'] }
  const { open, save } = await editing(t, definition, record)
  const bodies = [await open({ 'f[draft]': '' }), await open({ 'f[tags][_add]': '' })]
  record.tags = ['a', 'b']
  for (const body of bodies) t.match(await save(body), { status: 422, messages: [/list was changed/] })
})

t.test('key: false goes by position, and checks nothing', async (t) => {
  const order = keyed('A', 'B')
  const { open, save } = await editing(t, linesForm({ key: false }), order)
  const body = await open()
  order.lines.shift()
  await save(body)
  t.strictSame(order.lines, [{ id: 2, item: 'A' }, { item: 'B' }])
  t.throws(() => field.collection(field.text(), { key: 'id' }), /rows that are groups/)
})

t.test('JSON names its rows by key, and a PATCH leaves alone what a row does not mention', async (t) => {
  const definition = linesForm({}, { note: field.text({ required: false }) })
  const stored = () => ({ lines: [{ id: 1, item: 'A', note: 'a' }, { id: 2, item: 'B', note: 'b' }] })
  const after = async (method, lines) => {
    const order = stored()
    await (await editing(t, definition, order)).json(method, { lines })
    return order.lines
  }
  t.strictSame(await after('PATCH', [{ id: 2, item: 'B' }]), [{ id: 2, item: 'B', note: 'b' }])
  t.strictSame(await after('PUT', [{ id: '2', item: 'B' }]), [{ id: 2, item: 'B', note: null }])
  t.strictSame(await after('PATCH', [{ item: 'C' }, { id: 1 }]), [{ item: 'C', note: null }, { id: 1, item: 'A', note: 'a' }])
  t.strictSame(await after('PUT', [{ item: 'C' }]), [{ item: 'C', note: null }])
  t.strictSame(await after('PUT', [{ item: 'B', note: 'b' }, { item: 'A', note: 'a' }]), stored().lines.reverse(), 'with no keys, by their values')
  t.strictSame((await after('PUT', [{ item: 'X' }, { item: 'Y' }])).map(({ id }) => id), [1, 2], 'or by position, if they line up')
})

t.test('a row can never claim a record outside its list, nor one that another row has', async (t) => {
  const definitions = [
    linesForm(),
    linesForm({}, { id: field.hidden({ required: false }) }),
    linesForm({}, { id: field.integer() }),
    defineForm({ name: 'f', schema: z.object({ lines: z.array(z.object({ id: z.number().optional(), item: z.string() })) }) })
  ]
  for (const definition of definitions) {
    const order = keyed('A', 'B')
    const { open, save, json } = await editing(t, definition, order)
    const replies = [
      await json('PATCH', { lines: [{ id: 99, item: 'X' }] }),
      await json('PATCH', { lines: [{ id: 1, item: 'X' }, { id: 1, item: 'Y' }] }),
      await save(await open({ 'f[lines][2][id]': '99', 'f[lines][2][item]': 'X' })),
      await save(await open({ 'f[lines][_row_0]': '=99' })),
      await save({ 'f[lines][0][id]': '99', [first]: 'X' })
    ]
    t.same(replies.map(({ status }) => status), Array(5).fill(422))
    await save(await open({ 'f[lines][0][id]': '99', [first]: 'A2' }))
    t.strictSame(order, keyed('A2', 'B'), 'the key of a stored row cannot be changed')
  }
})

t.test('a key that the visitor chooses or types can be a new one', async (t) => {
  const cases = [[{}, 'id', field.choice({ choices: ['a', 'b'] })], [{}, 'id', field.text()], [{ key: 'sku' }, 'sku', field.text()]]
  for (const [options, key, input] of cases) {
    const order = { lines: [{ [key]: 'a', item: 'A' }] }
    const { open, save } = await editing(t, linesForm(options, { [key]: input }), order)
    await save(await open({ [`f[lines][1][${key}]`]: 'b', [second]: 'B' }))
    t.same(order.lines, [{ [key]: 'a', item: 'A' }, { [key]: 'b', item: 'B' }])
  }
})

t.test('a new row gets its id from the schema, not from the page', async (t) => {
  const row = z.object({ id: z.uuid().default(() => randomUUID()), item: z.string() })
  const order = { lines: [] }
  const { open, save } = await editing(t, defineForm({ name: 'f', schema: z.object({ lines: z.array(row) }) }), order)
  const added = await save(await open({ 'f[lines][_add]': '' }))
  t.notMatch(added.body, /[\da-f]{8}-[\da-f]{4}-/)
  await save(added.again({ [first]: 'A' }))
  t.match(order.lines, [{ id: /^[\da-f-]{36}$/, item: 'A' }])
})

t.test('rows inside rows have identity too', async (t) => {
  const parts = field.collection(field.group({ name: field.text() }))
  const order = { lines: [{ id: 1, item: 'A', parts: [] }, { id: 2, item: 'B', parts: [{ id: 5, name: 'x' }, { id: 6, name: 'y' }] }] }
  const { open, save } = await editing(t, linesForm({}, { parts }), order)
  const body = withoutRow(withoutRow(await open(), 'f[lines]', 0), 'f[lines][1][parts]', 0)
  await save(body)
  await save(body)
  t.strictSame(order.lines, [{ id: 2, item: 'B', parts: [{ id: 6, name: 'y' }] }])
})

t.test('rows that a template draws field by field have identity, even with no rest', async (t) => {
  const view = '<%~ it.form.start() %><% it.form.data.lines.forEach((_, row) => { %><%~ it.form.widget(`lines.${row}.item`) %><% }) %><%~ it.form.end({ rest: false }) %>'
  const order = keyed('A', 'B')
  const { open, save } = await editing(t, linesForm(), order, { templates: { 'form.eta': view } })
  const body = await open({ [first]: 'A2' })
  order.lines.reverse()
  await save(body)
  t.strictSame(order, keyed('A2', 'B'))
})

t.test('a form that is read without its record finds the records when it is applied', async (t) => {
  const page = linesForm().create({ initial: keyed('A', 'B') }).render()
  const order = keyed('A', 'B')
  order.lines.reverse()
  const app = await formApp(t, linesForm(), { call: { onSuccess: (_data, form) => form.applyTo(order) } })
  const refused = await post(app, serialize(page, { [first]: '' }))
  await post(app, serialize(refused.body, { [first]: 'A2' }))
  t.strictSame(order, keyed('A2', 'B'))
})

t.test('applyTo finds the rows in another copy of the record', async (t) => {
  const form = await linesForm().create({ initial: keyed('A', 'B') }).submit({ lines: [{ id: 1, item: 'A2' }, { id: 2, item: 'B' }] })
  t.strictSame(form.applyTo({ lines: keyed('A', 'B').lines.reverse() }), keyed('A2', 'B'))
})

t.test('a form that is shown again after applyTo can be saved again', async (t) => {
  const order = keyless('A', 'B')
  const onSuccess = (_data, form) => form.applyTo(order) && form.render()
  const { open, save } = await editing(t, linesForm(), order, { call: { onSuccess } })
  const saved = await save(withoutRow(await open(), 'f[lines]', 0))
  t.equal((await save(saved.again({ [second]: 'B2' }))).status, 200)
  t.strictSame(order.lines, [{ item: 'B2', secret: 'b' }])
})

t.test('rows that send nothing keep their place among the others', async (t) => {
  const record = { flags: [false, true, false] }
  const { open, save } = await editing(t, defineForm({ name: 'f', fields: { flags: field.collection(field.checkbox()) } }), record)
  await save(await open({ 'f[flags][_row_3]': '' }))
  t.strictSame(record.flags, [false, true, false, false])
})

t.test('the buttons move a row with no script, and the moved one keeps the focus', async (t) => {
  const order = keyed('A', 'B', 'C')
  const { open, save } = await editing(t, linesForm({ move: true }), order)
  const moved = await save(await open({ 'f[lines][_up]': '2' }))
  t.same([moved.status, moved.messages], [422, []])
  t.has(elements(moved.body).filter(({ attr }) => 'autofocus' in attr), [{ text: 'Move up', attr: { value: '2' } }])
  const atTop = await save(moved.again({ 'f[lines][_up]': '0' }))
  await save((await save(atTop.again({ 'f[lines][_down]': '0' }))).again())
  t.same(order.lines.map(({ id, item }) => id + item), ['3C', '1A', '2B'])
})

t.test('dropBlank drops a new row that holds nothing but its defaults, and no other', async (t) => {
  const order = keyed('A')
  const { open, save } = await editing(t, linesForm({ dropBlank: true }, { count: field.integer({ required: false, default: 1 }) }), order)
  const added = await save(await open({ 'f[lines][_add]': '' }))
  t.same(['0', '1'].map((row) => 'required' in byId(added.body, `f_lines_${row}_item`).attr), [true, false])
  t.match((await save(added.again({ 'f[lines][1][count]': '2' }))).messages, [/required/])
  t.match((await save(added.again({ [first]: '', 'f[lines][0][count]': '' }))).messages, [/required/])
  await save(added.again({ 'f[lines][2][item]': 'C' }))
  t.same(order.lines.map(({ item }) => item), ['A', 'C'])
  t.match((await submitOne(field.collection(field.text(), { dropBlank: true, min: 1 }), [' '])).errors, { x: [/at least 1/] })
})

t.test('the empty rows that make up a min are no change', async (t) => {
  const record = { tags: [] }
  const { open, save } = await editing(t, defineForm({ name: 'f', fields: { tags: field.collection(field.text({ required: false }), { min: 2 }) } }), record)
  t.same([(await save(await open())).status, record], [303, { tags: [] }])
})

t.test('the identity of a row says nothing of its password, nor of what the form does not show', async (t) => {
  const render = (row) => String(linesForm({}, { pin: field.password() }).create({ initial: { lines: [row] } }).render())
  t.equal(render({ item: 'A', pin: '1', secret: 'a' }), render({ item: 'A', pin: '2', secret: 'b' }))
})

t.test('the marks of a page keep their spelling, since pages outlive a deploy', async (t) => {
  const page = linesForm().create({ initial: { lines: [{ id: 'a b', item: 'A' }, { item: 'B' }] } }).render()
  t.same(Object.fromEntries(serialize(page)), {
    'f[_form]': '',
    'f[_form:revision]': '2',
    [first]: 'A',
    'f[lines][_row_0]': '=a%20b',
    [second]: 'B',
    'f[lines][_row_1]': '~OXxsAg1n6jrm',
    'f[lines][_list]': '=a%20b ~OXxsAg1n6jrm'
  })
})

t.test('a row cannot set its id in a list that goes by another key', async (t) => {
  const order = keyed('A')
  const { open, save } = await editing(t, linesForm({ key: 'item' }, { id: field.hidden({ required: false }) }), order)
  await save(await open({ 'f[lines][0][id]': '98', [second]: 'B', 'f[lines][1][id]': '99' }))
  t.strictSame(order.lines, [{ id: 1, item: 'A' }, { item: 'B', id: null }])
})

t.test('a list with no keys can be saved twice, since the second save changes nothing', async (t) => {
  const post = { tags: ['a', 'b', 'c'] }
  const { open, save } = await editing(t, defineForm({ name: 'f', fields: { tags: field.collection(field.text()) } }), post)
  const body = withoutRow(await open({ 'f[tags][1]': 'B', 'f[tags][3]': 'd' }), 'f[tags]', 0)
  t.same([(await save(body)).status, (await save(body)).status], [303, 303])
  t.strictSame(post.tags, ['B', 'c', 'd'])
})
