import multipart from '@fastify/multipart'
import { defineForm, field } from 'fastify-turbo'
import { until } from '../../support/app.js'
import { violations } from '../../support/axe.js'
import { browserTest, newPage } from '../../support/browser.js'
import { caretOf, errorsOn, formSite, noScript, showsErrors } from './site.js'

const required = 'This field is required.'
const taken = 'This name is taken.'
const name = field.text({ validate: async (text) => text === 'ann' && taken })
const formOf = (fields, more) => defineForm({ name: 'f', live: true, novalidate: true, fields: { ...fields, save: field.submit() }, ...more })
const signUp = formOf({ name, email: field.email(), about: field.textarea({ required: false }) })

browserTest('a field is checked when it is left, its error is announced, and goes as it is mended', async (t) => {
  const site = await formSite(t, signUp)
  const { page } = site
  const slot = await page.locator('[aria-live=polite]').first().elementHandle()
  await page.getByLabel('Name').pressSequentially('ann')
  await page.getByLabel('About').focus()
  await showsErrors(page, [taken])
  t.equal(site.updates.length, 1, 'typing asked nothing, and the untouched email has no error')
  t.equal(await slot.textContent(), taken, 'the live region that was there has it')
  t.match(await page.getByLabel('Name').evaluate((input) => input.outerHTML), /aria-invalid="true" aria-describedby="f_name-errors"/)
  t.strictSame(await violations(page), [])

  await page.getByLabel('Name').press('End')
  await page.keyboard.type('e')
  await showsErrors(page, [])
  t.strictSame([await caretOf(page), await page.getByLabel('Name').getAttribute('aria-invalid')], [['f_name', 'anne', 4], null])
  t.strictSame(site.saved, [])
})

browserTest('a slow answer neither disturbs the next field nor marks one that has been mended since', async (t) => {
  const site = await formSite(t, signUp)
  const { page } = site
  const slow = site.hold()
  await page.getByLabel('Email').fill('nonsense')
  await page.getByLabel('About').focus()
  await slow.reached
  await page.getByLabel('Email').fill('ann@example.com')
  await page.getByLabel('Name').focus()
  await page.getByLabel('About').pressSequentially('Hi there')
  await page.keyboard.press('Home')
  await showsErrors(page, [required])
  slow.release()
  await slow.answered
  await page.keyboard.type('> ')
  t.strictSame([await caretOf(page), await errorsOn(page)], [['f_about', '> Hi there', 2], [required]])
})

browserTest('an error does not move Save away from under a click', async (t) => {
  const site = await formSite(t, formOf({ name }), { body: '<style>.field-errors { height: 200px }</style><%~ it.form.render() %>' })
  const { page } = site
  await page.getByLabel('Name').fill('ann')
  await page.getByRole('button', { name: 'Save' }).hover()
  const answered = page.waitForEvent('requestfinished', (request) => request.method() === 'POST')
  await page.mouse.down()
  await answered
  await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))))
  const submitted = page.waitForRequest((request) => request.postData()?.includes('save'))
  await page.mouse.up()
  t.ok(await submitted)
})

browserTest('a check that is under way does not hold up Save', async (t) => {
  const site = await formSite(t, formOf({ name }))
  const slow = site.hold()
  await site.page.getByLabel('Name').fill('bob')
  await site.page.keyboard.press('Tab')
  await slow.reached
  t.strictSame([await site.save(), site.saved.length], [{ name: 'bob' }, 1])
})

browserTest('an error that only saving finds stays until its field is edited', async (t) => {
  const onSuccess = (_data, form) => form.addError('name', 'Reserved.')
  const { page } = await formSite(t, formOf({ name, email: field.email() }), { call: { onSuccess, initial: { name: 'root', email: 'a@example.com' } } })
  await page.getByRole('button', { name: 'Save' }).click()
  await showsErrors(page, ['Reserved.'])
  await page.getByLabel('Name').focus()
  await page.getByLabel('Email').fill('')
  await page.keyboard.press('Tab')
  await showsErrors(page, ['Reserved.', required])
  await page.getByLabel('Name').fill('bob')
  t.ok(await showsErrors(page, [required]))
})

browserTest('a check sends no file, and leaves the chosen one in place', async (t) => {
  const site = await formSite(t, formOf({ name, scan: field.file() }), { before: (app) => app.register(multipart) })
  const { page } = site
  const sizes = []
  site.app.server.on('request', ({ method, headers }) => method === 'POST' && sizes.push(Number(headers['content-length'])))
  await page.getByLabel('Scan').setInputFiles({ name: 'scan.txt', mimeType: 'text/plain', buffer: Buffer.alloc(100000, 'x') })
  await page.getByLabel('Name').fill('ann')
  await page.keyboard.press('Tab')
  await showsErrors(page, [taken])
  await page.getByLabel('Name').fill('bob')
  await showsErrors(page, [])
  t.equal((await site.save()).scan.size, 100000)
  t.equal(sizes.filter((size) => size > 5000).length, 1)
})

browserTest('a row that the page added is checked, and a theme marks its control', async (t) => {
  const { page } = await formSite(t, formOf({ guests: field.collection(name) }, { theme: 'bootstrap5' }))
  for (const text of ['bob', 'ann']) {
    await page.getByRole('button', { name: 'Add' }).click()
    await page.keyboard.type(text)
  }
  await page.getByRole('button', { name: 'Remove' }).first().click()
  await page.getByText(taken).waitFor()
  t.equal(await page.locator('input.is-invalid').inputValue(), 'ann')
})

browserTest('with JavaScript off a live form is an ordinary one', async (t) => {
  const site = await formSite(t, formOf({ name }), { context: noScript })
  await site.page.getByLabel('Name').fill('ann')
  await site.page.keyboard.press('Enter')
  await showsErrors(site.page, [taken])
  await site.page.getByLabel('Name').fill('bob')
  t.strictSame(await site.save(), { name: 'bob' })
})

browserTest('only a page with a live form loads the script for them', async (t) => {
  const { origin } = await formSite(t, signUp)
  const page = await newPage(t)
  const scripts = []
  page.on('request', (request) => request.resourceType() === 'script' && scripts.push(request.url().split('/').at(-1)))
  await page.goto(`${origin}/done`)
  await page.waitForFunction('customElements.get("turbo-live-form")')
  t.strictSame(scripts.toSorted(), ['page.js', 'turbo.js'])
  await page.evaluate('Turbo.visit("/")')
  t.ok(await until(() => scripts.includes('forms.js')))
})
