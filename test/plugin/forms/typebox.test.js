// What TypeBox has beyond JSON Schema.
import { Type } from '@sinclair/typebox'
import { Value } from '@sinclair/typebox/value'
import { decoded, defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { z } from 'zod'
import { serialize } from './support.js'

const transform = (schema, decode) => Type.Transform(schema).Decode(decode).Encode(() => t.fail('Encode was called'))
const upper = transform(Type.String({ maxLength: 5 }), (text) => text.toUpperCase())

const create = (schema, { initial, ...config } = {}) => defineForm({ name: '', schema, ...config }).create({ initial })
const outcome = ({ errors, data }) => Object.keys(errors).length > 0 ? errors : data
const invalid = ['This value is not valid.']

t.test('a BigInt keeps all its digits, and is held to its limits', async (t) => {
  const read = async (limits, x) => outcome(await create(Type.Object({ x: Type.BigInt(limits) })).submit({ x }))
  t.strictSame(await read({}, '9007199254740993'), { x: 9007199254740993n })
  t.strictSame(await read({ minimum: 2n, maximum: 2n, multipleOf: 2n, default: 2n }, '2'), { x: 2n })
  const broken = [{ minimum: 4n }, { maximum: 2n }, { exclusiveMinimum: 3n }, { exclusiveMaximum: 3n }, { multipleOf: 2n }]
  for (const limits of broken) t.strictSame(await read(limits, '3'), { x: invalid })
  t.strictSame(await read({}, '1.5'), { x: invalid })
})

t.test('a transform runs only in a schema that is wrapped, so a program that decodes the data itself still can', async (t) => {
  const schema = Type.Object({ code: upper })
  t.strictSame(outcome(await create(decoded(schema)).submit({ code: 'ab' })), { code: 'AB' })
  t.strictSame(outcome(await create(schema).submit({ code: 'ab' })), { code: 'ab' })
})

t.test('the data is what TypeBox itself decodes', async (t) => {
  const payment = Type.Union([
    Type.Object({ kind: Type.Literal('card'), code: upper }),
    Type.Object({ kind: Type.Literal('bank'), code: transform(Type.String(), (text) => `iban ${text}`) })
  ])
  const cases = [
    [Type.Array(Type.Object({ code: upper })), [{ code: 'a' }, { code: 'b' }]],
    [Type.Union([Type.Null(), upper]), 'a'],
    [Type.Union([upper, Type.Null()]), null],
    [Type.Optional(upper), 'a'],
    [transform(upper, (text) => `${text}b`), 'a'],
    [transform(Type.Object({ code: upper }), ({ code }) => ({ code: `${code}b` })), { code: 'a' }],
    [Type.Intersect([Type.Object({ one: upper }), Type.Object({ two: upper })]), { one: 'a', two: 'b' }],
    [Type.Tuple([Type.String(), upper]), ['a', 'b'], field.collection(field.text())],
    [Type.Record(Type.String(), upper), { any: 'a' }, field.group({ any: field.text() })],
    [payment, { kind: 'card', code: 'a' }],
    [payment, { kind: 'bank', code: 'a' }]
  ]
  for (const [inner, x, declared] of cases) {
    const schema = Type.Object({ x: inner })
    const form = await create(decoded(schema), { fields: declared && { x: declared } }).submit({ x })
    t.strictSame(outcome(form), Value.Decode(schema, { x }), JSON.stringify(x))
  }
})

t.test('only what was submitted is decoded', async (t) => {
  const seen = []
  const hashed = transform(Type.String({ maxLength: 8 }), async (text) => seen.push(text) && `the hash of ${text}`)
  const schema = decoded(Type.Object({ title: Type.String(), password: hashed, rows: Type.Array(Type.Object({ code: hashed })) }))
  const stored = () => ({ title: 'a', password: 'the hash of p', rows: [{ id: 1, code: 'the hash of c' }] })
  const patch = async (values, config) =>
    (await create(schema, { initial: stored(), ...config }).submit(values, { partial: true })).applyTo(stored())

  t.strictSame(await patch({ title: 'b' }), { ...stored(), title: 'b' })
  t.strictSame(await patch({ password: 'q' }, { fields: { password: field.text({ disabled: true }) } }), stored())
  t.strictSame(await patch({ title: 'a', password: 'q' }, { only: ['title'] }), stored())
  t.strictSame(seen, [])
  t.strictSame((await patch({ rows: [{ id: 1 }, { code: 'd' }] })).rows, [...stored().rows, { code: 'the hash of d' }])
  t.strictSame(seen, ['d'])
})

t.test('a record that is saved untouched is not decoded into something else', async (t) => {
  const schema = decoded(Type.Object({ slug: transform(Type.String(), (text) => `${text}!`), title: Type.String() }))
  const stored = () => ({ slug: 'a!', title: 'A' })
  const sent = Object.fromEntries(serialize(create(schema, { initial: stored() }).render()))
  t.strictSame((await create(schema, { initial: stored() }).submit(sent)).applyTo(stored()), stored())
})

t.test('a Decode that throws refuses its field, and one round it does not run', async (t) => {
  const json = transform(Type.String(), (text) => JSON.parse(text))
  const schema = transform(Type.Object({ rows: Type.Array(json) }), () => t.fail('the outer transform ran'))
  t.strictSame(outcome(await create(decoded(schema)).submit({ rows: ['1', '{'] })), { 'rows.1': invalid })
})

t.test('a value that breaks a rule is not decoded', async (t) => {
  const schema = Type.Object({ code: transform(Type.String({ maxLength: 2 }), () => t.fail('it was decoded')) })
  t.strictSame(outcome(await create(decoded(schema)).submit({ code: 'abc' })), { code: ['Use at most 2 characters.'] })
})

t.test('decoded() names what it cannot take', async (t) => {
  t.throws(() => decoded(z.object({})), /takes a schema of @sinclair\/typebox/)
  t.throws(() => decoded(Type.Object({ x: Type.Ref('Code') })), /cannot follow the reference to "Code"/)
})
