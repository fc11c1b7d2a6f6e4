import { type DataOf, defineForm, field, type FormScope } from 'fastify-turbo'

type Same<One, Other> = (<Any>() => Any extends One ? 1 : 2) extends (<Any>() => Any extends Other ? 1 : 2) ? true : false

interface Town { id: number, name: string }
declare function towns (country: string | null): Promise<Town[]>
interface Place { country: string | null }
declare function zones (country: string): Promise<string[]>
declare function findTown (id: string): Promise<Town | undefined>

export const ticket = defineForm({
  live: true,
  fields: {
    country: field.choice({ choices: async () => ['fr', 'de'] }),
    zone: field.choice({ dependsOn: ['country'], choices: ({ data }: FormScope<Place>) => data.country && zones(data.country) }),
    size: field.choice({ choices: async (): Promise<Array<{ value: number, label: string }>> => [] }),
    town: field.choice({
      dependsOn: ['country'],
      choices: ({ data }: FormScope<{ country: string | null }>) => data.country && towns(data.country),
      choiceValue: (town) => town.id,
      choiceLabel: (town) => town.name
    }),
    seen: field.choice({
      multiple: true,
      choices: async ({ request }) => towns(request?.url ?? null),
      choiceValue: (town) => town.id,
      choiceLabel: (town) => town.name
    }),
    title: field.text({ label: async ({ data }) => `Title of ${String(data.country)}`, default: () => 'New' }),
    reason: field.text({ dependsOn: ['title'], when: ({ data }) => data.title === 'Urgent' }),
    home: field.lookup({
      required: false,
      search: (text) => towns(text),
      find: (id, { request }) => request && findTown(id),
      choiceValue: (town) => town.id,
      choiceLabel: (town) => town.name
    })
  }
})

export const isInferred: Same<Omit<DataOf<typeof ticket>, 'country'>, {
  zone: string
  size: number
  town: Town
  seen: Town[]
  title: string
  reason: string | null
  home: Town | null
}> = true
export const country: string = ({} as DataOf<typeof ticket>).country

const whole = defineForm(async ({ request }) => ({ fields: { count: field.integer({ label: request?.url }) } }))
const withOptions = defineForm({ max: 3 }, async ({ max }, { data }) => ({ fields: { count: field.integer({ max, help: String(data.id) }) } }))
export const isWhole: Same<[DataOf<typeof whole>, DataOf<typeof withOptions>], [{ count: number }, { count: number }]> = true
export const forms = [await whole.create(), await withOptions.create({ options: { max: 4 } })]

// @ts-expect-error: a default is of its field's type
field.integer({ default: async () => 'one' })
// @ts-expect-error: a label is text
field.text({ label: () => 7 })
// @ts-expect-error: a town has no such property
field.choice({ choices: () => towns(null), choiceValue: (town) => town.code, choiceLabel: (town) => town.name })
// @ts-expect-error: a lookup needs find
field.lookup({ search: towns, choiceValue: (town: Town) => town.id, choiceLabel: (town: Town) => town.name })

const town = field.choice({ choices: () => towns(null), choiceValue: (town) => town.id, choiceLabel: (town) => town.name })
export const withIds = defineForm({ fields: { townId: field.transform(town, { toModel: (town) => town.id }) } })
export const holdsId: Same<DataOf<typeof withIds>, { townId: number }> = true
// @ts-expect-error: text needs a toForm
field.transform(field.text(), { toModel: (text) => text.length })
