import { Type } from '@sinclair/typebox'
import { type } from 'arktype'
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import * as mini from 'zod/mini'
import { z as z3 } from 'zod3'
import { editing, elements } from './support.js'

const shout = (text) => `${text}!`
const differs = ({ name, secret }) => name !== secret

function inZod (z) {
  const line = z.object({ item: z.string(), approved: z.boolean() })
  const user = z.object({
    name: z.string().min(2),
    isAdmin: z.boolean(),
    secret: z.string().min(8).transform(shout),
    role: z.string().default('guest'),
    settings: z.record(z.string(), z.number())
  }).strict()
  return {
    user,
    refined: user.refine(differs, 'Too alike.'),
    order: z.object({ buyer: z.object({ name: z.string(), isAdmin: z.boolean() }), lines: z.array(line) }),
    union: z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('card'), number: z.string(), verified: z.boolean() }).strict(),
      z.object({ kind: z.literal('bank'), iban: z.string(), limit: z.number() }).strict()
    ])
  }
}

const miniUser = mini.strictObject({
  name: mini.string().check(mini.minLength(2)),
  isAdmin: mini.boolean(),
  secret: mini.pipe(mini.string().check(mini.minLength(8)), mini.transform(shout)),
  role: mini._default(mini.string(), 'guest'),
  settings: mini.record(mini.string(), mini.number())
})
const valibotUser = v.strictObject({
  name: v.pipe(v.string(), v.minLength(2)),
  isAdmin: v.boolean(),
  secret: v.pipe(v.string(), v.minLength(8), v.transform(shout)),
  role: v.optional(v.string(), 'guest'),
  settings: v.record(v.string(), v.number())
})
const arkUser = type({
  '+': 'reject',
  name: 'string >= 2',
  isAdmin: 'boolean',
  secret: type('string >= 8').pipe(shout),
  role: "string = 'guest'",
  settings: 'Record<string, number>'
})
const closed = { additionalProperties: false }

const libraries = {
  'zod 4': inZod(z),
  'zod 3': inZod(z3),
  'zod/mini': {
    user: miniUser,
    refined: miniUser.check(mini.refine(differs, 'Too alike.')),
    order: mini.object({
      buyer: mini.object({ name: mini.string(), isAdmin: mini.boolean() }),
      lines: mini.array(mini.object({ item: mini.string(), approved: mini.boolean() }))
    }),
    union: mini.discriminatedUnion('kind', [
      mini.strictObject({ kind: mini.literal('card'), number: mini.string(), verified: mini.boolean() }),
      mini.strictObject({ kind: mini.literal('bank'), iban: mini.string(), limit: mini.number() })
    ])
  },
  valibot: {
    user: valibotUser,
    refined: v.pipe(valibotUser, v.check(differs, 'Too alike.')),
    order: v.object({
      buyer: v.object({ name: v.string(), isAdmin: v.boolean() }),
      lines: v.array(v.object({ item: v.string(), approved: v.boolean() }))
    }),
    union: v.variant('kind', [
      v.strictObject({ kind: v.literal('card'), number: v.string(), verified: v.boolean() }),
      v.strictObject({ kind: v.literal('bank'), iban: v.string(), limit: v.number() })
    ])
  },
  arktype: {
    user: arkUser,
    refined: arkUser.narrow((user, context) => differs(user) || context.reject({ message: 'Too alike.' })),
    order: type({ buyer: { name: 'string', isAdmin: 'boolean' }, lines: type({ item: 'string', approved: 'boolean' }).array() }),
    union: type({ kind: "'card'", number: 'string', verified: 'boolean' }).or({ kind: "'bank'", iban: 'string', limit: 'number' })
  },
  TypeBox: {
    user: Type.Object({
      name: Type.String({ minLength: 2 }),
      isAdmin: Type.Boolean(),
      secret: Type.String({ minLength: 8 }),
      role: Type.String({ default: 'guest' }),
      settings: Type.Object({ width: Type.Number({ default: 80 }) })
    }, closed),
    order: Type.Object({
      buyer: Type.Object({ name: Type.String(), isAdmin: Type.Boolean() }),
      lines: Type.Array(Type.Object({ item: Type.String(), approved: Type.Boolean() }))
    }),
    union: Type.Union([
      Type.Object({ kind: Type.Literal('card'), number: Type.String(), verified: Type.Boolean() }, closed),
      Type.Object({ kind: Type.Literal('bank'), iban: Type.String(), limit: Type.Number() }, closed)
    ])
  }
}

