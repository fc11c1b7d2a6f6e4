// Definitions that are put together at run time, and data that depends on the button.
import Fastify from 'fastify'
import turbo, { type DataOf, defineForm, type Draft, field, type Form, type FormDefinition } from 'fastify-turbo'
import i18next from 'i18next'
import { z } from 'zod'

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends (<T>() => T extends B ? 1 : 2) ? true : false
declare function same<A, B> (...proof: Same<A, B> extends true ? [] : [never]): void

const app = Fastify()
await app.register(turbo, {
  forms: {
    locale: (request) => [request.headers['x-language']?.[0], request.headers['accept-language']],
    timeZone: async (request) => request.headers['x-time-zone'],
    translate: (text, { request, locale }) => i18next.t(text, { lng: locale, context: request?.hostname })
  }
})
// @ts-expect-error a form is drawn at once, so translate cannot be async
defineForm({ translate: async (text: string) => text })

// `validate` in a definition that uses its options

interface Most { most: number }

export const orderForm = defineForm({ most: 5 }, ({ most }: Most) => ({
  fields: { count: field.integer({ max: most }), note: field.text({ required: false }) },
  validate: (order) => order.count > most && { count: 'Too many.' }
}))
same<DataOf<typeof orderForm>, { count: number, note: string | null }>()

export const blockForm = defineForm({ most: 5 }, (options: Most) => {
  const count = field.integer({ validate: (count) => count > options.most && 'Too many.' })
  return {
    fields: { count, code: field.text({ validate: (code) => code.length > options.most && 'Too long.' }) },
    validate (order) {
      same<typeof order, { count: number, code: string }>()
      return order.code.length > order.count && 'Too long.'
    }
  }
})
same<DataOf<typeof blockForm>, { count: number, code: string }>()

export const checkedForm = defineForm(z.object({ most: z.number().default(5) }), ({ most }: Most) => ({
  schema: z.object({ count: z.number() }),
  fields: { note: field.text() },
  validate: { create: ({ count, note }) => count + note.length > most && 'Too much.' }
}))
same<DataOf<typeof checkedForm>, { note: string, count: number }>()

// With no type on the options, only `validate` itself knows less.
export const untypedForm = defineForm({ most: 5 }, ({ most }) => ({
  fields: { from: field.integer({ max: most }), to: field.integer() },
  validate (range) {
    same<typeof range, Record<string, unknown>>()
    return range.from === range.to && 'They are the same.'
  }
}))
same<DataOf<typeof untypedForm>, { from: number, to: number }>()

export const typedDataForm = defineForm({ most: 5 }, ({ most }) => ({
  fields: { count: field.integer(), note: field.text() },
  validate: ({ count }: { count: number }) => count > most && 'Too many.'
}))
same<DataOf<typeof typedDataForm>, { count: number, note: string }>()

// @ts-expect-error the count is no text
defineForm({ most: 5 }, ({ most }) => ({ fields: { count: field.integer({ max: most }) }, validate: ({ count }: { count: string }) => count }))

defineForm({ most: 5 }, ({ most }: Most) => ({
  fields: { count: field.integer() },
  // @ts-expect-error the form has no such field
  validate: (order) => order.amount > most && 'Too many.'
}))

export const requestForm = defineForm(async ({ request }) => ({
  fields: { host: field.text({ default: request?.hostname }) },
  validate: ({ host }) => host === request?.hostname && 'Choose another.'
}))
same<DataOf<typeof requestForm>, { host: string }>()

// A field that is spread in under a condition

export const userForm = defineForm({ isAdmin: false }, ({ isAdmin }: { isAdmin: boolean }) => ({
  fields: {
    name: field.text(),
    ...(isAdmin ? { role: field.choice({ choices: ['user', 'admin'] }) } : {}),
    ...(isAdmin && { level: field.integer(), notify: field.checkbox({ mapped: false }), ban: field.submit() })
  },
  validate: (user) => isAdmin && user.role === 'admin' && user.name === 'root' && 'Not that name.'
}))
same<DataOf<typeof userForm>, { level?: number, role?: 'user' | 'admin', name: string }>()
userForm.create().get('notify') satisfies boolean | undefined

