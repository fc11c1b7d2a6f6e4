import { once } from 'node:events'
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { z } from 'zod'
import { byId, editing, formApp, post, withoutRow } from '../support.js'

class Task {
  #title = ''
  #done = false
  #dueDate = null
  calls = []
  getTitle () { return this.#title }
  setTitle (title) { this.calls.push('title'); this.#title = title }
  isDone () { return this.#done }
  setDone (done) { this.calls.push('done'); this.#done = done }
  getDueDate () { return this.#dueDate }
  setDueDate (date) { this.calls.push('dueDate'); this.#dueDate = date }
}

class Line {
  #id
  #item
  constructor (id, item) {
    this.#id = id
    this.#item = item
  }

  getId () { return this.#id }
  getItem () { return this.#item }
  setItem (item) { this.#item = item }
}

class Money {
  currency = 'EUR'
  #cents
  constructor (cents) { this.#cents = cents }
  get cents () { return this.#cents }
}

const fields = { title: field.text(), done: field.checkbox(), due_date: field.date({ required: false }) }
const taskForm = defineForm({ name: 'f', dataClass: Task, fields })

function storedTask () {
  const task = new Task()
  task.setTitle(' Write ')
  task.setDone(true)
  task.setDueDate(new Date('2026-07-04'))
  return Object.assign(task, { calls: [] })
}

t.test('the data of a valid form is a new instance of its class, and a draft is plain', async (t) => {
  const { data } = await taskForm.create().submit({ title: 'Write', done: '1' })
  t.type(data, Task)
  t.strictSame([data.getTitle(), data.isDone(), data.getDueDate(), Object.keys(data)], ['Write', true, null, ['calls']])
  t.strictSame((await taskForm.create().submit({ done: '1' })).data, { title: null, done: true, due_date: null })

  const app = await formApp(t, taskForm)
  await post(app, 'f[title]=a')
  await post(app, 'f[title]=b')
  t.strictSame(app.saved.map((task) => task.getTitle()), ['a', 'b'])
})

t.test('a class of any age, or a function of either kind, makes the instance', async (t) => {
  function Old (id) { Object.assign(this, { id, title: '' }) }
  Old.prototype.describe = function () {}
  function Bare () { this.title = '' }
  for (const [dataClass, Class] of [[Old, Old], [Bare, Bare], [() => new Old(), Old], [function () { return new Old() }, Old]]) {
    const { data } = await defineForm({ dataClass, fields: { title: field.text() } }).create().submit({ title: 'a' })
    t.strictSame([data instanceof Class, data.title, data.id], [true, 'a', undefined])
  }
})

t.test('a function gets the valid values, and those that it leaves are written afterwards', async (t) => {
  class User {
    name = null
    constructor (password) { this.password = `hash of ${password}` }
  }
  const built = []
  const dataClass = ({ password }) => built.push(password) && new User(password)
  const definition = defineForm({ dataClass, schema: z.object({ name: z.string().toUpperCase(), password: z.string().min(3) }) })
  await definition.create().submit({ name: 'ann', password: 'x' })
  const { data } = await definition.create().submit({ name: 'ann', password: 'secret' })
  t.strictSame([built, { ...data }], [['secret'], { name: 'ANN', password: 'hash of secret' }])
})

t.test('what a function made of a value stays, even if that is nothing', async (t) => {
  class Comment {
    text = ''
    link = null
    author
  }
  const dataClass = ({ text, link, author: _author }) => Object.assign(new Comment(), {
    text: text.replace(/<[^>]*>/g, ''),
    link: link.startsWith('https:') ? link : null
  })
  const definition = defineForm({ dataClass, fields: { text: field.text(), link: field.text(), author: field.text() } })
  const { data } = await definition.create().submit({ text: '<img src=x>', link: 'javascript:go()', author: 'Ann' })
  t.strictSame({ ...data }, { text: '', link: null, author: 'Ann' })
})

t.test('a new instance gets each value by its setter before its getter is asked', async (t) => {
  class Post {
    #tags
    stored
    getTags () { return [...this.#tags] }
    setTags (tags) { this.#tags = tags }
    getTitle () { return this.stored ?? 'Untitled' }
    setTitle (title) { this.stored = title }
  }
  const fields = { title: field.text(), tags: field.collection(field.text()) }
  const { data } = await defineForm({ dataClass: Post, fields }).create().submit({ title: 'Untitled', tags: ['a'] })
  t.strictSame([data.stored, data.getTags()], ['Untitled', ['a']])
})

t.test('a disabled field with no value, such as the version, leaves a new instance its own', async (t) => {
  class Ticket {
    note = 'none'
    status = 'open'
    version = 1
  }
  const fields = { note: field.text({ required: false }), status: field.text({ disabled: true }), version: field.hidden() }
  const { data } = await defineForm({ dataClass: Ticket, version: 'version', fields }).create().submit({ note: '' })
  t.strictSame({ ...data }, { note: null, status: 'open', version: 1 })
})

t.test('an instance that keeps the object of values holds plain data', async (t) => {
  class Note {
    constructor (values) { this.values = values }
    get text () { return this.values.text }
  }
  const { data } = await defineForm({ dataClass: (values) => new Note(values), fields: { text: field.text() } }).create().submit({ text: 'a' })
  t.strictSame(Object.getOwnPropertyDescriptor(data.values, 'text'), { value: 'a', writable: true, enumerable: true, configurable: true })
})

t.test('a dataClass that gives no instance is refused', async (t) => {
  const submit = (dataClass) => defineForm({ dataClass, fields }).create().submit({ title: 'a' })
  t.throws(() => submit(new Task()), /is a class, or a function/)
  await t.rejects(submit(() => {}), /must give the instance, and it gave undefined/)
  await t.rejects(submit(async () => new Task()), /cannot be async/)
})

for (const [how, definition] of [['with', taskForm], ['without', defineForm({ name: 'f', fields })]]) {
  t.test(`${how} a dataClass, a record is read by its getters, and only the setters of what changed are called`, async (t) => {
    const task = storedTask()
    const { open, save } = await editing(t, definition, task)
    t.has(Object.fromEntries(await open()), { 'f[title]': ' Write ', 'f[done]': '1', 'f[due_date]': '2026-07-04' })
    t.has(await save(await open()), { status: 303 })
    t.strictSame(task.calls, [])
    await save(await open({ 'f[due_date]': '2026-07-09' }))
    t.strictSame([task.calls, task.getDueDate(), Object.keys(task)], [['dueDate'], new Date('2026-07-09'), ['calls']])
  })
}

t.test('the record is left alone until applyTo, which also writes what the app changed in the instance', async (t) => {
  const task = storedTask()
  const form = await taskForm.create({ initial: task }).submit({ title: 'Read', done: '1', due_date: '2026-07-04' })
  t.strictSame([form.data instanceof Task, form.data === task, task.calls], [true, false, []])
  form.data.setDone(false)
  form.applyTo(task)
  t.strictSame([task.calls, task.getTitle(), task.isDone()], [['title', 'done'], 'Read', false])
})

t.test('an empty password never reaches a setter', async (t) => {
  class User {
    hash = 'old'
    setPassword (password) { this.hash = password.toUpperCase() }
  }
  const definition = defineForm({ dataClass: User, fields: { password: field.password({ required: false }) } })
  const saved = async (password) => (await definition.create({ initial: new User() }).submit({ password })).applyTo(new User()).hash
  t.strictSame([await saved(''), await saved('new')], ['old', 'NEW'])
})

t.test('rows with getters stay with their records, and a new row is an instance', async (t) => {
  const order = { lines: [new Line(1, 'A'), new Line(2, 'B')] }
  const second = order.lines[1]
  const lines = field.collection(field.group({ item: field.text() }, { dataClass: Line }))
  const { open, save, json } = await editing(t, defineForm({ name: 'f', fields: { lines } }), order)
  const contents = () => order.lines.map((line) => [line.getId(), line.getItem()])
  await save(withoutRow(await open({ 'f[lines][1][item]': 'B2', 'f[lines][2][item]': 'C' }), 'f[lines]', 0))
  t.strictSame([contents(), order.lines[0] === second], [[[2, 'B2'], [undefined, 'C']], true])
  await json('PATCH', { lines: [{ id: 2, item: 'B3' }] })
  t.strictSame(contents(), [[2, 'B3']])
})

t.test('instances that the app sorts, edits or adds in the data are applied to the right records', async (t) => {
  const order = { lines: [new Line(1, 'A'), new Line(2, 'B')] }
  const lineForm = defineForm({ dataClass: Line, fields: { item: field.text() } })
  const definition = defineForm({ fields: { lines: field.collection(field.group(lineForm)) } })
  const form = await definition.create({ initial: order }).submit({ lines: [{ id: 1, item: 'A' }, { id: 2, item: 'B' }] })
  form.data.lines.reverse()
  form.data.lines[0].setItem('B2')
  form.data.lines.push(new Line(9, 'Z'))
  form.data.note = 'added'
  form.applyTo(order)
  t.strictSame([order.note, order.lines.map((line) => [line.getId(), line.getItem()])], ['added', [[2, 'B2'], [1, 'A'], [9, 'Z']]])
})

t.test('a value object is replaced when it changes, and only then', async (t) => {
  const price = field.group({ cents: field.integer() }, { dataClass: ({ cents }) => new Money(cents) })
  const before = new Money(5)
  const product = { price: before }
  const submit = (cents) => defineForm({ fields: { price } }).create({ initial: product }).submit({ price: { cents } })
  t.equal((await submit('5')).applyTo(product).price, before)
  t.strictSame([(await submit('7')).applyTo(product).price.cents, before.cents], [7, 5])

  const form = await submit('7')
  form.data.price = new Money(9)
  t.equal(form.applyTo(product).price.cents, 9)

  const amount = field.transform(field.integer(), { toModel: (cents) => new Money(cents), toForm: ({ cents }) => cents })
  const untouched = await defineForm({ fields: { price: amount } }).create({ initial: product }).submit({ price: '9' })
  untouched.data.price = new Money(11)
  t.equal(untouched.applyTo(product).price.cents, 11)
})

t.test('a version is read by its getter', async (t) => {
  let version = 1
  const record = { title: 'a', getVersion: () => version }
  const { open, save } = await editing(t, defineForm({ name: 'f', version: 'version', fields: { title: field.text() } }), record)
  const body = await open()
  version++
  t.match(await save(body), { status: 422, messages: [/changed after/] })
})

t.test('methods that are no accessors are not called', async (t) => {
  const fail = () => t.fail('a method was called')
  class Model {
    title = 'stored'
    tags = ['a']
    status = 'new'
    note = 'plain'
    getTitle () { fail() }
    // As Sequelize makes them for an association.
    getTags () { fail() }
    setTags () { fail() }
    getOwner () { fail() }
    setOwner (..._given) { fail() }
    setStatus (_status, _actor) { fail() }
    async getNote () { fail() }
    async setNote (_note) { fail() }
  }
  const model = Object.assign(new Model(), { owner: undefined })
  const text = field.text({ required: false })
  const definition = defineForm({ name: 'f', fields: { title: text, tags: field.collection(text), owner: text, status: text, note: text } })
  const form = definition.create({ initial: model })
  t.equal(byId(form.render(), 'f_title').attr.value, 'stored')
  const values = { title: 'b', tags: ['b'], owner: 'b', status: 'b', note: 'b' }
  t.strictSame({ ...(await form.submit(values)).applyTo(model) }, values)
})

t.test('a field that is named as a question is read by that method', async (t) => {
  class User {
    #admin = true
    isAdmin () { return this.#admin }
    setIsAdmin (admin) { this.#admin = admin }
  }
  const user = new User()
  const { open, save } = await editing(t, defineForm({ name: 'f', fields: { isAdmin: field.checkbox() } }), user)
  const body = await open()
  t.equal(body.get('f[isAdmin]'), '1')
  body.delete('f[isAdmin]')
  await save(body)
  t.equal(user.isAdmin(), false)
})

t.test("any other method of a field's name is neither called nor shown, and the field is reported", async (t) => {
  class Post {
    title () { throw new Error('It was called') }
  }
  const warned = once(process, 'warning')
  const form = defineForm({ name: 'f', fields: { title: field.text() } }).create({ initial: new Post() })
  t.equal(byId(form.render(), 'f_title').attr.value, undefined)
  t.match(await warned, [{ code: 'TURBO_FORM_NO_PROPERTY', message: 'Post has no property "title"' }])
})

t.test('a column called attributes is not written by the method that sets all columns', async (t) => {
  class Product {
    name = 'Cup'
    attributes = { name: 'colour' }
    setAttributes (columns) { Object.assign(this, columns) }
  }
  const product = new Product()
  const definition = defineForm({ fields: { attributes: field.group({ name: field.text() }) } })
  const form = await definition.create({ initial: product }).submit({ attributes: { name: 'size' } })
  t.strictSame({ ...form.applyTo(product) }, { name: 'Cup', attributes: { name: 'size' } })
})

t.test('a getter and its setter are used in place of a property of the same name', async (t) => {
  class Post {
    title = 'a'
    slug = 'a'
    getTitle () { return this.title }
    setTitle (title) { Object.assign(this, { title, slug: title.toLowerCase() }) }
  }
  const post = new Post()
  const form = await defineForm({ fields: { title: field.text() } }).create({ initial: post }).submit({ title: 'B' })
  t.strictSame({ ...form.applyTo(post) }, { title: 'B', slug: 'b' })
})

t.test('a field that an instance has no place for is reported once, outside production', async (t) => {
  async function warnings (fields, { initial, dataClass }) {
    const heard = []
    const listen = ({ code, message }) => heard.push({ code, message })
    process.on('warning', listen)
    const definition = defineForm({ dataClass, fields })
    for (const value of ['1', '2']) {
      const form = await definition.create({ initial }).submit({ titel: value, id: value })
      form.applyTo(initial ?? {})
    }
    await new Promise(setImmediate)
    process.off('warning', listen)
    return heard
  }
  const misspelt = { titel: field.text() }
  const expected = [{ code: 'TURBO_FORM_NO_PROPERTY', message: /Task has no property "titel".*mapped: false/ }]
  for (const options of [{ initial: new Task() }, { dataClass: Task }]) {
    const heard = await warnings(misspelt, options)
    t.match(heard, expected)
    t.equal(heard.length, 1)
  }
  t.match(await warnings({ id: field.integer() }, { initial: new Line(7, 'A') }), [{ message: /Line can give "id" but has no way to take it/ }])
  t.strictSame(await warnings({ id: field.integer({ disabled: true }), titel: field.text({ mapped: false }) }, { initial: new Line(7, 'A') }), [])
  for (const initial of [{}, Object.create(Object.create(null))]) t.strictSame(await warnings(misspelt, { initial }), [])

  t.intercept(process, 'env', { value: { ...process.env, NODE_ENV: 'production' } })
  t.strictSame(await warnings(misspelt, { initial: new Task() }), [])
})

t.test('a class whose constructor needs arguments is refused with the fix', async (t) => {
  class Price {
    constructor ({ amount }) { this.amount = amount }
  }
  const form = defineForm({ dataClass: Price, fields: { amount: field.integer() } }).create()
  await t.rejects(form.submit({ amount: 1 }), /Price .*no arguments.*dataClass: \(values\) => new Price/)
})
