// An unticked box and a changed branch are changes, though a page sends nothing new for them.
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import { editing } from '../support.js'

/** Opens a page of the record, changes it, saves it, and gives the record. */
async function afterSave (t, config, record, changes) {
  const { open, save } = await editing(t, defineForm({ name: 'f', ...config }), record)
  const { status, messages } = await save(await open(changes))
  t.equal(status, 303, messages.join() || 'saved')
  return record
}

async function afterPatch (t, config, record, values) {
  const { json } = await editing(t, defineForm({ name: 'f', ...config }), record)
  t.equal((await json('PATCH', values)).status, 303)
  return record
}

const mail = z.object({ mail: z.boolean() })
const optionalPrefs = {
  'a default': { schema: z.object({ prefs: mail.default({ mail: true }) }) },
  optional: { schema: z.object({ prefs: mail.optional() }) },
  nullable: { schema: z.object({ prefs: mail.nullable() }) },
  valibot: { schema: v.object({ prefs: v.optional(v.object({ mail: v.boolean() }), { mail: true }) }) },
  declared: { fields: { prefs: field.group({ mail: field.checkbox() }, { required: false }) } }
}

for (const [name, config] of Object.entries(optionalPrefs)) {
  t.test(`unticking the last box of an optional object saves false, and keeps the object: ${name}`, async (t) => {
    const stored = () => ({ id: 1, prefs: { mail: true, theme: 'dark' } })
    const expected = { id: 1, prefs: { mail: false, theme: 'dark' } }
    t.strictSame(await afterSave(t, config, stored(), { 'f[prefs][mail]': undefined }), expected)
    t.strictSame(await afterPatch(t, config, stored(), { prefs: { mail: false } }), expected)
    t.strictSame(await afterPatch(t, config, { id: 1, prefs: null }, { prefs: { mail: false } }), { id: 1, prefs: { mail: false } })
  })
}

t.test('so does unticking the last of several choices, at any depth', async (t) => {
  const alerts = field.group({ by: field.choice({ choices: ['mail', 'sms'], multiple: true, expanded: true }) })
  const config = { fields: { prefs: field.group({ alerts }, { required: false }) } }
  const record = { id: 1, prefs: { alerts: { by: ['sms'] }, theme: 'dark' } }
  t.strictSame((await afterSave(t, config, record, { 'f[prefs][alerts][by][]': undefined })).prefs, { alerts: { by: [] }, theme: 'dark' })
})

t.test("a default does not tick again the box that a new record's page had unticked", async (t) => {
  t.strictSame(await afterSave(t, optionalPrefs['a default'], {}, { 'f[prefs][mail]': undefined }), { prefs: { mail: false } })
})

t.test('an optional object still goes when its text is cleared or JSON gives null, and is not made out of nothing', async (t) => {
  const address = field.group({ city: field.text({ required: false }), isHome: field.checkbox() }, { required: false })
  const config = { fields: { name: field.text(), address } }
  const stored = () => ({ id: 1, name: 'Ann', address: { city: 'Bonn', isHome: true } })
  t.equal((await afterSave(t, config, stored(), { 'f[address][city]': '', 'f[address][isHome]': undefined })).address, null)
  t.equal((await afterPatch(t, config, stored(), { address: null })).address, null)
  t.equal((await afterSave(t, config, { id: 1, name: 'Ann', address: null }, { 'f[name]': 'Bo' })).address, null)
  t.equal((await afterPatch(t, optionalPrefs.nullable, { id: 1, prefs: { mail: true } }, { prefs: null })).prefs, null)
})

t.test('an object that the visitor has not touched stays as it is, whatever its default and rules', async (t) => {
  const address = z.object({ city: z.string().nullable(), isHome: z.boolean() }).refine(({ city }) => city, 'Enter a city')
  const withDefault = (fallback) => ({ schema: z.object({ name: z.string(), address: address.nullable().default(fallback) }) })
  for (const fallback of [null, { city: 'Bonn', isHome: true }]) {
    t.equal((await afterSave(t, withDefault(fallback), { id: 1, name: 'Ann', address: null }, { 'f[name]': 'Bo' })).address, null)
  }
  t.equal((await afterSave(t, withDefault(null), {}, { 'f[name]': 'Bo' })).address, null, 'in a new record')
  const blank = { city: null, isHome: false }
  t.strictSame((await afterSave(t, withDefault(null), { id: 1, name: 'Ann', address: { ...blank } }, { 'f[name]': 'Bo' })).address, blank)
})

