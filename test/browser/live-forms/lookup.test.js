import { defineForm, field } from 'fastify-turbo'
import { people, personLookup } from '../../plugin/forms/computed/places.js'
import { until } from '../../support/app.js'
import { violations } from '../../support/axe.js'
import { browserTest } from '../../support/browser.js'
import { formSite, noScript, showsErrors } from './site.js'

const formOf = (options, more) => defineForm({ name: 'f', fields: { owner: personLookup(options), save: field.submit() }, ...more })
const boxOf = (page) => page.locator('#f_owner')
const lists = (page, names) => until(async () => String(await page.getByRole('option').allTextContents()) === String(names))
const chosenOn = (page) => page.locator('[data-lookup-choice]:has(:checked) label').allTextContents()

browserTest('one record among thousands is picked by keyboard alone, in an accessible combobox', async (t) => {
  const site = await formSite(t, formOf({ results: 3 }), { call: { initial: { owner: people[7] } } })
  const { page } = site
  await page.keyboard.press('Tab')
  await page.keyboard.type('n 42')
  await lists(page, ['Person 42', 'Person 420', 'Person 421'])
  for (const key of ['ArrowUp', 'ArrowDown', 'ArrowDown']) await page.keyboard.press(key)
  const active = await page.getByRole('combobox', { name: 'Owner', expanded: true }).getAttribute('aria-activedescendant')
  t.equal(await page.locator(`#${active}[aria-selected=true]`).textContent(), 'Person 420')
  t.match(await page.getByRole('status').textContent(), /first 3 matches/)
  t.strictSame(await violations(page), [])

  await page.keyboard.press('Enter')
  t.strictSame([await chosenOn(page), await boxOf(page).inputValue(), site.saved], [['Person 420'], '', []])
  t.strictSame(await violations(page), [])
  await page.keyboard.press('Enter')
  await page.getByText('Saved').waitFor()
  t.strictSame(site.saved, [{ owner: people[420] }])
})

browserTest('several are picked by mouse, none twice, and one is unticked', async (t) => {
  const site = await formSite(t, formOf({ multiple: true }), { call: { initial: { owner: [people[7]] } } })
  const { page } = site
  for (const id of [4001, 4002, 4001]) {
    await boxOf(page).fill(String(id))
    await page.getByRole('option', { name: `Person ${id}` }).click()
  }
  t.strictSame(await chosenOn(page), ['Person 7', 'Person 4001', 'Person 4002'])
  await page.getByRole('group').getByText('Person 4001').click()
  t.strictSame(await site.save(), { owner: [people[7], people[4002]] })
})

browserTest('a search that fails says so, until one is answered', async (t) => {
  const site = await formSite(t, formOf())
  const { page } = site
  site.isDown = true
  await boxOf(page).fill('4001')
  await page.getByRole('status').getByText('This could not be loaded. Try again.').waitFor()
  t.ok(await page.getByRole('button', { name: 'Search' }).isVisible())

  site.isDown = false
  await boxOf(page).fill('4002')
  await lists(page, ['Person 4002'])
  t.equal(await page.getByRole('status').textContent(), 'Matches: 1')
})

browserTest('a slow search does not replace a newer one, and Escape closes the list and then empties the box', async (t) => {
  const site = await formSite(t, formOf())
  const { page } = site
  const slow = site.hold()
  await boxOf(page).fill('4001')
  await slow.reached
  await page.keyboard.press('Enter')
  await boxOf(page).fill('4002')
  await lists(page, ['Person 4002'])
  slow.release()
  await slow.answered
  t.strictSame(await page.getByRole('option').allTextContents(), ['Person 4002'])
  await page.keyboard.press('Escape')
  t.strictSame([await page.getByRole('option').count(), await boxOf(page).inputValue()], [0, '4002'])
  await page.keyboard.press('Escape')
  t.strictSame([await boxOf(page).inputValue(), site.saved], ['', []])
})

browserTest('in a live form its error comes on leaving and goes on picking, and another field follows it', async (t) => {
  const note = field.text({ dependsOn: ['owner'], when: ({ data }) => data.owner, label: ({ data }) => `Note for ${data.owner.name}` })
  const { page } = await formSite(t, formOf({}, { live: true, fields: { owner: personLookup(), note, save: field.submit() } }))
  await boxOf(page).focus()
  await page.keyboard.press('Tab')
  await showsErrors(page, ['This field is required.'])
  await boxOf(page).fill('4999')
  await lists(page, ['Person 4999'])
  await page.keyboard.press('Enter')
  await page.getByLabel('Note for Person 4999').waitFor()
  t.ok(await showsErrors(page, []))
})

browserTest('with JavaScript off a button searches, and the matches are radio buttons', async (t) => {
  const site = await formSite(t, formOf(), { context: noScript })
  const { page } = site
  await boxOf(page).fill('n 499')
  await page.getByRole('button', { name: 'Search' }).click()
  await page.getByText('Matches: 11').waitFor()
  await page.getByLabel('Person 4995').check()
  t.strictSame(await site.save(), { owner: people[4995] })
})

browserTest('its matches can be picked after Back, and an arrow key searches again if they are gone', async (t) => {
  const definition = defineForm({ name: 'f', fields: { owner: personLookup(), save: field.submit() } })
  for (const isListLost of [false, true]) {
    const site = await formSite(t, definition, { body: '<a href="/done">Away</a><%~ it.form.render() %>' })
    const { page } = site
    await page.locator('#f_owner').fill('Person 4321')
    await page.getByRole('option').waitFor()
    await page.getByText('Away').click()
    await page.getByText('Saved').waitFor()
    await page.goBack()
    if (isListLost) await page.locator('[role=listbox]').evaluate((list) => list.replaceChildren())
    await page.locator('#f_owner').press('ArrowDown')
    await page.getByRole('option').click()
    t.match(await site.save(), { owner: { id: 4321 } })
  }
})
