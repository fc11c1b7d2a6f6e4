// What people write in each schema library, beyond plain objects.
import { randomUUID } from 'node:crypto'
import { Type } from '@sinclair/typebox'
import { type } from 'arktype'
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import * as m from 'zod/mini'
import { z as z3 } from 'zod3'
import { byId, serialize } from './support.js'

const stripSpaces = (text) => text.replaceAll(' ', '')

const classicZod = (z) => ({
  object: z.object,
  array: z.array,
  text: z.string(),
  number: z.number(),
  date: z.date(),
  nullable: z.string().nullable(),
  urlOrEmpty: z.string().url().or(z.literal('')),
  numberOrAuto: z.union([z.number(), z.literal('auto')]),
  readonlyList: z.array(z.string()).readonly(),
  someOrNone: z.array(z.string()).min(1).optional(),
  fresh: z.string().default(() => randomUUID()),
  card: z.preprocess(stripSpaces, z.string().max(16)),
  transform: (change) => z.string().max(9).transform(change),
  refine: (object, check) => object.refine(check, 'No.'),
  payment: z.discriminatedUnion('kind', [
    z.object({ kind: z.literal('card'), digits: z.number() }).strict(),
    z.object({ kind: z.literal('bank'), iban: z.string().min(4), instant: z.boolean() }).strict()
  ])
})

const libraries = {
  'zod 4': { ...classicZod(z), card: z.string().overwrite(stripSpaces).max(16) },
  'zod 3': classicZod(z3),
  'zod/mini': {
    object: m.object,
    array: m.array,
    text: m.string(),
    number: m.number(),
    date: m.date(),
    nullable: m.nullable(m.string()),
    urlOrEmpty: m.union([m.url(), m.literal('')]),
    numberOrAuto: m.union([m.number(), m.literal('auto')]),
    readonlyList: m.readonly(m.array(m.string())),
    someOrNone: m.optional(m.array(m.string()).check(m.minLength(1))),
    fresh: m._default(m.string(), () => randomUUID()),
    card: m.pipe(m.transform(stripSpaces), m.string().check(m.maxLength(16))),
    transform: (change) => m.pipe(m.string().check(m.maxLength(9)), m.transform(change)),
    refine: (object, check) => object.check(m.refine(check, 'No.')),
    payment: m.discriminatedUnion('kind', [
      m.strictObject({ kind: m.literal('card'), digits: m.number() }),
      m.strictObject({ kind: m.literal('bank'), iban: m.string().check(m.minLength(4)), instant: m.boolean() })
    ])
  },
  valibot: {
    object: v.object,
    array: v.array,
    text: v.string(),
    number: v.number(),
    date: v.date(),
    nullable: v.nullable(v.string()),
    urlOrEmpty: v.union([v.pipe(v.string(), v.url()), v.literal('')]),
    numberOrAuto: v.union([v.number(), v.literal('auto')]),
    readonlyList: v.pipe(v.array(v.string()), v.readonly()),
    someOrNone: v.optional(v.pipe(v.array(v.string()), v.minLength(1))),
    fresh: v.optional(v.string(), () => randomUUID()),
    card: v.pipe(v.pipe(v.string(), v.transform(stripSpaces)), v.maxLength(16)),
    transform: (change) => v.pipe(v.string(), v.maxLength(9), v.transform(change)),
    refine: (object, check) => v.pipe(object, v.check(check, 'No.')),
    payment: v.variant('kind', [
      v.strictObject({ kind: v.literal('card'), digits: v.number() }),
      v.strictObject({ kind: v.literal('bank'), iban: v.pipe(v.string(), v.minLength(4)), instant: v.boolean() })
    ])
  },
  arktype: {
    object: type,
    array: (row) => row.array(),
    text: 'string',
    number: 'number',
    date: 'Date',
    nullable: 'string | null',
    urlOrEmpty: "string.url | ''",
    numberOrAuto: "number | 'auto'",
    readonlyList: type('string[]').readonly(),
    someOrNone: type('string[] >= 1').optional(),
    fresh: ['string', '=', () => randomUUID()],
    card: type('string').pipe(stripSpaces, type('string <= 16')),
    transform: (change) => type('string <= 9').pipe((text) => change(text)),
    refine: (object, check) => object.narrow((value, context) => check(value) || context.reject({ message: 'No.' })),
    payment: type({ '+': 'reject', kind: "'card'", digits: 'number' }).or({ '+': 'reject', kind: "'bank'", iban: 'string >= 4', instant: 'boolean' })
  },
  TypeBox: {
    object: Type.Object,
    array: Type.Array,
    text: Type.String(),
    number: Type.Number(),
    date: Type.Date(),
    nullable: Type.Union([Type.String(), Type.Null()]),
    urlOrEmpty: Type.Union([Type.String({ format: 'uri' }), Type.Literal('')]),
    numberOrAuto: Type.Union([Type.Number(), Type.Literal('auto')]),
    readonlyList: Type.Readonly(Type.Array(Type.String())),
    someOrNone: Type.Optional(Type.Array(Type.String(), { minItems: 1 })),
    payment: Type.Union([
      Type.Object({ kind: Type.Literal('card'), digits: Type.Number() }, { additionalProperties: false }),
      Type.Object({ kind: Type.Literal('bank'), iban: Type.String({ minLength: 4 }), instant: Type.Boolean() }, { additionalProperties: false })
    ])
  }
}