t.test('null in JSON stays null for a box or a list that may be null, and a page still gives false', async (t) => {
  const config = { schema: z.object({ done: z.boolean().nullable(), tags: z.array(z.enum(['a'])).nullable() }) }
  for (const stored of [{ done: true, tags: ['a'] }, { done: false, tags: [] }]) {
    t.strictSame(await afterPatch(t, config, stored, { done: null, tags: null }), { done: null, tags: null })
  }
  t.equal((await afterSave(t, config, { done: true, tags: [] }, { 'f[done]': undefined })).done, false)
})

const union = (first, second) => ({
  schema: z.discriminatedUnion('kind', [z.object({ kind: z.literal('a'), ...first }), z.object({ kind: z.literal('b'), ...second })])
})

t.test('a key that two branches share takes the type of the new branch', async (t) => {
  const config = union({ size: z.string() }, { size: z.number() })
  t.strictSame(await afterSave(t, config, { id: 1, kind: 'a', size: '5' }, { 'f[kind]': 'b' }), { id: 1, kind: 'b', size: 5 })
  t.strictSame(await afterSave(t, config, { id: 1, kind: 'b', size: 5 }, { 'f[kind]': 'a', 'f[size]': '6' }), { id: 1, kind: 'a', size: '6' })
})

t.test("an object that two branches share loses the old branch's keys", async (t) => {
  const config = union({ pay: z.object({ card: z.string() }) }, { pay: z.object({ iban: z.string().optional() }) })
  const stored = () => ({ id: 1, kind: 'a', pay: { card: '4111' } })
  t.strictSame((await afterSave(t, config, stored(), { 'f[kind]': 'b', 'f[pay][iban]': 'DE1' })).pay, { iban: 'DE1' })
  t.strictSame((await afterSave(t, config, stored(), { 'f[kind]': 'b' })).pay, {})

  const withLeftover = { id: 1, kind: 'a', pay: { card: '4111', iban: 'old' } }
  t.strictSame((await afterSave(t, config, withLeftover, { 'f[pay][card]': '4222' })).pay, { card: '4222', iban: 'old' }, 'only when the branch changes')
})

t.test('what the chosen branch requires inside a shared object is required', async (t) => {
  const config = union({ pay: z.object({ card: z.string() }) }, { pay: z.object({ iban: z.string() }) })
  const form = await defineForm(config).create({ initial: { id: 1, kind: 'a', pay: { card: '4111' } } }).submit({ kind: 'b', pay: { iban: '' } })
  t.strictSame(form.errors, { 'pay.iban': ['This field is required.'] })
})

t.test('unless the app has made that field optional', async (t) => {
  const login = z.object({ host: z.string(), password: z.string() })
  const fields = { login: field.group({ password: field.password({ required: false }) }) }
  const config = { ...union({ login }, { login: login.pick({ host: true }) }), fields }
  const record = { id: 1, kind: 'a', login: { host: 'old', password: 'kept' } }
  t.strictSame((await afterSave(t, config, record, { 'f[login][host]': 'new' })).login, { host: 'new', password: 'kept' })
})

t.test('an embedded form keeps its checks and edits of fields that no branch names', async (t) => {
  const address = defineForm({ schema: z.object({ street: z.string(), zip: z.string().length(5) }) })
  const config = { ...union({ address: z.looseObject({ street: z.string() }) }, {}), fields: { address: field.group(address) } }
  const stored = () => ({ id: 1, kind: 'a', address: { street: 'Main', zip: '11111' } })
  t.equal((await afterSave(t, config, stored(), { 'f[address][zip]': '22222' })).address.zip, '22222')
  const form = await defineForm(config).create({ initial: stored() }).submit({ kind: 'a', address: { street: 'Main', zip: '2' } })
  t.strictSame(Object.keys(form.errors), ['address.zip'])
})
