import { Type } from '@sinclair/typebox'
import { type } from 'arktype'
import Fastify from 'fastify'
import turbo, { type DataOf, decoded, defineForm, field, type Form, html } from 'fastify-turbo'
import * as v from 'valibot'
import { z } from 'zod'
import { z as z3 } from 'zod3'

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends (<T>() => T extends B ? 1 : 2) ? true : false
declare function same<A, B> (...proof: Same<A, B> extends true ? [] : [never]): void

const words = field.define({ type: 'words', parse: (text, { refuse }) => text.length > 9 ? refuse('Long.') : text.split(' ') })
const addressForm = defineForm({ fields: { city: field.text(), zip: field.text({ required: false }) } })

const taskForm = defineForm({
  name: 'task',
  fields: {
    title: field.text({ maxLength: 80, validate: (title) => title.startsWith('x') && 'No.' }),
    due: field.date({ required: false }),
    at: field.datetime(),
    price: field.money({ currency: 'EUR' }),
    done: field.checkbox(),
    size: field.choice({ choices: ['s', { value: 2, label: 'Two' }, { label: 'Big', choices: ['xl'] }] }),
    colors: field.choice({ choices: { red: 'Red', blue: 'Blue' }, multiple: true }),
    photo: field.file({ required: false }),
    secret: field.repeated(field.password()),
    rows: field.collection(field.group({ count: field.integer(), skip: field.checkbox({ mapped: false }) })),
    address: field.group(addressForm, { required: false }),
    words: words(),
    agree: field.checkbox({ mapped: false }),
    save: field.submit()
  },
  validate: (task) => task.price > 9 ? { price: 'Dear.' } : undefined
})

interface Task {
  title: string
  due: string | null
  at: Date
  price: number
  done: boolean
  size: 's' | 2 | 'xl'
  colors: ('red' | 'blue')[]
  photo: File | null
  secret: string
  rows: { count: number }[]
  address: { city: string, zip: string | null } | null
  words: string[]
}
same<DataOf<typeof taskForm>, Task>()

export const withZod = defineForm({
  schema: z.object({ a: z.string().transform(Number) }),
  fields: { b: field.text() }
})
same<DataOf<typeof withZod>, { b: string, a: number }>()
export const withValibot = defineForm({ schema: v.object({ a: v.number() }) })
same<DataOf<typeof withValibot>, { a: number }>()
export const withArktype = defineForm({ schema: type({ 'a?': 'string' }) })
same<DataOf<typeof withArktype>, { a?: string }>()
export const withTypeBox = defineForm({ schema: Type.Object({ a: Type.Boolean() }) })
same<DataOf<typeof withTypeBox>, { a: boolean }>()

const count = Type.Transform(Type.String()).Decode(Number).Encode(String)
const counts = Type.Object({
  one: count,
  maybe: Type.Optional(count),
  nullable: Type.Union([count, Type.Null()]),
  rows: Type.Array(Type.Object({ count, kind: Type.Union([Type.Literal('a'), Type.Literal('b')]) })),
  day: Type.Date()
})
export const withDecoding = defineForm({ schema: decoded(counts) })
same<DataOf<typeof withDecoding>, {
  one: number
  maybe?: number
  nullable: number | null
  rows: { count: number, kind: 'a' | 'b' }[]
  day: Date
}>()
export const withSomeDecoded = defineForm({ schema: decoded(counts), only: ['one'] })
same<DataOf<typeof withSomeDecoded>, { one: number }>()

const withDraft = defineForm({ fields: { title: field.text(), draft: field.submit({ validate: false }) } })
const dueForm = defineForm({ needsDate: false }, ({ needsDate }) => ({
  fields: { due: field.date({ required: needsDate }) }
}))
same<DataOf<typeof dueForm>, { due: string | null }>()

export const withMoney = defineForm({
  version: 'updatedAt',
  fields: {
    exact: field.money({ exact: true, min: '0.01', validate: (amount) => amount.startsWith('9') && 'No.' }),
    maybe: field.money({ exact: true, required: false }),
    plain: field.money({ validate: (amount) => amount.toFixed() === '9' && 'No.' }),
    bare: field.money(),
    rows: field.collection(field.group({ sku: field.text() }), { key: 'sku', move: true, dropBlank: true })
  }
})
same<DataOf<typeof withMoney>, {
  exact: string
  maybe: string | null
  plain: number
  bare: number
  rows: { sku: string }[]
}>()

export const withUnion = defineForm({
  schema: z.discriminatedUnion('kind', [
    z.object({ kind: z.literal('card'), digits: z.number() }),
    z.object({ kind: z.literal('bank'), iban: z.string() })
  ])
})
same<DataOf<typeof withUnion>, { kind: 'card', digits: number } | { kind: 'bank', iban: string }>()
export const withZod3 = defineForm({ schema: z3.object({ a: z3.date() }) })
same<DataOf<typeof withZod3>, { a: Date }>()

// @ts-expect-error a text field has no min
field.text({ min: 1 })
// @ts-expect-error the default is of the field's type
field.integer({ default: '1' })

const app = Fastify()
await app.register(turbo, { forms: { theme: { help: (piece, base) => html`<i>${base(piece)}</i>` } } })

app.post('/', { config: { allowCrossSite: true } }, async (request, reply) => {
  const form = await request.form(taskForm)
  form.get('agree') satisfies boolean
  // @ts-expect-error until the form is known to be valid, a value may be null
  form.data.title.trim()
  if (form.valid) same<typeof form.data, Task>()
  form satisfies Form<Task>

  await request.form(dueForm, { options: { needsDate: true } })
  // @ts-expect-error the option is misspelt
  await request.form(dueForm, { options: { needDate: true } })
  // @ts-expect-error a button that skips validation lets an empty title through
  await reply.handleForm(withDraft, { onSuccess: (data) => data.title.trim() })

  return reply.handleForm(taskForm, {
    view: 'edit',
    onSuccess (data, valid) {
      same<typeof data, Task>()
      return `/tasks/${valid.applyTo({ id: 1 }).id}/${data.title}`
    }
  })
})

interface TaskParams { id: string }
Fastify().post<{ Params: TaskParams }>('/tasks/:id', (request, reply) => reply.redirectToRoute('task', request.params))
