import { defineForm } from 'fastify-turbo'
import t from 'tap'
import { z } from 'zod'
import { byId } from '../plugin/forms/support.js'
import { examples } from '../support/docs.js'

const guide = examples('docs/forms.md')
const fields = examples('docs/fields.md')
const dataOf = async (definition, values) => (await definition.create().submit(values)).data

t.test('each example of only keeps a visitor from writing more', async (t) => {
  const profile = { name: 'Ann', email: 'ann@example.com' }
  t.strictSame(await dataOf(await guide.run('only', {}, 'profileForm'), { ...profile, isAdmin: true }), profile)

  const userSchema = z.object({ name: z.string(), isAdmin: z.boolean(), address: z.object({ city: z.string(), verified: z.boolean() }) })
  const profileForm = await examples('docs/security.md').run('only', { userSchema }, 'profileForm')
  const sent = { name: 'Ann', isAdmin: true, address: { city: 'Lyon', verified: true } }
  t.strictSame(await dataOf(profileForm, sent), { name: 'Ann', address: { city: 'Lyon' } })
  t.strictSame(await dataOf(defineForm({ schema: userSchema }), sent), sent, 'which the whole schema does not')

  const orderSchema = z.object({ note: z.string(), lines: z.array(z.object({ item: z.string(), count: z.int(), price: z.number() })) })
  const orderForm = await examples('docs/form-schemas.md').run('only', { orderSchema }, 'orderForm')
  t.strictSame(await dataOf(orderForm, { note: 'a', lines: [{ item: 'b', count: 1, price: 0 }] }), { note: 'a', lines: [{ item: 'b', count: 1 }] })
})

t.test('the buttons and the call of the example choose their groups', async (t) => {
  const errors = async (values) => (await (await guide.run('groups', { posts: new Set(['Old']) }, 'form')).submit(values)).errors
  t.strictSame(await errors({ title: 'New', saveDraft: '' }), {})
  t.strictSame(await errors({ title: 'Old', saveDraft: '' }), { title: ['This title is taken.'] })
  t.strictSame(await errors({ title: 'New', publish: '' }), { body: ['This field is required.'] })
})

t.test('the options of the example are checked', async (t) => {
  const rowsForm = await guide.run('checked-options', {}, 'rowsForm')
  t.match(String(rowsForm.create({ options: { label: 'Steps' } }).render()), /Steps.*data-max="10"/)
  t.throws(() => rowsForm.create({ options: { label: 'Steps', most: 0 } }), TypeError)
})

t.test('the data classes of the example give instances', async (t) => {
  class Price {
    constructor (...given) { this.given = given }
  }
  const [taskForm, priceForm] = await examples('docs/editing-records.md').run('classes', { Price }, '[taskForm, priceForm]')
  t.equal((await dataOf(taskForm, { title: 'Write' })).getTitle(), 'Write')
  t.strictSame(await dataOf(priceForm, { amount: '4.50', currency: 'EUR' }), new Price(4.5, 'EUR'))
})

t.test('the transformers and the lists of codes do what the reference says', async (t) => {
  const issue = { number: 7 }
  const transformed = defineForm({ fields: await fields.run('transform', { issues: new Map([[7, issue]]) }, 'fields') })
  t.strictSame(await dataOf(transformed, { tags: 'a, b', issue: '7' }), { tags: ['a', 'b'], issue })
  t.strictSame((await transformed.create().submit({ issue: '8' })).errors, { issue: ['There is no issue 8.'] })

  const markup = defineForm({ fields: await fields.run('codes', {}, 'fields') }).create().render()
  t.strictSame(byId(markup, 'form_country').inside.map(({ text }) => text), ['', 'Schweiz', 'Deutschland', 'Österreich'])
})
