import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { formApp, post, submitOne } from '../plugin/forms/support.js'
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
