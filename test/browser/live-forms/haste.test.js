// The visitor goes on while a dependent field is still waiting for its answer.
import { defineForm, field } from 'fastify-turbo'
import { placeFields, towns } from '../../plugin/forms/computed/places.js'
import { until } from '../../support/app.js'
import { browserTest } from '../../support/browser.js'
import { errorsOn, formSite, offers } from './site.js'

const formOf = (fields) => defineForm({ name: 'f', fields: { ...fields, save: field.submit() } })

const priced = formOf({
  item: field.choice({ choices: ['cheap', 'dear'], default: 'cheap' }),
  price: field.integer({ dependsOn: ['item'], default: ({ data }) => data.item === 'dear' ? 900 : 10 })
})

browserTest('a default that changes while it is selected is still replaced by what is typed', async (t) => {
  const site = await formSite(t, priced)
  const { page } = site
  const slow = site.hold()
  await page.getByLabel('Item').selectOption('dear')
  await page.getByLabel('Item').press('Tab')
  slow.release()
  await until(async () => await page.getByLabel('Price').inputValue() === '900')
  await page.keyboard.type('5')
  t.strictSame(await site.save(), { item: 'dear', price: 5 })
})

browserTest("saving before the answer has come saves the new default, or else the visitor's own value", async (t) => {
  for (const [typed, price] of [[undefined, 900], ['7', 7]]) {
    const site = await formSite(t, priced)
    if (typed) await site.page.getByLabel('Price').fill(typed)
    const slow = site.hold()
    await site.page.getByLabel('Item').selectOption('dear')
    await slow.reached
    t.strictSame(await site.save(), { item: 'dear', price })
  }
})

browserTest('a required field that is about to be switched off does not hold up Save', async (t) => {
  const reason = field.text({ dependsOn: ['urgent'], when: ({ data }) => data.urgent })
  const site = await formSite(t, formOf({ urgent: field.checkbox({ default: true }), reason }))
  const slow = site.hold()
  await site.page.getByLabel('Urgent').uncheck()
  await slow.reached
  t.strictSame(await site.save(), { urgent: false, reason: null })
})

browserTest('a search waits for its dependent field, and is not sent with a choice that has gone', async (t) => {
  const filter = defineForm({ name: '', autoSubmit: 0, fields: placeFields([], { required: false }) })
  const asked = []
  const before = (app) => app.addHook('onRequest', async ({ headers, query }) => {
    if (headers['x-turbo-request-id']) asked.push([query.country, query.town])
  })
  const site = await formSite(t, filter, { before, call: { initial: { country: 'fr', town: towns.fr[1] }, onSuccess () {} } })
  const slow = site.hold()
  await site.page.getByLabel('Country').selectOption('de')
  await slow.reached
  slow.release()
  await site.page.waitForURL(/country=de/)
  await offers(site.page, 'Town', ['Berlin', 'Bonn <b>'])
  t.strictSame([asked, await errorsOn(site.page)], [[['de', '']], []])
})
