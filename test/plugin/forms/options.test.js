// The options of a guessed field, and those of a definition.
import { Type } from '@sinclair/typebox'
import { type } from 'arktype'
import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import * as v from 'valibot'
import { z } from 'zod'
import * as mini from 'zod/mini'
import { z as z3 } from 'zod3'
import { byId, elements } from './support.js'

for (const [library, zod] of Object.entries({ 'zod 4': z, 'zod 3': z3 })) {
  t.test(`${library}: a guessed field takes options, and keeps its guessed type and constraints`, async (t) => {
    const definition = defineForm({
      name: 'f',
      schema: zod.object({
        email: zod.string().email().max(40),
        size: zod.enum(['s', 'l']),
        address: zod.object({ city: zod.string(), zip: zod.string() }),
        lines: zod.array(zod.object({ id: zod.number().optional(), count: zod.number().int() })),
        days: zod.array(zod.string().date())
      }),
      fields: {
        email: field.guess({ label: 'Write to', validate: (email) => email.startsWith('x') && 'No.' }),
        size: field.guess({ expanded: true }),
        address: field.group({ zip: field.guess({ help: 'Five digits' }) }),
        lines: field.guess({ min: 1, add: 'More' }),
        days: field.collection(field.guess({ min: '2026-01-01' }), { min: 1 })
      }
    })
    const markup = definition.create().render()
    t.has(byId(markup, 'f_email').attr, { type: 'email', maxlength: '40', required: '' })
    t.equal(byId(markup, 'f_size_0').attr.type, 'radio')
    t.equal(byId(markup, 'f_lines_0_id').attr.type, 'hidden')
    t.has(byId(markup, 'f_days_0').attr, { type: 'date', min: '2026-01-01' })
    const texts = elements(markup).map(({ text }) => text)
    for (const text of ['Write to', 'City', 'Five digits', 'More']) t.ok(texts.includes(text), text)

    const values = { email: 'a@example.com', size: 's', address: { city: 'a', zip: 'b' }, lines: [{ count: 2 }], days: ['2026-01-02'] }
    t.strictSame((await definition.create().submit(values)).data, values)
    t.strictSame((await definition.create().submit({ ...values, email: 'x@example.com' })).errors, { email: ['No.'] })
  })
}

t.test('a field that cannot be guessed, or not with those options, is refused when the form is defined', async (t) => {
  const schema = z.object({ age: z.number() })
  t.throws(() => defineForm({ schema, fields: { age: field.guess({ maxLength: 2 }) } }), /"age" is guessed.*field.number\(\) has no option "maxLength"/)
  t.throws(() => defineForm({ schema, fields: { aeg: field.guess() } }), /"aeg" is to be guessed, but no schema describes it/)
  t.throws(() => defineForm({ fields: { rows: field.collection(field.guess()) } }), /"rows" is to be guessed/)
  t.throws(() => defineForm({ schema, fields: { age: { label: 'Age' } } }), /write field.guess\(options\)/)
  t.throws(() => field.guess({ mapped: false }), /name its type/)
})

const optionSchemas = {
  'zod 4': z.object({ label: z.string(), most: z.number().default(3) }),
  'zod 3': z3.object({ label: z3.string(), most: z3.number().default(3) }),
  'zod/mini': mini.object({ label: mini.string(), most: mini._default(mini.number(), 3) }),
  valibot: v.object({ label: v.string(), most: v.optional(v.number(), 3) }),
  arktype: type({ label: 'string', most: 'number = 3' })
}

for (const [library, schema] of Object.entries(optionSchemas)) {
  t.test(`${library}: a schema checks the options of a definition, and gives their defaults`, async (t) => {
    const definition = defineForm(schema, ({ label, most }) => ({ name: 'f', fields: { x: field.text({ label, maxLength: most }) } }))
    const most = (options) => byId(definition.create({ options }).render(), 'f_x').attr.maxlength
    t.strictSame([most({ label: 'a' }), most({ label: 'a', most: undefined }), most({ label: 'a', most: 9 })], ['3', '3', '9'])
    t.throws(() => most({ label: 'a', most: '9' }), { name: 'TypeError', message: /do not fit their schema; "most": / })
    t.throws(() => most(), /"label": /)
    t.throws(() => most({ label: 'a', mots: 9 }), /no option "mots"/)
    t.throws(() => field.group(definition, { options: { label: 7 } }), /"label": /)
  })
}

t.test('a schema that cannot check options at once is refused', async (t) => {
  const configure = () => ({ fields: {} })
  t.throws(() => defineForm(z.object({}).refine(async () => true), configure).create(), /is async/)
  t.throws(() => defineForm(Type.Object({}), configure), /cannot be checked by a JSON Schema/)
})