declare const isCompany: boolean
export const payerForm = defineForm({
  fields: {
    address: field.group({ city: field.text(), ...(isCompany ? { floor: field.integer() } : {}) }),
    ...(isCompany ? { vat: field.text() } : { born: field.date() })
  }
})
declare const payer: DataOf<typeof payerForm>
same<typeof payer.address, { floor?: number, city: string }>()
if ('vat' in payer) payer.vat satisfies string | undefined
// @ts-expect-error only a company has one
payer.vat.trim()

// A list of definitions

const nameStep = defineForm({ name: 'name', fields: { name: field.text(), agree: field.checkbox({ mapped: false }) } })
const ageStep = defineForm({ name: 'age', fields: { age: field.integer() } })
const steps = [nameStep, ageStep, orderForm]
type Step = { name: string } | { age: number } | { count: number, note: string | null }
same<DataOf<typeof steps[number]>, Step>()
export const anySteps: FormDefinition[] = [nameStep, ageStep, orderForm, userForm]

app.post('/steps', async (request, reply) => {
  const step = steps[Number(request.id)]!
  const form = await request.form(step, { initial: {} })
  if (form.valid) same<typeof form.data, Step>()
  app.createForm(step, { key: 1 }).render()
  step.create().render()
  await request.form(anySteps[0]!)
  // @ts-expect-error no step has this option
  await request.form(step, { options: { least: 1 } })
  return reply.handleForm(step, {
    view: 'step',
    onSuccess (data) {
      same<typeof data, Step>()
      return 'age' in data ? `/${data.age.toFixed()}` : '/next'
    }
  })
})

// Data by the button that was pressed

export const postForm = defineForm({
  fields: {
    title: field.text(),
    notify: field.checkbox({ mapped: false }),
    publish: field.submit(),
    saveDraft: field.submit({ validate: false })
  },
  // It does not run for a button that skips validation.
  validate: ({ title }) => title.startsWith(' ') && 'No.'
})

function show<Data, Unmapped> (form: Form<Data, Unmapped>): Data | Draft<Data> {
  form.clicked satisfies string | null
  if (form.valid) return form.data satisfies Data
  return form.data
}

async function saveAny<Data, Unmapped, Options> (definition: FormDefinition<Data, Unmapped, Options>): Promise<Data[]> {
  const form: Form<Data, Unmapped> = app.createForm(definition)
  const sent = await form.submit({})
  sent satisfies Form<Data>
  return sent.valid ? [sent.data] : []
}

// Code that is generic in its form needs no cast.
function dataIn<Data extends { title: unknown }, Unmapped extends object> (form: Form<Data, Unmapped>): Data | undefined {
  const plain: Form<Data> = form
  if (!form.valid || !plain.valid) return undefined
  const { data } = form
  return data.title === form.data.title ? { ...data } : plain.data
}

app.post('/posts', async (request, reply) => {
  const form = await request.form(postForm)
  form.get('notify') satisfies boolean
  form satisfies Form<DataOf<typeof postForm>>
  form satisfies Form<DataOf<typeof postForm>, { notify: boolean }>
  postForm satisfies FormDefinition<DataOf<typeof postForm>, { notify: boolean }>
  show(form) satisfies { title: string | null }
  await saveAny(postForm)
  dataIn(form) satisfies { title: string | null } | undefined
  if (form.valid && form.clicked === 'publish') same<typeof form.data, { title: string }>()
  if (form.valid && form.clicked !== 'saveDraft') same<typeof form.data, { title: string }>()
  if (form.valid && form.clicked === 'saveDraft') same<typeof form.data.title, string | null>()
  // @ts-expect-error either button may have been pressed
  if (form.valid) form.data.title.trim()
  // @ts-expect-error the form may have been refused
  if (form.clicked === 'publish') form.data.title.trim()

  return reply.handleForm(postForm, {
    onSuccess (data, valid) {
      same<typeof data.title, string | null>()
      if (valid.clicked === 'saveDraft') return '/drafts'
      return `/posts/${valid.data.title.trim()}`
    }
  })
})