const create = (schema, { fields, ...options } = {}) => defineForm({ name: 'f', schema, fields }).create(options)
const outcome = ({ errors, data }) => Object.keys(errors).length > 0 ? errors : data

for (const [name, library] of Object.entries(libraries)) {
  const one = (x, options) => create(library.object({ x }), options)
  const read = async (x, typed, options) => outcome(await one(x, options).submit({ x: typed }))

  t.test(`${name}: each value reaches the schema in the type that it asks for`, async (t) => {
    t.strictSame(await read(library.urlOrEmpty, ''), { x: '' })
    t.strictSame(await read(library.urlOrEmpty, 'example.com'), { x: 'https://example.com' })
    t.strictSame(await read(library.nullable, ''), { x: null })
    t.strictSame(await read(library.date, '2026-03-04'), { x: new Date('2026-03-04') })
    t.strictSame([await read(library.numberOrAuto, '5'), await read(library.numberOrAuto, 'auto')], [{ x: 5 }, { x: 'auto' }])
    t.strictSame(await read(library.number, '7', { fields: { x: field.hidden() } }), { x: 7 })
    t.strictSame(await read(library.text, '7.5', { fields: { x: field.number() } }), { x: '7.5' })
    t.strictSame(await read(library.text, '7.5', { fields: { x: field.money() } }), { x: '7.50' })
    t.match(await read(library.number, 'seven', { fields: { x: field.hidden() } }), { x: [String] })
  })

  t.test(`${name}: a readonly list can be edited, and an optional one left empty`, async (t) => {
    t.same(await read(library.readonlyList, ['a']), { x: ['a'] })
    t.same([...serialize(one(library.someOrNone).render()).keys()].filter((name) => name.startsWith('f[x]')), [])
    t.strictSame([await read(library.someOrNone, undefined), await read(library.someOrNone, ['a'])], [{}, { x: ['a'] }])
  })

  t.test(`${name}: a discriminated union reads and requires only the fields of the chosen branch`, async (t) => {
    t.notOk('required' in byId(create(library.payment).render(), 'f_iban').attr)
    t.strictSame(outcome(await create(library.payment).submit({ kind: 'card', digits: '4', iban: 'x' })), { kind: 'card', digits: 4 })
    t.strictSame(await read(library.payment, { kind: 'bank', digits: 'x' }), { 'x.iban': ['This field is required.'] })
    t.same(Object.keys(await read(library.payment, { kind: 'bank', iban: 'x' })), ['x.iban'])
    t.same(Object.keys(await read(library.payment, {})), ['x.kind'])

    const record = { x: { kind: 'card', digits: 4 } }
    const applied = async (x) => (await one(library.payment, { initial: record }).submit({ x })).applyTo(record)
    t.strictSame(await applied({ kind: 'card', digits: '5' }), { x: { kind: 'card', digits: 5 } })
    t.strictSame(await applied({ kind: 'bank', digits: '5', iban: 'DE00' }), { x: { kind: 'bank', iban: 'DE00', instant: false } })
  })

  t.test(`${name}: a stored value that was not submitted cannot make the form invalid`, async (t) => {
    const schema = library.object({ count: library.number, title: library.text })
    const patch = (values) => create(schema, { initial: { count: 'many', title: 'a' } }).submit(values, { partial: true })
    t.same(outcome(await patch({ title: 'b' })), { count: 'many', title: 'b' })
    t.same(Object.keys(outcome(await patch({ title: '' }))), ['title'])
  })

  if (!library.transform) continue

  t.test(`${name}: a default that is a function is new for each form and each row`, async (t) => {
    const definition = defineForm({ name: '', schema: library.object({ x: library.fresh, rows: library.array(library.object({ y: library.fresh })) }) })
    const submitAsShown = async () => (await definition.create().submit(Object.fromEntries(serialize(definition.create().render())))).data.x
    const values = [await submitAsShown(), await submitAsShown()]
    t.match(values, [/^[\da-f-]{36}$/, /^[\da-f-]{36}$/])
    t.not(values[0], values[1])
    t.notMatch(/<template.*<\/template>/s.exec(definition.create().render())[0], /[\da-f]{8}-[\da-f]{4}-/)
  })

  t.test(`${name}: a limit that follows a transform is not put on the input`, async (t) => {
    t.equal(byId(one(library.card).render(), 'f_x').attr.maxlength, undefined)
    t.strictSame(await read(library.card, '1111 2222 3333 4444'), { x: '1111222233334444' })
  })

  t.test(`${name}: transforms run only on what was submitted, and rules across fields see the rest`, async (t) => {
    const seen = []
    const hashed = library.transform((text) => seen.push(text) && `the hash of ${text}`)
    const object = library.object({ title: library.text, password: hashed, rows: library.array(library.object({ code: hashed })) })
    const schema = library.refine(object, ({ title, password }) => title !== password)
    const initial = { title: 'a', password: 'the hash of p', rows: [{ id: 1, code: 'the hash of c' }] }
    const patch = (values, fields) => create(schema, { initial, fields }).submit(values, { partial: true })

    t.same(outcome(await patch({ title: 'b' })), { title: 'b', password: 'the hash of p', rows: [{ code: 'the hash of c' }] })
    t.same(outcome(await patch({ title: 'the hash of p' })), { '': ['No.'] })
    t.equal((await patch({ password: 'q' }, { password: field.text({ disabled: true }) })).data.password, 'the hash of p')
    t.same(seen, [])
    t.same((await patch({ rows: [{ id: 1 }, { code: 'd' }] })).data.rows, [{ code: 'the hash of c' }, { code: 'the hash of d' }])
    t.same(seen, ['d'])
    t.same(Object.keys((await patch({ rows: [{ id: 1 }, { code: 'far too long' }] })).errors), ['rows.1.code'])
    t.equal((await create(schema).submit({ title: 'b', password: 'q' })).data.password, 'the hash of q', "the app's own schema is as it was")
  })
}

