// The answer to a search is morphed into a page that has another form, whose fields the visitor has changed.
import { defineForm, field } from 'fastify-turbo'
import { personLookup } from '../../plugin/forms/computed/places.js'
import { browserTest } from '../../support/browser.js'
import { formSite } from './site.js'

const search = defineForm({ name: '', autoSubmit: 0, fields: { q: field.text({ label: 'Find', required: false }) } })

const changes = {
  'a field that was switched on': {
    fields: { urgent: field.checkbox(), reason: field.text({ dependsOn: ['urgent'], when: ({ data }) => data.urgent }) },
    async make (page) {
      await page.getByLabel('Urgent').check()
      await page.getByLabel('Reason').fill('Fire')
    },
    saved: { reason: 'Fire' }
  },
  'a row that was added': {
    fields: { tags: field.collection(field.text()) },
    async make (page) {
      await page.getByRole('button', { name: 'Add' }).click()
      await page.keyboard.type('new')
    },
    saved: { tags: ['new'] }
  },
  'a record that was picked': {
    fields: { owner: personLookup() },
    async make (page) {
      await page.locator('#f_owner').fill('Person 4321')
      await page.getByRole('option').click()
    },
    saved: { owner: { id: 4321 } }
  }
}

for (const [name, { fields, make, saved }] of Object.entries(changes)) {
  browserTest(`a search keeps the draft of another form, with ${name}`, async (t) => {
    const definition = defineForm({ name: 'f', action: '/', live: true, fields: { title: field.text(), ...fields, save: field.submit() } })
    const before = (app) => app.addHook('preHandler', async (request, reply) => { reply.locals.search = await request.form(search) })
    const body = '<%~ it.search.render() %><p>Results for [<%= it.search.data.q %>]</p><%~ it.form.render() %>'
    const site = await formSite(t, definition, { body, before })
    const { page } = site
    await page.getByLabel('Title').fill('Mine')
    await make(page)
    await page.getByLabel('Find').fill('x')
    await page.getByText('Results for [x]').waitFor()
    t.equal(await page.getByLabel('Title').inputValue(), 'Mine')
    t.match(await site.save(), { title: 'Mine', ...saved })
  })
}
