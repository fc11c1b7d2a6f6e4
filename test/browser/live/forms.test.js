import { defineForm, field } from 'fastify-turbo'
import { browserTest } from '../../support/browser.js'
import { liveSite, shows } from './site.js'

const lines = field.collection(field.group({ item: field.text() }), { move: true })

/** A live page that edits `site.data.order`. */
async function orderSite (t, options) {
  const orderForm = defineForm({ name: 'order', fields: { title: field.text(), lines, save: field.submit() }, ...options })
  const order = { id: 1, version: 1, title: 'First', lines: [{ id: 1, item: 'A' }, { id: 2, item: 'B' }] }
  const edit = (reply, site) => reply.handleForm(orderForm, {
    initial: site.data.order,
    view: 'page',
    context: site.data,
    onSuccess (_data, form) {
      form.applyTo(site.data.order)
      site.data.stamp = 'saved'
      return '/'
    }
  })
  const routes = (app, site) => app.post('/', (_request, reply) => edit(reply, site))
  const site = await liveSite(t, { body: '<%~ it.form.render() %>', data: { order }, routes })
  site.answer = (_request, reply) => edit(reply, site)
  return site
}

const items = (page) => page.getByLabel('Item').evaluateAll((inputs) => inputs.map(({ value }) => value))

browserTest('a draft in a row is saved to its own record, though a refresh has brought other rows', async (t) => {
  const site = await orderSite(t)
  const page = await site.open()
  await page.getByLabel('Item').nth(1).fill('B, edited')
  site.data.order.lines.unshift({ id: 3, item: 'C' })
  await site.refresh(page)
  t.strictSame(await items(page), ['A', 'B, edited'])

  await page.getByRole('button', { name: 'Save' }).click()
  await shows(page, '#stamp', ['saved'])
  t.strictSame(site.data.order.lines.toSorted((a, b) => a.id - b.id), [{ id: 1, item: 'A' }, { id: 2, item: 'B, edited' }, { id: 3, item: 'C' }])
})

browserTest('rows that the user has added, moved or removed stay so', async (t) => {
  const site = await orderSite(t)
  const page = await site.open()
  await page.getByRole('button', { name: /down/i }).first().click()
  await page.getByRole('button', { name: /Add/ }).click()
  await site.refresh(page)
  t.strictSame(await items(page), ['B', 'A', ''])
})

browserTest("a refresh does not let a draft pass for one that was begun after someone else's save", async (t) => {
  const site = await orderSite(t, { version: 'version' })
  const page = await site.open()
  await page.getByLabel('Title').fill('Mine')
  Object.assign(site.data.order, { title: 'Theirs', version: 2 })
  await site.refresh(page)
  const [reply] = await Promise.all([page.waitForResponse((one) => one.request().method() === 'POST' && one.url() === `${site.origin}/`), page.keyboard.press('Enter')])
  t.strictSame([reply.status(), site.data.order.title], [422, 'Theirs'])
})
