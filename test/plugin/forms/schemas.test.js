import { Type } from '@sinclair/typebox'
import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { type } from 'arktype'
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import { byId, elements } from './support.js'

const valibot = v.object({
  title: v.pipe(v.string(), v.minLength(2), v.maxLength(9)),
  code: v.pipe(v.string(), v.regex(/^[a-z]+$/)),
  email: v.pipe(v.string(), v.email()),
  count: v.optional(v.pipe(v.number(), v.integer(), v.minValue(1))),
  note: v.nullable(v.string()),
  size: v.picklist(['s', 'm']),
  done: v.boolean(),
  lines: v.array(v.object({ text: v.pipe(v.string(), v.maxLength(3)) }))
})
const schemas = {
  zod: z.strictObject({
    title: z.string().min(2).max(9),
    code: z.string().regex(/^[a-z]+$/),
    email: z.email(),
    count: z.int().min(1).optional(),
    note: z.string().nullable(),
    size: z.enum(['s', 'm']),
    done: z.boolean(),
    lines: z.array(z.object({ text: z.string().max(3) }))
  }),
  valibot,
  'valibot through its converter': toStandardJsonSchema(valibot),
  arktype: type({
    title: '2 <= string <= 9',
    code: /^[a-z]+$/,
    email: 'string.email',
    'count?': 'number.integer >= 1',
    note: 'string | null',
    size: "'s' | 'm'",
    done: 'boolean',
    lines: type({ text: 'string <= 3' }).array()
  }),
  TypeBox: Type.Object({
    title: Type.String({ minLength: 2, maxLength: 9 }),
    code: Type.String({ pattern: '^[a-z]+$' }),
    email: Type.String({ format: 'email' }),
    count: Type.Optional(Type.Integer({ minimum: 1 })),
    note: Type.Union([Type.String(), Type.Null()]),
    size: Type.Union([Type.Literal('s'), Type.Literal('m')]),
    done: Type.Boolean(),
    lines: Type.Array(Type.Object({ text: Type.String({ maxLength: 3 }) }))
  }, { additionalProperties: false })
}
const good = { title: 'Hi', code: 'ab', email: 'a@example.com', count: '', note: '', size: 'm', done: 'false', lines: { 4: { text: 'a' } } }

for (const [name, schema] of Object.entries(schemas)) {
  const create = (fields) => defineForm({ name: 'f', schema, fields }).create()

  t.test(`fields and their constraints are guessed from ${name}`, async (t) => {
    const page = create().render()
    const attr = (name) => byId(page, `f_${name}`).attr
    t.has(attr('title'), { type: 'text', required: '', minlength: '2', maxlength: '9' })
    t.equal(attr('code').pattern, '^[a-z]+$')
    t.same([attr('email').type, attr('email').pattern], ['email', undefined])
    t.strictSame(attr('count'), { type: 'text', id: 'f_count', name: 'f[count]', inputmode: 'numeric' })
    t.notOk('required' in attr('note') || 'required' in attr('done'))
    t.same(byId(page, 'f_size').inside.map(({ attr }) => attr.value).sort(), ['', 'm', 's'])
  })

  t.test(`an empty optional field reaches ${name} as absent, and a nullable one as null`, async (t) => {
    const { errors, data } = await create({ extra: field.text() }).submit({ ...good, extra: 'e' })
    t.same(errors, {})
    t.strictSame(data, { title: 'Hi', code: 'ab', email: 'a@example.com', note: null, size: 'm', done: false, lines: [{ text: 'a' }], extra: 'e' })
  })

  t.test(`the errors of ${name} land on their fields and rows, once`, async (t) => {
    const form = await create().submit({ ...good, title: '', code: 'A1', count: 'x', lines: { 0: { text: 'a' }, 25: { text: 'long' } } })
    t.same(Object.keys(form.errors).sort(), ['code', 'count', 'lines.1.text', 'title'])
    t.same([form.errors.title, form.errors.count.length], [['This field is required.'], 1])
    t.equal(byId(form.render(), 'f_lines_25_text').attr['aria-invalid'], 'true')
  })

  t.test(`an explicit field or option overrides the guess from ${name}`, async (t) => {
    const title = byId(create({ title: field.textarea({ maxLength: 5 }) }).render(), 'f_title')
    t.has(title, { tag: 'textarea', attr: { minlength: '2', maxlength: '5' } })
  })
}

t.test("data is what the schema returns, and the schema's own messages are shown", async (t) => {
  const schema = z.object({ a: z.string().min(2, 'Longer!').transform((a) => a.length), b: z.number().default(4) })
    .refine(async ({ a }) => a !== 5, { path: ['b'], message: 'No.' })
  const submit = (values) => defineForm({ schema }).create().submit(values)
  t.strictSame((await submit({ a: 'abc' })).data, { a: 3, b: 4 })
  t.same((await submit({ a: 'a' })).errors, { a: ['Longer!'] })
  t.same((await submit({ a: 'abcde' })).errors, { b: ['No.'] })
})

