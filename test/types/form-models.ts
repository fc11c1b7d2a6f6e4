import { Type } from '@sinclair/typebox'
import { type } from 'arktype'
import Fastify from 'fastify'
import { type DataOf, defineForm, field, type ThemeOption } from 'fastify-turbo'
import * as v from 'valibot'
import { z } from 'zod'
import * as mini from 'zod/mini'
import { z as z3 } from 'zod3'

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends (<T>() => T extends B ? 1 : 2) ? true : false
declare function same<A, B> (...proof: Same<A, B> extends true ? [] : [never]): void

export class Task {
  #title = ''
  getTitle (): string { return this.#title }
  setTitle (title: string): void { this.#title = title }
}

export class Money {
  readonly cents: number
  constructor (cents: number) { this.cents = cents }
}

export const taskForm = defineForm({
  dataClass: Task,
  fields: { title: field.text() },
  validate: ({ title }) => title.startsWith('x') && 'No.'
})
same<DataOf<typeof taskForm>, Task>()
export const moneyForm = defineForm({ fields: { cents: field.integer() }, dataClass: ({ cents }) => new Money(cents) })
same<DataOf<typeof moneyForm>, Money>()
export const builderFirst = defineForm({ dataClass: ({ cents }) => new Money(cents), fields: { cents: field.integer() } })
same<DataOf<typeof builderFirst>, Money>()
export const nested = defineForm({
  fields: {
    tasks: field.collection(field.group(taskForm)),
    price: field.group({ cents: field.integer() }, { dataClass: ({ cents }) => new Money(cents), required: false })
  }
})
same<DataOf<typeof nested>, { tasks: Task[], price: Money | null }>()
// @ts-expect-error its constructor needs an argument, so a function has to build it
defineForm({ dataClass: Money, fields: { cents: field.integer() } })
Fastify().post('/', (_request, reply) => reply.handleForm(taskForm, { onSuccess: (task) => `/${task.getTitle()}` }))

const user = z.object({
  name: z.string(),
  isAdmin: z.boolean(),
  born: z.date().optional(),
  lines: z.array(z.object({ item: z.string(), approved: z.boolean() })),
  address: z.object({ city: z.string(), verified: z.boolean() }).nullable()
})
export const withOnly = defineForm({ schema: user, only: ['name', 'born'], fields: { note: field.text() } })
same<DataOf<typeof withOnly>, { note: string, name: string, born?: Date | undefined }>()
export const withPaths = defineForm({ schema: user, only: ['lines.item', 'address.city'] })
same<DataOf<typeof withPaths>, { lines: { item: string }[], address: { city: string } | null }>()
// @ts-expect-error the schema has no such key
defineForm({ schema: user, only: ['nmae'] })
// @ts-expect-error nor has the object inside it
defineForm({ schema: user, only: ['address.town'] })
// @ts-expect-error validate is not given a key that was left out
defineForm({ schema: user, only: ['name'], validate: (data) => data.isAdmin && 'No.' })

export const others = [
  defineForm({ schema: z3.object({ a: z3.string(), b: z3.string() }), only: ['a'] }),
  defineForm({ schema: mini.object({ a: mini.string(), b: mini.string() }), only: ['a'] }),
  defineForm({ schema: v.object({ a: v.string(), b: v.string() }), only: ['a'] }),
  defineForm({ schema: type({ a: 'string', b: 'string' }), only: ['a'] }),
  defineForm({ schema: Type.Object({ a: Type.String(), b: Type.String() }), only: ['a'] })
] as const
same<DataOf<typeof others[0]>, { a: string }>()
same<DataOf<typeof others[1]>, { a: string }>()
same<DataOf<typeof others[2]>, { a: string }>()
same<DataOf<typeof others[3]>, { a: string }>()
same<DataOf<typeof others[4]>, { a: string }>()
defineForm({ schema: { type: 'object', properties: { a: { type: 'string' } } }, only: ['a'] })

const renaming = z.object({ name: z.string(), isAdmin: z.boolean() }).transform((user) => ({ ...user, slug: user.name }))
export const withTransform = defineForm({ schema: renaming, only: ['name'] })
same<DataOf<typeof withTransform>, { slug: string, name: string }>()

export const guessed = defineForm({
  schema: user,
  only: ['name', 'address.city'],
  fields: {
    name: field.guess<string>({ label: 'Name', maxLength: 9, validate: (name) => name.startsWith('x') && 'No.' }),
    address: field.guess({ label: 'Home' })
  }
})
same<DataOf<typeof guessed>, { name: string, address: { city: string } | null }>()
// @ts-expect-error no field has this option
field.guess({ lable: 'Name' })

export const grouped = defineForm({
  fields: {
    title: field.text({ validate: { signUp: (title) => title.startsWith('x') && 'No.' } }),
    body: field.textarea({ groups: ['publish'] }),
    size: field.choice({ choices: ['s'], required: true, groups: ['publish'] }),
    agree: field.checkbox({ required: true, groups: ['publish'] }),
    address: field.group({ city: field.text() }, { groups: ['publish'] }),
    tags: field.collection(field.text(), { groups: ['publish'] }),
    publish: field.submit({ groups: ['publish'] })
  },
  validate: { publish: ({ title }) => title.startsWith('x') && 'No.' }
})
same<DataOf<typeof grouped>, {
  title: string
  body: string | null
  size: 's' | null
  agree: boolean
  address: { city: string | null } | null
  tags: (string | null)[]
}>()
grouped.create({ groups: ['signUp'] })

export const checkedOptions = defineForm(z.object({ most: z.number().default(3) }), (options) => {
  same<typeof options, { most: number }>()
  return { dataClass: Task, fields: { title: field.text({ maxLength: options.most }) } }
})
same<DataOf<typeof checkedOptions>, Task>()
checkedOptions.create({ options: { most: 9 } })
// @ts-expect-error the option is a number
checkedOptions.create({ options: { most: '9' } })
defineForm(type({ most: 'number = 3' }), ({ most }) => ({ fields: { title: field.text({ maxLength: most }) } }))

export function withLabel<Options extends { label: string }> (defaults: Options): unknown {
  return defineForm(defaults, ({ label }) => ({ fields: { title: field.text({ label }) } }))
}

export const transformed = defineForm({
  fields: {
    link: field.transform(field.url(), { toModel: (text) => new URL(text), toForm: (url) => url.href }),
    tags: field.transform(field.text({ required: false }), { toModel: (text) => text?.split(',') ?? [], toForm: (tags) => tags.join() }),
    price: field.transform(field.integer(), {
      toModel: async (cents, { refuse }) => cents > 0 ? new Money(cents) : refuse('No.'),
      toForm: (money) => money.cents
    })
  }
})
same<DataOf<typeof transformed>, { link: URL, tags: string[], price: Money }>()

export const fromIntl = defineForm({
  fields: {
    rate: field.percent({ fraction: false }),
    month: field.month({ required: false }),
    week: field.week(),
    country: field.country({ preferred: ['FR'] }),
    languages: field.language({ multiple: true }),
    currency: field.currency({ required: false }),
    zone: field.timeZone()
  }
})
same<DataOf<typeof fromIntl>, {
  rate: number
  month: string | null
  week: string
  country: string
  languages: string[]
  currency: string | null
  zone: string
}>()

export const themes: ThemeOption[] = ['bootstrap4', { extends: 'tailwind' }]
