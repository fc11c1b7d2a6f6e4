import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import { z as z3 } from 'zod3'
import { turboApp } from '../../../support/app.js'
import { editing, post, serialize, templates, withoutRow } from '../support.js'

const linesForm = defineForm({ name: 'f', fields: { lines: field.collection(field.group({ item: field.text() })) } })
const withLines = (lines) => defineForm({ name: 'f', schema: z.object({ lines }) })
const stored = (...items) => ({ id: 1, lines: items.map((item, index) => ({ id: index + 1, item })) })
const summary = ({ lines }) => lines.map(({ id, item }) => `${id ?? 'new'}:${item}`).join(' ')
const byItem = (rows) => rows.toSorted((one, other) => one.item.localeCompare(other.item))
const line = z.object({ item: z.string() })
const first = 'f[lines][0][item]'

/** Options for an app that does something with the form before it applies it. */
const doing = (order, step) => ({
  call: {
    onSuccess (data, form) {
      step(data, form)
      form.applyTo(order)
      return '/done'
    }
  }
})

t.test('rows that a schema sorts stay with their records', async (t) => {
  const schemas = {
    zod: z.object({ lines: z.array(line).transform(byItem) }),
    'zod 3': z3.object({ lines: z3.array(z3.object({ item: z3.string() })).transform(byItem) }),
    valibot: v.object({ lines: v.pipe(v.array(v.object({ item: v.string() })), v.transform(byItem)) }),
    'the whole object': z.object({ lines: z.array(line) }).transform(({ lines }) => ({ lines: byItem(lines) }))
  }
  for (const [name, schema] of Object.entries(schemas)) {
    const order = stored('A', 'B')
    const { open, save } = await editing(t, defineForm({ name: 'f', schema }), order)
    await save(await open({ [first]: 'Z' }))
    t.equal(summary(order), '2:B 1:Z', name)
  }
})

t.test('rows that a schema lets through its filter keep their records', async (t) => {
  const order = stored('A', 'B', 'C')
  const { open, save } = await editing(t, withLines(z.array(line).transform((rows) => rows.filter(({ item }) => item !== '-'))), order)
  await save(await open({ [first]: '-' }))
  t.equal(summary(order), '2:B 3:C')
})

t.test('a sorted list of plain values loses none', async (t) => {
  const order = { lines: ['a', 'b'] }
  const { open, save } = await editing(t, withLines(z.array(z.string().toLowerCase()).transform((tags) => tags.sort())), order)
  await save(await open({ 'f[lines][0]': 'Z' }))
  t.strictSame(order.lines, ['b', 'z'])
})

t.test('what a PATCH leaves out of a row goes with that row when the list is sorted', async (t) => {
  const initial = { lines: [{ id: 1, item: 'A', note: 'one' }, { id: 2, item: 'B', note: 'two' }] }
  const form = withLines(z.array(line.extend({ note: z.string() })).transform(byItem)).create({ initial })
  await form.submit({ lines: [{ id: 1, item: 'Z' }, { id: 2 }] }, { partial: true })
  t.strictSame(form.data.lines, [{ item: 'B', note: 'two' }, { item: 'Z', note: 'one' }])
})

t.test('a schema that numbers the rows numbers the untouched ones too', async (t) => {
  const order = { lines: [{ id: 1, item: 'A', position: 0 }, { id: 2, item: 'B', position: 1 }] }
  const numbered = z.array(line).transform((rows) => rows.map((row, position) => ({ ...row, position })))
  const { open, save } = await editing(t, withLines(numbered), order)
  await save(withoutRow(await open(), 'f[lines]', 0))
  t.strictSame(order.lines, [{ id: 2, item: 'B', position: 0 }])
})

t.test('rows that the app rearranges in form.data stay with their records', async (t) => {
  const edits = {
    '3:B 2:B 1:A': (data) => data.lines.reverse(),
    '1:A 3:B': (data) => data.lines.splice(1, 1),
    'new:N 1:A 2:B 3:B': (data) => data.lines.unshift({ item: 'N' }),
    '2:B 3:B': (data) => { data.lines = data.lines.slice(1).map((row) => ({ ...row })) },
    '1:a 2:b 3:b': (data) => { data.lines = data.lines.map(({ item }) => ({ item: item.toLowerCase() })) }
  }
  for (const [expected, edit] of Object.entries(edits)) {
    const order = stored('A', 'B', 'B')
    const { open, save } = await editing(t, linesForm, order, doing(order, edit))
    await save(await open())
    t.equal(summary(order), expected)
  }
})

t.test('a form can be applied more than once, and to other objects first', async (t) => {
  const order = stored('A', 'B')
  const { open, save } = await editing(t, linesForm, order, doing(order, (data, form) => {
    data.lines.reverse()
    form.applyTo({})
    form.applyTo(order)
  }))
  await save(await open({ [first]: 'Z', 'f[lines][2][item]': 'N' }))
  t.equal(summary(order), 'new:N 2:B 1:Z')
})

t.test('a save that the app refuses after applyTo loses no change to the rows', async (t) => {
  const order = stored('A', 'B')
  let isBusy = true
  function onSuccess (_data, form) {
    const copy = form.applyTo(structuredClone(order))
    if (isBusy) return form.addError('Try again.')
    Object.assign(order, copy)
    return '/done'
  }
  const { open, save } = await editing(t, linesForm, order, { call: { onSuccess } })
  const refused = await save(withoutRow(await open({ 'f[lines][2][item]': 'N' }), 'f[lines]', 0))
  isBusy = false
  t.equal((await save(refused.again())).status, 303)
  t.equal(summary(order), '2:B new:N')
})

t.test('rows with no keys can be saved after the app has applied them and then refused', async (t) => {
  const order = { lines: [{ item: 'A', cost: 1 }] }
  const app = await turboApp(t, { templates })
  app.all('/order', (request, reply) => {
    const loaded = structuredClone(order)
    function onSuccess (_data, form) {
      form.applyTo(loaded)
      if ('busy' in request.query) return form.addError('Try again.')
      Object.assign(order, loaded)
      return '/done'
    }
    return reply.handleForm(linesForm, { view: 'form', initial: loaded, onSuccess })
  })
  const refused = await post(app, serialize((await app.inject('/order')).body, { [first]: 'Z' }), { url: '/order?busy' })
  t.equal((await post(app, serialize(refused.body), { url: '/order' })).statusCode, 303)
  t.strictSame(order.lines, [{ item: 'Z', cost: 1 }])
})

t.test('rows that a schema makes alike keep their own records', async (t) => {
  const order = stored('A', 'B')
  const { open, save } = await editing(t, withLines(z.array(z.object({ item: z.string().toUpperCase() }))), order)
  await save(await open({ [first]: 'b' }))
  t.equal(summary(order), '1:B 2:B')
})