t.test('a text field declared optional reaches a schema that needs a string as the empty one', async (t) => {
  const fields = { a: field.text({ required: false }) }
  t.strictSame((await defineForm({ schema: z.object({ a: z.string() }), fields }).create().submit({})).data, { a: '' })
})

t.test('an unmapped field reaches a schema that requires it, and stays out of data', async (t) => {
  const agree = field.checkbox({ mapped: false })
  const definition = defineForm({
    schema: z.object({
      agree: z.literal(true, 'Agree first.'),
      photo: z.string().optional(),
      guests: z.array(z.object({ name: z.string(), agree: z.literal(true) }))
    }),
    fields: { agree, photo: field.file({ mapped: false }), guests: field.collection(field.group({ agree })) }
  })
  const values = { photo: new File(['a'], 'a.png'), guests: [{ name: 'Ann', agree: '1' }] }
  const form = await definition.create().submit({ ...values, agree: '1' })
  t.strictSame([form.errors, form.data, form.get('agree')], [{}, { guests: [{ name: 'Ann' }] }, true])
  t.strictSame((await definition.create().submit(values)).errors, {
    agree: ['Agree first.'],
    photo: ['Choose the file a.png again; it could not be kept.']
  })
})

t.test('the usual names of a password and its confirmation are guessed to be passwords', async (t) => {
  const secret = ['newPassword', 'password2', 'passwordRepeat', 'password_again', 'passwordConfirmation', 'passphrase']
  const schema = z.object(Object.fromEntries([...secret, 'passwordHint'].map((name) => [name, z.string()])))
  const inputs = elements(defineForm({ name: '', schema }).create().render())
  t.same(inputs.filter(({ attr }) => attr.type === 'password').map(({ attr }) => attr.name), secret)
})

t.test('applyTo clears a value that the schema left absent', async (t) => {
  const task = { note: 'old' }
  const form = await defineForm({ schema: z.object({ note: z.string().optional() }) }).create({ initial: task }).submit({ note: '' })
  t.equal(form.applyTo(task).note, undefined)
})

t.test('dates reach a schema in the form that it asks for', async (t) => {
  for (const schema of [z.object({ on: z.date() }), v.object({ on: v.date() }), type({ on: 'Date' })]) {
    t.strictSame((await defineForm({ schema }).create().submit({ on: '1978-05-28' })).data, { on: new Date('1978-05-28') })
  }
  const form = defineForm({ timeZone: 'Europe/Paris', schema: z.object({ at: z.iso.datetime() }) }).create()
  t.same((await form.submit({ at: '2026-01-01T10:00' })).data, { at: '2026-01-01T09:00:00.000Z' })
})

t.test('a pattern is rendered only as the browser would read it rightly', async (t) => {
  const page = defineForm({ schema: z.object({ a: z.string().regex(/^a$/i), b: z.string().regex(/\d/) }) }).create().render()
  t.equal(byId(page, 'form_a').attr.pattern, undefined)
  t.match('x1y', new RegExp(`^(?:${byId(page, 'form_b').attr.pattern})$`, 'v'))
})

t.test("a schema's message never brings a password back", async (t) => {
  for (const schema of [v.object({ password: v.pipe(v.string(), v.regex(/^\d+$/)) }), type({ password: /^\d+$/ })]) {
    const form = await defineForm({ schema }).create().submit({ password: 'hunter2' })
    t.equal(form.errors.password.length, 1)
    t.notMatch(form.render() + JSON.stringify(form.errors), 'hunter2')
  }
})

t.test('plain JSON Schema gives labels, help and references, and is enforced whole', async (t) => {
  const schema = {
    $defs: { price: { type: 'number', exclusiveMinimum: 0, title: 'Cost', description: 'Net' } },
    type: 'object',
    properties: { price: { $ref: '#/$defs/price' } }
  }
  const form = await defineForm({ schema }).create().submit({ price: '0' })
  t.same(form.errors, { price: ['Enter more than 0.'] })
  t.same(elements(form.render()).filter(({ tag }) => tag === 'label' || tag === 'p').map(({ text }) => text), ['Cost', 'Net'])
})

t.test('a schema that cannot be described still validates, but asks for its fields', async (t) => {
  const schema = { '~standard': { version: 1, vendor: 'own', validate: (value) => value.a ? { value } : { issues: [{ message: 'Say a.' }] } } }
  t.throws(() => defineForm({ schema }), { code: 'TURBO_FORM_SCHEMA' })
  t.throws(() => defineForm({ schema: z.object({ a: z.any() }) }), /"a".*declare it/)
  t.same((await defineForm({ schema, fields: { a: field.text({ required: false }) } }).create().submit({})).errors, { '': ['Say a.'] })
})
