import { inspect } from 'node:util'
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { seeded } from '../../support/random.js'
import { byId, formApp, post, serialize, submitOne, titleForm } from './support.js'

class Line {
  constructor (id, text) { Object.assign(this, { id, text }) }
}
class Order {
  id = 7
  title = 'Old'
  photo = 'old.png'
  address = { id: 3, city: 'Lyon' }
  lines = [new Line(1, 'a'), new Line(2, 'b')]
  get code () { return 'X1' }
}
const orderForm = defineForm({
  name: 'order',
  fields: {
    title: field.text(),
    code: field.text({ disabled: true }),
    photo: field.file({ required: false }),
    address: field.group({ city: field.text() }),
    lines: field.collection(field.group({ text: field.text() })),
    agree: field.checkbox({ mapped: false })
  }
})
const change = { title: 'New', code: 'hacked', address: { city: 'Nice' }, lines: { 1: { text: 'B' }, 2: { text: 'c' } }, agree: '1' }

t.test('data holds only declared, mapped fields, and a disabled one keeps its initial value', async (t) => {
  const form = await orderForm.create({ initial: new Order() }).submit({ ...change, id: 9 })
  t.strictSame(form.data, { title: 'New', code: 'X1', photo: null, address: { city: 'Nice' }, lines: [{ text: 'B' }, { text: 'c' }] })
  t.equal(form.get('agree'), true)
})

t.test('initial data changes only by applyTo, which keeps ids, classes and the stored file', async (t) => {
  const order = new Order()
  const invalid = await orderForm.create({ initial: order }).submit({ ...change, title: '' })
  t.throws(() => invalid.applyTo(order), { code: 'TURBO_FORM_STATE' })
  const form = await orderForm.create({ initial: order }).submit(change)
  t.strictSame(order, new Order())
  t.equal(form.applyTo(order), order)
  t.strictSame({ ...order }, { id: 7, title: 'New', photo: 'old.png', address: { id: 3, city: 'Nice' }, lines: [new Line(2, 'B'), { text: 'c' }] })
})

t.test('an unmapped field can be set, and a mapped one only before submission', async (t) => {
  const form = orderForm.create({ initial: { agree: true } })
  t.equal(form.get('agree'), false)
  form.set('agree', true)
  form.set('code', 'Y2')
  t.ok('checked' in byId(form.render(), 'order_agree').attr)
  await form.submit(change)
  t.equal(form.data.code, 'Y2')
  t.throws(() => form.set('title', 'x'), /after submission/)
  t.throws(() => form.get('address.town'), /no field "address.town".*has city/)
})

t.test('a value set on a disabled field, however deep, survives submission and is applied', async (t) => {
  const order = { code: 'a', lines: [{ price: 1 }] }
  const lines = field.collection(field.group({ price: field.money({ disabled: true }) }))
  const form = defineForm({ fields: { code: field.text({ disabled: true }), lines } }).create({ initial: order })
  form.set('code', 'b')
  form.set('lines.0.price', 2)
  await form.submit({ lines: [{ price: '0' }] })
  t.strictSame(form.applyTo(order), { code: 'b', lines: [{ price: 2 }] })
})

t.test('a definition takes options, and refuses unknown ones', async (t) => {
  const dueForm = defineForm({ needsDate: false }, ({ needsDate }) => ({
    fields: { due: field.date({ required: needsDate }) }
  }))
  t.equal((await dueForm.create().submit({})).valid, true)
  t.equal((await dueForm.create({ options: { needsDate: true } }).submit({})).valid, false)
  t.throws(() => dueForm.create({ options: { needDate: true } }), /no option "needDate".*needsDate/)
})

t.test('validation runs once, may be async, and crosses fields only when each is valid', async (t) => {
  const calls = []
  const trip = defineForm({
    fields: {
      from: field.date({ validate: async (day) => { calls.push(day) } }),
      to: field.date()
    },
    validate: ({ from, to }) => to < from && { to: 'Too early.', '': 'Check the dates.' }
  })
  const form = await trip.create().submit({ from: '2026-02-02', to: '2026-01-01' })
  form.render()
  t.strictSame(form.errors, { '': ['Check the dates.'], to: ['Too early.'] })
  t.same(calls, ['2026-02-02'])
  await t.rejects(form.submit({}), { code: 'TURBO_FORM_STATE' })
  t.same(Object.keys((await trip.create().submit({ from: '2026-02-02' })).errors), ['to'])
  await t.rejects(submitOne(field.text({ validate: () => true }), 'a'), /gave a boolean/)
})