const namesIn = (markup) => elements(markup).map(({ attr }) => attr.name).filter((name) => name && !name.includes('[_'))
const storedUser = () => ({ id: 1, name: 'Ann', isAdmin: false, secret: 'short', role: 'editor', settings: { depth: 1 } })

for (const [library, { user, refined, order, union }] of Object.entries(libraries)) {
  t.test(`${library}: a key that only leaves out is neither shown, read nor required`, async (t) => {
    const definition = defineForm({ name: 'f', schema: user, only: ['name'] })
    t.strictSame(namesIn(definition.create().render()), ['f[name]'])
    const form = await definition.create().submit({ name: 'Bo', isAdmin: true, role: 'root' })
    t.strictSame([form.errors, form.data, form.applyTo({})], [{}, { name: 'Bo' }, { name: 'Bo' }])
    t.strictSame(Object.keys((await definition.create().submit({ name: 'B' })).errors), ['name'])
  })

  t.test(`${library}: no page and no JSON can write a key that only leaves out`, async (t) => {
    const record = storedUser()
    const { open, save, json } = await editing(t, defineForm({ name: 'f', schema: user, only: ['name'] }), record)
    t.has(await save(await open({ 'f[name]': 'Bo', 'f[isAdmin]': '1' })), { status: 303 })
    t.strictSame(record, { ...storedUser(), name: 'Bo' })
    for (const method of ['PUT', 'PATCH']) {
      t.has(await json(method, { name: method, isAdmin: true, secret: 'long enough', settings: {} }), { status: 303 })
      t.strictSame(record, { ...storedUser(), name: method })
    }
  })

  t.test(`${library}: only reaches into objects and rows`, async (t) => {
    const record = { buyer: { name: 'Ann', isAdmin: false }, lines: [{ id: 1, item: 'A', approved: true }] }
    const definition = defineForm({ name: 'f', schema: order, only: ['lines.item', 'buyer.name'] })
    t.strictSame(namesIn(definition.create({ initial: record }).render()), ['f[lines][0][item]', 'f[buyer][name]'])
    const { json } = await editing(t, definition, record)
    const lines = [{ id: 1, item: 'B', approved: false }, { item: 'C', approved: true }]
    t.has(await json('PUT', { buyer: { name: 'Bo', isAdmin: true }, lines }), { status: 303 })
    t.strictSame(record, { buyer: { name: 'Bo', isAdmin: false }, lines: [{ id: 1, item: 'B', approved: true }, { item: 'C' }] })
  })

  t.test(`${library}: only holds in each branch of a union`, async (t) => {
    const definition = defineForm({ schema: union, only: ['kind', 'number', 'iban'] })
    const form = await definition.create().submit({ kind: 'bank', iban: 'FR76', limit: 1e9, verified: true })
    t.strictSame([form.errors, form.data], [{}, { kind: 'bank', iban: 'FR76' }])
    t.strictSame(Object.keys((await definition.create().submit({ kind: 'card' })).errors), ['number'])
    t.throws(() => defineForm({ schema: union, only: ['iban'] }), /must list "kind"/)
  })

  t.test(`${library}: a key that the schema lacks is an error`, async (t) => {
    t.throws(() => defineForm({ schema: user, only: ['nmae'] }), { name: 'TypeError', message: /"nmae", which the schema does not have; it has .*name/ })
    t.throws(() => defineForm({ schema: order, only: ['lines.itme'] }), /"lines.itme".*lines.item/)
    t.throws(() => defineForm({ schema: user, only: ['name.first'] }), /"name.first".*no keys there/)
  })

  if (!refined) continue
  t.test(`${library}: a rule across fields sees the stored value of a key that is left out, never a submitted one`, async (t) => {
    const submit = (values) => defineForm({ schema: refined, only: ['name'] }).create({ initial: storedUser() }).submit(values)
    t.strictSame((await submit({ name: 'short', secret: 'another one' })).errors, { '': ['Too alike.'] })
    t.strictSame((await submit({ name: 'long enough', secret: 'long enough' })).data, { name: 'long enough' })
  })
}