t.test('a transform of the whole object cannot change what was not submitted, but can derive a field that was', async (t) => {
  const whole = z.object({ title: z.string(), slug: z.string(), password: z.string().optional() })
    .transform(({ title, password }) => ({ title, slug: title.toLowerCase(), password: password && `#${password}` }))
  const stored = () => ({ title: 'A', slug: 'old', password: '#p' })
  const applied = async (values) => (await create(whole, { initial: stored() }).submit(values, { partial: true })).applyTo(stored())
  t.strictSame(await applied({ title: 'A', slug: 'old' }), stored())
  t.strictSame(await applied({ title: 'B', slug: 'old' }), { title: 'B', slug: 'b', password: '#p' })
})

t.test('a value that a schema drops is not cleared', async (t) => {
  const schema = z.object({ name: z.string(), code: z.string() }).transform(({ name }) => ({ name }))
  t.strictSame((await create(schema).submit({ name: 'a', code: 'new' })).applyTo({ code: 'old' }), { code: 'old', name: 'a' })
})

t.test('async and wrapped schemas spare stored values too, in their own language', async (t) => {
  const hash = async (text) => `#${text}`
  const Tree = z.object({ title: z.string().min(2), password: z.string().transform(hash), get inner () { return Tree.optional() } })
  const schemas = [
    Tree,
    z.lazy(() => z.object({ title: z.string().min(2) }).and(z.object({ password: z.string().transform(hash) }))),
    z3.object({ title: z3.string().min(2), password: z3.string().transform(hash) }).brand('User'),
    v.pipeAsync(v.objectAsync({ title: v.pipe(v.string(), v.minLength(2)), password: v.pipeAsync(v.string(), v.transformAsync(hash)) }), v.readonly()),
    v.config(v.object({ title: v.pipe(v.string(), v.minLength(2)), password: v.pipe(v.string(), v.transform((text) => `#${text}`)) }), {})
  ]
  const fields = { inner: field.hidden({ required: false }) }
  const patch = (schema, title) => create(schema, { fields, initial: { title: 'a', password: '#p' } }).submit({ title }, { partial: true })
  for (const schema of schemas) {
    t.has(outcome(await patch(schema, 'bb')), { title: 'bb', password: '#p' })
    t.same(Object.keys(outcome(await patch(schema, 'b'))), ['title'])
  }
  v.setGlobalMessage('Nein.', 'de')
  v.setGlobalConfig({ lang: 'de' })
  t.teardown(() => v.deleteGlobalConfig())
  t.same((await patch(schemas[3], 'b')).errors, { title: ['Nein.'] })
})

