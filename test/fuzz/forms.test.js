import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { editing, formApp, post, submitOne } from '../plugin/forms/support.js'
import { seeded } from '../support/random.js'
import { rounds } from './rounds.js'

const types = ['text', 'textarea', 'email', 'url', 'tel', 'color', 'number', 'integer', 'money', 'range', 'date', 'time', 'datetime', 'checkbox', 'file']
const pieces = ['0', '1', '9', '23', '2026', '0000', '9999', '2026-03-29', '9999-12-31T', '0001-01-01 ', '02:30', '23:59', '-', '+', '.', ',', ':', 'T', 'Z', 'e', ' ', '\u00a0', '\u2212', '٣', '𝟗', '/', '@', 'a', '\0', '\ud800', '\r\n', 'http://', '€', 'pm']
const prototypes = () => [Object, Array, String, Function].map(({ prototype }) => Reflect.ownKeys(prototype).length)

t.test('no name crashes a form or touches a prototype', async (t) => {
  const { pick, list, text, chance } = seeded(1)
  const secret = field.repeated(field.password())
  const row = field.group({ a: field.text(), b: field.collection(field.checkbox()), c: secret })
  const fields = { a: field.choice({ choices: ['0'], multiple: true }), b: field.collection(row), c: row }
  const app = await formApp(t, defineForm({ name: 'f', fields }))
  const steps = ['a', 'b', 'b', 'c', '0', '0', '4294967296', '', 'first', '__proto__', 'constructor', 'prototype', 'length', 'toString', '_row', '_add', '_remove', '_form', '[', ']']
  const name = () => chance(0.9) ? `f${list(0, 5, () => `[${pick(steps)}]`).join('')}` : text(steps, 5)
  const json = (depth) => depth === 0 || chance(0.2)
    ? pick([null, 0, '0', true, 'a'])
    : chance(0.3)
      ? list(0, 3, () => json(depth - 1))
      : Object.fromEntries(list(0, 4, () => [pick(steps), json(depth - 1)]))

  const before = prototypes()
  const statuses = new Set()
  for (let round = 0; round < rounds(600); round++) {
    const reply = chance(0.7)
      ? await post(app, list(1, 8, () => [name(), pick(steps)]))
      : await app.inject({ method: pick(['POST', 'PATCH']), url: '/', payload: { f: json(5) } })
    if (reply.statusCode >= 500) t.fail(`round ${round}: ${reply.body}`)
    statuses.add(reply.statusCode)
  }
  t.ok(statuses.has(422))
  t.same(prototypes(), before)
})

t.test('no mark crashes a form that edits a record, or brings in an id from outside it', async (t) => {
  const { pick, list, chance } = seeded(3)
  const row = field.group({ id: field.hidden({ required: false }), a: field.date({ required: false }), b: field.collection(field.checkbox()) })
  const definition = defineForm({ name: 'f', version: 'v', fields: { b: field.collection(row, { move: true, dropBlank: true }) } })
  const record = { v: 1 }
  const { open, save, json } = await editing(t, definition, record)
  const steps = ['a', 'b', 'b', 'id', '0', '1', '7', '', 'v', 'toString', '_list', '_row_0', '_row_7', '_row', '_up', '_down', '_remove', '_add', '_version']
  const values = ['', '0', '1', '2', '99', '=1', '=2 =1', '=99', '~a', '2026-03-04']
  const anyJson = (depth) => depth === 0 || chance(0.3)
    ? pick([null, 1, 99, true, ...values])
    : chance() ? list(0, 3, () => anyJson(depth - 1)) : Object.fromEntries(list(0, 3, () => [pick(steps), anyJson(depth - 1)]))
  const anyName = () => `f[b]${list(1, 3, () => `[${pick(steps)}]`).join('')}`

  const statuses = new Set()
  for (let round = 0; round < rounds(500); round++) {
    record.b = [{ id: 1, b: [true] }, { id: 2, a: new Date(0) }]
    const { status, body } = chance()
      ? await save(await open(Object.fromEntries(list(1, 3, () => [chance(0.1) ? 'f[_form:revision]' : anyName(), pick([undefined, ...values])]))))
      : await json(pick(['PUT', 'PATCH']), { b: anyJson(4), v: chance(0.2) ? anyJson(3) : 1 })
    const ids = record.b.map((line) => line?.id).filter((id) => id != null)
    if (status >= 500 || ids.some((id) => id !== 1 && id !== 2) || new Set(ids).size < ids.length) t.fail(`round ${round}: ${ids} ${body}`)
    statuses.add(status)
  }
  t.same([...statuses].sort(), [303, 422])
})

t.test('any text is refused with a message, or gives a value that can be shown', async (t) => {
  const { pick, text } = seeded(2)
  const outcomes = new Set()
  for (let round = 0; round < rounds(4000); round++) {
    const typed = text(pieces, 5, 1)
    const form = await submitOne(field[pick(types)](), typed, { locale: pick([undefined, 'de']), timeZone: pick(['UTC', 'Europe/Paris']) })
    form.render()
    const { x } = form.data
    if (form.valid && (x === null || (typeof x !== 'string' && !Number.isFinite(Number(x))))) t.fail(`${JSON.stringify(typed)} gave ${x}`)
    outcomes.add(form.valid)
  }
  t.equal(outcomes.size, 2)
})

// A pattern that backtracks would not finish before the test's time is up.
t.test('a megabyte of one piece does not hang a parser', async (t) => {
  for (const type of types.filter((type) => !['text', 'textarea', 'tel'].includes(type))) {
    for (const piece of ['0', ' ', '1 ', 'a.', 'a@', '1:']) {
      t.equal((await submitOne(field[type](), `1${piece.repeat(5e5)}!`)).valid, false, `${type} ${piece}`)
    }
  }
})
