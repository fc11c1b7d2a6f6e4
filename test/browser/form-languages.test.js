import multipart from '@fastify/multipart'
import { defineForm, field } from 'fastify-turbo'
import { violations } from '../support/axe.js'
import { browserTest } from '../support/browser.js'
import { errorsOn, formSite, showsErrors } from './live-forms/site.js'

const german = { Price: 'Preis', Starts: 'Beginn' }
const forms = {
  locale: ({ headers }) => headers['accept-language'],
  timeZone: ({ headers }) => headers['x-zone'],
  translate: (text, { locale }) => locale?.startsWith('de') ? german[text] ?? text : text
}
const inBerlin = { locale: 'de-DE', extraHTTPHeaders: { 'x-zone': 'Europe/Berlin' } }
const fields = { price: field.money(), starts: field.datetime(), save: field.submit() }
const initial = { price: 1234.5, starts: new Date('2026-07-01T10:00:00Z') }

for (const javaScriptEnabled of [true, false]) {
  browserTest(`a page is read in the language and zone that it was shown in, with JavaScript ${javaScriptEnabled ? 'on' : 'off'}`, async (t) => {
    const context = { ...inBerlin, javaScriptEnabled }
    const site = await formSite(t, defineForm({ name: 'f', live: true, fields }), { forms, context, call: { initial } })
    const { page } = site
    t.equal(await page.getByLabel('Beginn').inputValue(), '2026-07-01T12:00')
    await page.getByLabel('Preis').fill('1.500')
    await page.context().setExtraHTTPHeaders({ 'x-zone': 'Asia/Tokyo', 'accept-language': 'en-US' })
    t.strictSame(await site.save(), { price: 1500, starts: initial.starts })
  })
}

browserTest("a slow live check answers in the visitor's language, and leaves a kept file in place", async (t) => {
  const definition = defineForm({ name: 'f', live: true, novalidate: true, fields: { ...fields, scan: field.file() } })
  const site = await formSite(t, definition, { forms, context: inBerlin, call: { initial }, before: (app) => app.register(multipart) })
  const { page } = site
  await page.getByLabel('Scan').setInputFiles({ name: 'scan.txt', mimeType: 'text/plain', buffer: Buffer.from('the scan') })
  await page.getByLabel('Preis').fill('')
  await page.keyboard.press('Enter')
  await page.getByText('scan.txt').first().waitFor()
  const [required] = await errorsOn(page)
  t.match(required, /Feld/)

  const slow = site.hold()
  await page.getByLabel('Preis').fill('2,50')
  await slow.reached
  slow.release()
  await showsErrors(page, [])
  t.strictSame(await violations(page), [])
  const { price, scan } = await site.save()
  t.strictSame([price, await scan.text()], [2.5, 'the scan'])
})