t.test('only a constraint that is certain to apply to the typed text is printed', async (t) => {
  const attributesOf = (x) => byId(create(('kind' in x ? v : z).object({ x })).render(), 'f_x').attr
  const uncertain = [
    z.string().toLowerCase().regex(/^[a-z]+$/),
    z.string().max(3).catch(''),
    z.string().regex(/^a$/m),
    z.union([z.string().max(3), z.string().regex(/^a+$/)]),
    v.pipe(v.string(), v.toUpperCase(), v.regex(/^[A-Z]+$/)),
    v.fallback(v.pipe(v.string(), v.maxLength(3)), '')
  ]
  for (const x of uncertain) t.same([attributesOf(x).maxlength, attributesOf(x).pattern], [undefined, undefined])
  for (const x of [z.string().trim().max(3), z.string().max(3).transform(Number)]) t.equal(attributesOf(x).maxlength, '3')
})

t.test('titles, help and readOnly come from the meta of zod', async (t) => {
  const page = create(z.object({ a: z.string().meta({ title: 'First', readOnly: true }), b: z.string().describe('Help').optional() })).render()
  t.match(String(page), /First<\/label>.*disabled.*Help/)
})

t.test("a preprocess gets the field's text, and multipleOf is exact", async (t) => {
  const length = z.preprocess((text) => text.length, z.number())
  t.same((await create(z.object({ x: length }), { fields: { x: field.text() } }).submit({ x: '500' })).data, { x: 3 })
  const cents = Type.Object({ x: Type.Number({ multipleOf: 0.01, minimum: 0.005 }) })
  t.same([(await create(cents).submit({ x: '19999999.99' })).valid, (await create(cents).submit({ x: '1.001' })).valid], [true, false])
  const later = Type.Object({ x: Type.Date({ minimumTimestamp: Date.parse('2026-01-01') }) })
  t.equal((await create(later).submit({ x: '2025-12-31' })).valid, false)
})