t.test('an embedded definition brings its validation and leaves its buttons', async (t) => {
  const address = defineForm({ fields: { city: field.text(), save: field.submit() }, validate: ({ city }) => city === 'Atlantis' && { city: 'Sunk.' } })
  const form = await submitOne(field.group(address), { city: 'Atlantis' })
  t.same(form.errors, { 'x.city': ['Sunk.'] })
  t.notMatch(String(form.render()), 'Save')
})

t.test('the pressed button is known, and one can skip validation but not the reading of values', async (t) => {
  const draft = field.submit({ validate: false })
  const fields = { title: field.text(), count: field.integer(), save: field.submit(), draft }
  const submit = (values) => defineForm({ fields }).create().submit(values)
  t.has(await submit({ save: '' }), { clicked: 'save', valid: false })
  t.has(await submit({ _enter: '' }), { clicked: 'save' })
  t.has(await submit({ draft: '' }), { clicked: 'draft', valid: true, data: { title: null } })
  t.equal((await submit({ draft: '', count: 'x' })).valid, false)
})

t.test('a collection holds to its min, max, add and remove', async (t) => {
  const rows = (options, typed) => submitOne(field.collection(field.text(), options), typed, { initial: { x: ['a', 'b'] } })
  t.match((await rows({ min: 2 }, ['a'])).errors.x, [/at least 2 rows/])
  t.match((await rows({ max: 1 }, ['a', 'b'])).errors.x, [/at most 1 row/])
  t.match((await rows({ max: 1 }, { 0: 'a', _add: '' })).errors.x, [/at most 1 row/])
  t.match((await rows({ add: false }, ['a', 'b', 'c'])).errors.x, [/cannot be added/])
  t.same((await rows({ remove: false }, { 1: 'B' })).data.x, ['a', 'B'])
  t.ok(byId(defineForm({ fields: { x: field.collection(field.text(), { min: 2 }) } }).create().render(), 'form_x_1'))
})

t.test('an optional group can be left empty, whatever it holds', async (t) => {
  const inner = { shade: field.color(), level: field.range(), lines: field.collection(field.text(), { min: 1 }) }
  const definition = defineForm({ name: 'f', fields: { g: field.group(inner, { required: false }) } })
  const page = definition.create().render()
  t.same(['f_g_shade', 'f_g_level'].map((id) => byId(page, id).attr.type), ['text', 'text'], 'a picker and a slider cannot be empty')
  const app = await formApp(t, definition)
  await post(app, serialize(page))
  t.same(app.saved, [{ g: null }])
  t.equal((await post(app, serialize(page, { 'f[g][lines][0]': 'a' }))).statusCode, 422, 'once begun, it must be finished')
})

t.test('a new row whose key only looks like an old one gets nothing of that row', async (t) => {
  const lines = field.collection(field.group({ id: field.integer({ disabled: true }), text: field.text() }))
  const form = await submitOne(lines, { 0: { text: 'a' }, '00': { text: 'b' } }, { initial: { x: [{ id: 9, text: 'a' }] } })
  t.strictSame(form.data.x, [{ id: 9, text: 'a' }, { id: null, text: 'b' }])
})

t.test('applyTo keeps the stored file of a row that has no new one', async (t) => {
  const record = { x: ['a.png', 'b.png'] }
  const form = await submitOne(field.collection(field.file({ required: false })), { 1: '', 2: '' }, { initial: record })
  t.strictSame(form.applyTo(record), { x: ['b.png', null] })
})

t.test('a button that is null in JSON was not pressed', async (t) => {
  const definition = defineForm({ fields: { title: field.text(), draft: field.submit({ validate: false }) } })
  const form = await definition.create().submit({ title: '', draft: null })
  t.strictSame([form.clicked, form.valid], [null, false])
})

t.test('a partial submission cannot get round a required checkbox', async (t) => {
  const definition = defineForm({ fields: { agree: field.checkbox({ required: true }) } })
  t.equal((await definition.create({ initial: { agree: false } }).submit({}, { partial: true })).valid, false)
})