t.test('arktype: a name can be left out in one place, and hold keys that are left out in another', async (t) => {
  const address = type({ city: 'string', verified: 'boolean' })
  const schema = type({ address, buyer: { address } })
  const form = await defineForm({ schema, only: ['buyer.address.city'] }).create().submit({ buyer: { address: { city: 'Lyon' } } })
  t.strictSame([form.errors, form.data], [{}, { buyer: { address: { city: 'Lyon' } } }])
})

t.test("a schema's message never shows a stored value that is left out", async (t) => {
  const initial = { name: 'Ann', pin: 4711, token: 'stored secret' }
  const schemas = [
    z.object({ name: z.string(), pin: z.number() }).refine(() => false, { error: ({ input }) => `Not ${JSON.stringify(input)}` }),
    // This wrapper runs the checks of every key.
    v.config(v.object({ name: v.string(), token: v.pipe(v.string(), v.email()) }), {})
  ]
  for (const schema of schemas) {
    const form = await defineForm({ schema, only: ['name'] }).create({ initial }).submit({ name: 'Bo' })
    t.strictSame(form.errors, { '': ['This value is not valid.'] })
  }
})

t.test('a key that a transform renames is not cleared because only left it out', async (t) => {
  const schema = z.object({ name: z.string(), isAdmin: z.boolean() }).transform(({ name, isAdmin }) => ({ name, is_admin: isAdmin }))
  const record = { id: 1, name: 'Ann', is_admin: true }
  const form = await defineForm({ schema, only: ['name'] }).create({ initial: record }).submit({ name: 'Bo' })
  t.strictSame(form.applyTo(record), { id: 1, name: 'Bo', is_admin: true })
})

t.test('a schema that returns an instance does not write its defaults for the keys that are left out', async (t) => {
  class User {}
  const schema = z.object({ name: z.string(), role: z.string().default('guest') }).transform((user) => Object.assign(new User(), user))
  const form = await defineForm({ schema, only: ['name'] }).create().submit({ name: 'Bo' })
  t.strictSame(form.applyTo({ id: 1, name: 'Ann', role: 'editor' }), { id: 1, name: 'Bo', role: 'editor' })
})

t.test('the app itself can write a key that is left out, and such a key may have any name', async (t) => {
  const form = await defineForm({ schema: type({ name: 'string', 'is admin': 'boolean' }), only: ['name'] }).create().submit({ name: 'Bo' })
  form.data['is admin'] = true
  t.strictSame(form.applyTo({}), { name: 'Bo', 'is admin': true })
})

t.test('fields that the schema does not have, and unmapped ones, go with only', async (t) => {
  const fields = { note: field.text(), secret: field.password({ mapped: false }), save: field.submit() }
  const form = await defineForm({ schema: libraries['zod 4'].user, only: ['name'], fields }).create().submit({ name: 'Bo', note: 'a', secret: 'x' })
  t.strictSame([form.data, form.get('secret')], [{ name: 'Bo', note: 'a' }, 'x'])
})

