import { Type } from '@sinclair/typebox'
import { type } from 'arktype'
import Fastify from 'fastify'
import turbo, { type DataOf, defineForm, field, type Form, html } from 'fastify-turbo'
import * as v from 'valibot'
import { z } from 'zod'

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

const withDraft = defineForm({ fields: { title: field.text(), draft: field.submit({ validate: false }) } })
const dueForm = defineForm({ needsDate: false }, ({ needsDate }) => ({
  fields: { due: field.date({ required: needsDate }) }
}))
same<DataOf<typeof dueForm>, { due: string | null }>()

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