t.test('declared fields that suffice for zod 3, zod/mini or a union are not joined by guessed ones', async (t) => {
  const branch = (kind) => z.object({ title: z.literal(kind), isAdmin: z.boolean().optional() })
  const schemas = [
    z3.object({ title: z3.string(), isAdmin: z3.boolean().optional() }),
    z3.preprocess(({ title }) => ({ title }), z3.object({ title: z3.string(), isAdmin: z3.boolean().optional() })),
    m.object({ title: m.string(), isAdmin: m.optional(m.boolean()) }),
    z.discriminatedUnion('title', [branch('a'), branch('b')])
  ]
  for (const schema of schemas) {
    const form = create(schema, { fields: { title: field.text(), agree: field.checkbox() } })
    t.notMatch(String(form.render()), 'isAdmin')
    t.strictSame(outcome(await form.submit({ title: 'a', isAdmin: '1', agree: '1' })), { title: 'a' })
  }
  const unknowns = z3.object({ any: z3.any(), optional: z3.custom(), text: z3.string() })
  t.same(outcome(await create(unknowns, { fields: { text: field.text() } }).submit({ text: 'a' })), { text: 'a' })
  t.ok(byId(create(z3.object({ a: z3.string(), b: z3.string() }), { fields: { a: field.textarea() } }).render(), 'f_b'))
})

t.test('in JSON Schema, a spared value that is invalid hides no other error', async (t) => {
  const properties = { kind: { enum: ['a'] }, count: { type: 'number' }, code: { type: 'string', pattern: '^[a-z]+$' } }
  const payment = libraries.TypeBox.payment
  const schema = { type: 'object', properties: { ...properties, payment }, not: { properties: { code: { const: 'root' } } } }
  const patch = (code) => create(schema, { initial: { kind: 'gone', count: 'many' } }).submit({ code }, { partial: true })
  t.same([(await patch('ok')).valid, (await patch('root')).valid, (await patch('A1')).valid], [true, false, false])
  const maybe = Type.Object({ x: Type.Optional(Type.Union([Type.Number(), Type.Undefined()])) })
  t.same([outcome(await create(maybe).submit({ x: '' })), outcome(await create(maybe).submit({ x: '1' }))], [{}, { x: 1 }])
})

t.test('what a link leaves out gets a default that only the schema can work out', async (t) => {
  const schemas = [
    v.object({ q: v.string(), active: v.optional(v.boolean(), () => true) }),
    z.object({ q: z.string(), active: z.boolean().transform(Boolean).default(true) })
  ]
  for (const schema of schemas) {
    const form = await defineForm({ method: 'GET', schema }).create().submit({ q: 'x' }, { partial: true })
    t.strictSame(form.data, { q: 'x', active: true })
  }
})

const submitTo = (schema, x, initial) => defineForm({ schema }).create({ initial }).submit({ x })

t.test('a preprocess that expects text gets some from a required field that is empty', async (t) => {
  for (const zod of [z, z3]) {
    const schema = zod.object({ x: zod.preprocess((text) => text.trim(), zod.string().min(1)) })
    t.strictSame((await submitTo(schema, '')).errors, { x: ['This field is required.'] })
  }
})

t.test('a timestamp is given with as many digits as its schema demands', async (t) => {
  const expected = [
    [z.object({ x: z.iso.datetime({ precision: -1 }) }), '2026-03-04T16:30Z'],
    [z.object({ x: z.iso.datetime({ precision: 0 }) }), '2026-03-04T16:30:00Z'],
    [z.object({ x: z.iso.datetime({ precision: 6 }) }), '2026-03-04T16:30:00.000000Z'],
    [z3.object({ x: z3.string().datetime({ precision: 0 }) }), '2026-03-04T16:30:00Z']
  ]
  for (const [schema, x] of expected) {
    t.strictSame((await submitTo(schema, '2026-03-04T16:30Z')).data, { x })
    const record = { x: x.replace('2026', '2025') }
    t.strictSame((await submitTo(schema, '2026-03-04T16:30Z', record)).applyTo(record), { x })
  }
  t.notOk((await submitTo(expected[0][0], '2026-03-04T16:30:15Z')).valid, 'and no digit that was entered is dropped')
})