t.test('a form that is logged shows no password', async (t) => {
  const form = await submitOne(field.password(), 'hunter2')
  t.notMatch(inspect(form) + JSON.stringify(form), 'hunter2')
})

t.test('an error added afterwards makes a valid form invalid', async (t) => {
  const form = await titleForm.create().submit({ title: 'a' })
  t.equal(form.valid, true)
  form.addError('Try later.')
  t.strictSame([form.valid, form.errors], [false, { '': ['Try later.'] }])
})

t.test('rendering any valid data and submitting it unchanged gives that data back', async (t) => {
  const { int, pick, list, text, chance } = seeded(6)
  const words = (more = []) => `a${text(['b', ' ', '<', '&amp;', '"', "'", 'é', '😀', '%20', '+', '</textarea>', ...more], 8)}z`
  const two = (max, min = 0) => String(int(min, max)).padStart(2, '0')
  const choices = ['a b', '"', 0, 7, false]
  const repeatedInParis = ['2026-10-25T00:30Z', '2026-10-25T01:30Z']
  const leaves = [
    ...['text', 'search', 'hidden'].map((type) => (options) => [field[type](options), words]),
    (options) => [field.textarea({ ...options, trim: false }), () => pick(['', '\n']) + words(['\n'])],
    (options) => [field.email(options), () => `${text(['a', '+', 'é'], 4, 1)}@example.com`],
    (options) => [field.color(options), () => `#${two(99)}ab${two(99)}`],
    (options) => [field.number(options), () => int(-1e6, 1e6) * 10 ** int(-12, 22) + 0],
    (options) => [field.integer(options), () => int(-1e9, 1e9)],
    (options) => [field.money(options), () => int(-1e8, 1e8) / 100],
    (options) => [field.money({ ...options, currency: 'KWD', minorUnits: true }), () => int(-1e8, 1e8)],
    (options) => [field.range(options), () => int(0, 100)],
    (options) => [field.date(options), () => `${int(1000, 9999)}-${two(12, 1)}-${two(28, 1)}`],
    (options) => [field.time(options), () => `${two(23)}:${two(59)}${pick(['', ':07'])}`],
    (options) => [field.datetime(options), () => new Date(chance() ? int(-3e9, 4e9) * 1001 : pick(repeatedInParis))],
    (options) => [field.choice({ ...options, choices, expanded: chance() }), () => pick(choices)]
  ]
  const whole = [
    () => [field.checkbox(), chance],
    () => [field.choice({ choices, multiple: true, expanded: chance() }), () => choices.filter(() => chance())]
  ]
  function anyGroup (depth) {
    const inner = list(1, 4, (index) => [`f${index}`, anyField(depth)])
    const each = (read) => Object.fromEntries(inner.map(([name, pair]) => [name, read(pair)]))
    return [each(([spec]) => spec), () => each(([, make]) => make())]
  }
  function anyField (depth) {
    if (depth < 3 && chance(0.35)) {
      const nested = chance()
      const [inner, make] = nested ? anyGroup(depth + 1) : anyField(depth + 1)
      return nested ? [field.group(inner), make] : [field.collection(inner), () => list(0, 3, () => make())]
    }
    if (chance(0.2)) return pick(whole)()
    const required = chance()
    const [spec, make] = pick(leaves)({ required })
    return [spec, () => required || chance() ? make() : null]
  }

  let current
  const app = await formApp(t, titleForm)
  app.post('/any', async (request) => {
    current.read = await request.form(current.definition, { initial: current.initial })
    return ''
  })
  for (let round = 0; round < 300; round++) {
    const [fields, make] = anyGroup(0)
    const region = { locale: pick([undefined, 'de', 'fr', 'ar-EG', 'en-IN']), timeZone: pick(['UTC', 'Europe/Paris', 'Asia/Kathmandu']) }
    current = { definition: defineForm({ name: pick(['', 'f']), theme: pick(['plain', 'bootstrap5']), ...region, fields }), initial: make() }
    await post(app, serialize(current.definition.create({ initial: current.initial }).render()), { url: '/any' })
    const { valid, errors, data } = current.read
    if (!t.strictSame({ valid, errors, data }, { valid: true, errors: {}, data: current.initial }, `round ${round}`)) break
  }
})
