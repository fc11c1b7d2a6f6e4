import { defineForm, field } from 'fastify-turbo'
import t from 'tap'
import { formSite, offers, showsErrors } from '../browser/live-forms/site.js'
import { records, towns } from '../plugin/forms/computed/places.js'
import { browserTest } from '../support/browser.js'
import { examples } from '../support/docs.js'

const { run } = examples('docs/live-forms.md')
const people = [{ id: 1, name: 'Ann', team: 'red' }, { id: 2, name: 'Annie', team: 'blue' }]
const db = {
  countries: async () => Object.keys(towns),
  towns: async (country) => towns[country],
  questions: async (id) => [{ key: 'why', text: `Why ${id}?` }],
  searchPeople: async (team, text) => people.filter((person) => person.team === team && person.name.includes(text)),
  findPerson: async (team, id) => people.find((person) => person.team === team && String(person.id) === id)
}
const before = (app) => app.addHook('onRequest', async (request) => { request.user = { email: 'ann@example.com', team: 'red' } })

browserTest('live-forms.md: the ticket form', async (t) => {
  const site = await formSite(t, await run('define', { db }, 'ticketForm'), { before })
  const { page } = site
  await page.getByLabel('Country').selectOption('fr')
  await offers(page, 'Town', ['Paris', 'Lyon'])
  await page.getByLabel('Town').selectOption('2')
  await page.getByLabel('Urgent').check()
  await page.getByLabel('Reason').press('Tab')
  await showsErrors(page, ['This field is required.'])
  await page.getByLabel('Reason').fill('Fire')
  await showsErrors(page, [])
  t.strictSame(await site.save(), { email: 'ann@example.com', country: 'fr', town: towns.fr[1], urgent: true, reason: 'Fire' })
})

t.test('live-forms.md: a model that holds ids', async (t) => {
  const town = field.choice({ choices: towns.fr, ...records })
  const townId = await run('ids', { town }, 'townId')
  const form = await defineForm({ fields: { townId } }).create().submit({ townId: '2' })
  t.strictSame(form.applyTo({ townId: null }), { townId: 2 })
})

t.test('live-forms.md: a whole definition', async (t) => {
  const answerForm = await run('whole', { db }, 'answerForm')
  t.match(String((await answerForm.create({ initial: { surveyId: 7 } })).render()), 'Why 7?')
})

browserTest("live-forms.md: a lookup keeps to the visitor's team", async (t) => {
  const owner = await run('lookup', { db }, 'owner')
  const site = await formSite(t, defineForm({ fields: { owner, save: field.submit() } }), { before })
  await site.page.locator('#form_owner').fill('Ann')
  await site.page.getByRole('option').click()
  t.strictSame(await site.save(), { owner: people[0] })
  t.match(await site.app.inject({ method: 'POST', url: '/', body: { form: { owner: 2 } } }), { statusCode: 422 })
})
