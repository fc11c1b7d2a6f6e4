import { defineForm, field, partial, stream } from 'fastify-turbo'
import { placeFields, towns } from '../../plugin/forms/computed/places.js'
import { until } from '../../support/app.js'
import { violations } from '../../support/axe.js'
import { browserTest } from '../../support/browser.js'
import { isConnected } from '../live-app.js'
import { caretOf, errorsOn, formSite, isReady, noScript, offers } from './site.js'

const formOf = (fields, more) => defineForm({ name: 'f', fields: { ...fields, save: field.submit() }, ...more })
const french = ['Paris', 'Lyon']
const german = ['Berlin', 'Bonn <b>']
const urgency = {
  urgent: field.checkbox(),
  reason: field.text({ dependsOn: ['urgent'], when: ({ data }) => data.urgent })
}

browserTest('a select follows its parent, drops a choice that is gone, and shows no errors', async (t) => {
  const initial = { country: 'fr', town: towns.fr[1] }
  const site = await formSite(t, formOf({ title: field.text({ required: false }), ...placeFields() }), { call: { initial } })
  const { page } = site
  t.equal(await page.getByRole('button', { name: 'Update' }).count(), 0)
  await page.getByLabel('Country').selectOption('de')
  await offers(page, 'Town', german)
  t.strictSame([await page.getByLabel('Town').inputValue(), await errorsOn(page), site.saved], ['', [], []])
  t.strictSame(await violations(page), [])
  await page.getByLabel('Town').selectOption('4')
  t.strictSame(await site.save(), { title: null, country: 'de', town: towns.de[1] })
})

browserTest("a stored choice goes when its parent's choice does", async (t) => {
  const street = field.choice({ required: false, dependsOn: ['town'], choices: ({ data }) => data.town && [`${data.town.name} Road`] })
  const initial = { country: 'fr', town: towns.fr[1], street: 'Lyon Road' }
  const site = await formSite(t, formOf({ ...placeFields([], { required: false }), street }), { call: { initial } })
  await site.page.getByLabel('Country').selectOption('de')
  await offers(site.page, 'Town', german)
  t.strictSame(await site.save(), { country: 'de', town: null, street: null })
})

browserTest('a slow answer does not overwrite a newer one', async (t) => {
  const site = await formSite(t, formOf(placeFields()))
  const { page } = site
  const slow = site.hold()
  await page.getByLabel('Country').selectOption('fr')
  await slow.reached
  t.equal(await page.locator('[aria-busy]').count(), 1)
  await page.getByLabel('Country').selectOption('de')
  await offers(page, 'Town', german)
  slow.release()
  await slow.answered
  await page.getByLabel('Town').selectOption('3')
  t.match(await site.save(), { town: towns.de[0] })
})

browserTest('an answer moves neither the focus nor the caret, and loses no keystroke, in a field that it updates', async (t) => {
  const street = field.text({ dependsOn: ['country'], help: ({ data }) => `In ${data.country}` })
  const note = field.textarea({ dependsOn: ['country'], label: ({ data }) => `Note ${data.country}` })
  const site = await formSite(t, formOf({ country: placeFields().country, street, note }))
  const { page } = site
  const slow = site.hold()
  await page.getByLabel('Country').selectOption('fr')
  await slow.reached
  await page.getByLabel('Note').fill('one\ntwo')
  await page.getByLabel('Street').pressSequentially('Rue A')
  await page.keyboard.press('ArrowLeft')
  slow.release()
  await page.getByText('In fr').waitFor()
  await page.keyboard.type('de ')
  t.strictSame(await caretOf(page), ['f_street', 'Rue de A', 7])
  t.equal(await page.getByLabel('Note fr').inputValue(), 'one\ntwo')
})

browserTest('a field is switched on with its stored value, and off again, where a template draws it piece by piece', async (t) => {
  const body = `<%~ it.form.start() %><%~ it.form.row('urgent') %>
    <p><%~ it.form.label('reason') %></p><p><%~ it.form.widget('reason', { attr: { class: 'own' } }) %></p><%~ it.form.end() %>`
  const site = await formSite(t, formOf(urgency), { body, call: { initial: { urgent: false, reason: 'fire' } } })
  const { page } = site
  await page.getByLabel('Urgent').check()
  t.equal(await page.getByLabel('Reason').and(page.locator('.own')).inputValue(), 'fire')
  await page.getByLabel('Reason').fill('')
  await page.getByLabel('Urgent').uncheck()
  await page.getByText('Reason').waitFor({ state: 'detached' })
  t.strictSame(await site.save(), { urgent: false, reason: 'fire' })
})

browserTest('a default follows its parent until the visitor types their own', async (t) => {
  const code = field.text({ dependsOn: ['country'], default: ({ data }) => data.country?.toUpperCase() })
  const { page } = await formSite(t, formOf({ ...placeFields(), code }))
  const choose = async (country, names) => {
    await page.getByLabel('Country').selectOption(country)
    await offers(page, 'Town', names)
    return page.getByLabel('Code').inputValue()
  }
  t.strictSame([await choose('fr', french), await choose('de', german)], ['FR', 'DE'])
  await page.getByLabel('Code').fill('mine')
  t.equal(await choose('fr', french), 'mine')
})