t.test('a mistake with only is refused when the form is defined', async (t) => {
  const schema = libraries['zod 4'].user
  const jsonSchema = { input: () => ({ type: 'object', properties: { name: { type: 'string' } } }) }
  const unknown = { '~standard': { vendor: 'other', validate: (value) => ({ value }), jsonSchema } }
  t.throws(() => defineForm({ schema, only: 'name' }), /as in only: \['name'\]/)
  t.throws(() => defineForm({ schema, only: [] }), /as in only: \['name'\]/)
  t.throws(() => defineForm({ only: ['name'], fields: { name: field.text() } }), /this form has none/)
  t.throws(() => defineForm({ schema, only: ['name'], fields: { isAdmin: field.checkbox() } }), /"isAdmin" is a key of the schema that the only option leaves out/)
  t.throws(() => defineForm({ schema: unknown, only: ['name'] }), { code: 'TURBO_FORM_SCHEMA', message: /pick the keys/ })
})

t.test('a key that is left out is not written when a transform respells its name', async (t) => {
  const schema = z
    .object({ full_name: z.string(), is_active: z.boolean().default(true), 'Role-Name': z.string().default('guest') })
    .transform((user) => ({ fullName: user.full_name, isActive: user.is_active, roleName: user['Role-Name'] }))
  const definition = defineForm({ schema, only: ['full_name'] })
  for (const hasInitial of [true, false]) {
    const user = { id: 1, fullName: 'Ann', isActive: false, roleName: 'admin' }
    const form = await definition.create(hasInitial ? { initial: user } : {}).submit({ full_name: 'Bob' })
    t.strictSame(form.data, { fullName: 'Bob' })
    t.strictSame(form.applyTo(user), { id: 1, fullName: 'Bob', isActive: false, roleName: 'admin' })
  }
})

t.test('a key that is left out stays out when a button has its name', async (t) => {
  const schema = z.object({ title: z.string(), publish: z.boolean().default(true) })
  const definition = defineForm({ schema, only: ['title'], fields: { publish: field.submit() } })
  t.strictSame((await definition.create().submit({ title: 'a', publish: '' })).data, { title: 'a' })
})

t.test('a field is kept whose name differs only in spelling from a key that is left out', async (t) => {
  const definition = defineForm({ schema: z.object({ id: z.string(), _id: z.string() }), only: ['id'] })
  t.strictSame((await definition.create().submit({ id: 'a', _id: 'b' })).data, { id: 'a' })
})

t.test('emptying the fields of an optional object keeps the keys that are left out of it', async (t) => {
  const settings = z.object({ newsletter: z.boolean(), motto: z.string().optional(), banned: z.boolean() })
  const address = z.object({ id: z.int(), city: z.string() })
  const schema = z.object({ settings: settings.optional(), address: address.nullable() })
  const definition = defineForm({ name: 'f', schema, only: ['settings.newsletter', 'settings.motto', 'address.city'] })
  const user = { id: 1, settings: { newsletter: true, motto: 'Hi', banned: true }, address: { id: 2, city: 'Bern' } }
  const { open, save } = await editing(t, definition, user)
  const body = await open({ 'f[settings][motto]': '', 'f[address][city]': '' })
  body.delete('f[settings][newsletter]')
  t.has(await save(body), { status: 303 })
  t.strictSame(user, { id: 1, settings: { newsletter: false, motto: undefined, banned: true }, address: null })
  t.strictSame((await definition.create().submit({})).data, { address: null })
})

t.test('so does emptying an inner object that has no required field', async (t) => {
  const settings = z.object({ mail: z.object({ newsletter: z.boolean() }), banned: z.boolean() })
  const schema = z.object({ settings: settings.optional() })
  const user = { id: 1, settings: { mail: { newsletter: true }, banned: true } }
  const form = await defineForm({ schema, only: ['settings.mail'] }).create({ initial: user }).submit({})
  t.strictSame(form.applyTo(user).settings, { mail: { newsletter: false }, banned: true })
})