browserTest('each row follows its own parent, in a frame that answers with streams', async (t) => {
  const definition = formOf({ stops: field.collection(field.group(placeFields()), { min: 1 }) })
  const site = await formSite(t, definition, {
    body: '<turbo-frame id="box" target="_top"><%~ it.form.render() %></turbo-frame>',
    templates: { 'only.eta': '<%~ it.form.render() %>' },
    call: { render: (_data, form) => form.submitted && stream.replace(form.id, partial('only', { form })) }
  })
  const { page } = site
  const row = (index) => page.locator('[data-collection-row]').nth(index)
  const offersIn = (index, names) => until(async () => String(await row(index).getByLabel('Town').locator('option').allTextContents()) === `,${names}`)
  await row(0).getByLabel('Country').selectOption('fr')
  await offersIn(0, french)
  await row(0).getByLabel('Town').selectOption('2')
  await page.getByRole('button', { name: 'Add' }).click()
  await row(1).getByLabel('Country').selectOption('de')
  await offersIn(1, german)
  await row(1).getByLabel('Town').selectOption('3')
  t.strictSame((await site.save()).stops.map(({ town }) => town.name), ['Lyon', 'Berlin'])
})

browserTest('an answer does not bring back a row that was removed meanwhile', async (t) => {
  const guests = field.collection(field.text(), { dependsOn: ['country'], help: ({ data }) => `In ${data.country}` })
  const initial = { country: 'de', guests: ['Ann', 'Bob'] }
  const site = await formSite(t, formOf({ country: placeFields().country, guests }), { call: { initial } })
  const { page } = site
  const slow = site.hold()
  await page.getByLabel('Country').selectOption('fr')
  await slow.reached
  await page.getByRole('button', { name: 'Remove' }).first().click()
  slow.release()
  await page.getByText('In fr').waitFor()
  t.strictSame(await site.save(), { country: 'fr', guests: ['Bob'] })
})

browserTest('a row that is still blank follows the form round it, and is dropped on saving', async (t) => {
  const { country, town } = placeFields()
  const site = await formSite(t, formOf({ country, stops: field.collection(field.group({ town }), { dropBlank: true }) }))
  const { page } = site
  await page.getByRole('button', { name: 'Add' }).click()
  await page.getByLabel('Town').waitFor()
  await page.getByLabel('Country').selectOption('de')
  await offers(page, 'Town', german)
  t.strictSame(await site.save(), { country: 'de', stops: [] })
})

browserTest('a GET form updates too, and stays at its URL', async (t) => {
  const site = await formSite(t, formOf(placeFields(), { method: 'GET' }))
  await site.page.getByLabel('Country').selectOption('fr')
  await offers(site.page, 'Town', french)
  t.strictSame([site.page.url(), site.saved], [`${site.origin}/`, []])
})

browserTest('a refresh of the page keeps the fields that were brought up to date', async (t) => {
  let renders = 0
  const body = "<%~ turboStreamFrom('news') %><p id=\"count\"><%= it.count() %></p><%~ it.form.render() %>"
  const call = { context: { count: () => ++renders } }
  const site = await formSite(t, formOf(placeFields()), { body, call, live: { refreshDelay: { broadcast: 0 } } })
  const { page } = site
  await isConnected(page)
  await page.getByLabel('Country').selectOption('de')
  await offers(page, 'Town', german)
  await page.getByRole('heading').click()
  await site.app.turbo.broadcast('news', stream.refresh())
  await until(async () => await page.locator('#count').textContent() !== '1')
  await page.getByLabel('Town').selectOption('3')
  t.match(await site.save(), { country: 'de', town: towns.de[0] })
})

browserTest('while the app does not answer, the page shows the button that updates without script', async (t) => {
  const site = await formSite(t, formOf(placeFields()))
  const { page } = site
  site.isDown = true
  await page.getByLabel('Country').selectOption('fr')
  await page.getByRole('button', { name: 'Update' }).click()
  t.ok(await offers(page, 'Town', french))
})

browserTest('a dependent field that cannot be loaded is announced in the form\'s language, until one can', async (t) => {
  const site = await formSite(t, formOf(placeFields()), { forms: { locale: 'de' } })
  const { page } = site
  const announced = page.locator('[aria-live]')
  t.equal(await announced.textContent(), '')
  site.isDown = true
  await page.getByLabel('Country').selectOption('fr')
  await announced.getByText('Das Laden ist fehlgeschlagen').waitFor()
  t.strictSame(await violations(page), [])

  site.isDown = false
  await page.getByLabel('Country').selectOption('de')
  await offers(page, 'Town', german)
  t.equal(await announced.textContent(), '')
})

browserTest('a parent that was chosen before the script came is followed', async (t) => {
  const { page, origin } = await formSite(t, formOf(placeFields()))
  let deliver
  const held = new Promise((resolve) => { deliver = resolve })
  await page.route('**/forms.js', (route) => held.then(() => route.continue()))
  await page.goto(origin, { waitUntil: 'commit' })
  await page.getByLabel('Country').selectOption('de')
  deliver()
  await isReady(page)
  t.ok(await offers(page, 'Town', german))
})

browserTest('with JavaScript off a button updates the form, and Enter still saves it', async (t) => {
  const site = await formSite(t, formOf({ ...placeFields(), ...urgency }), { context: noScript })
  const { page } = site
  await page.getByLabel('Country').selectOption('de')
  await page.getByLabel('Urgent').check()
  await page.getByRole('button', { name: 'Update' }).click()
  await offers(page, 'Town', german)
  t.strictSame([await errorsOn(page), site.saved], [[], []])
  await page.getByLabel('Town').selectOption('3')
  await page.getByLabel('Reason').fill('fire')
  await page.keyboard.press('Enter')
  await page.getByText('Saved').waitFor()
  t.strictSame(site.saved, [{ country: 'de', town: towns.de[0], urgent: true, reason: 'fire' }])
})
