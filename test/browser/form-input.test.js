// What a browser does to a value before the server sees it, and to rows.
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { defineForm, field, stream } from 'fastify-turbo'
import { listen, turboApp, until } from '../support/app.js'
import { browserTest, newPage } from '../support/browser.js'
import { inEveryBrowser } from '../support/browsers/every-browser.js'

const read = (path) => readFileSync(createRequire(import.meta.url).resolve(path), 'utf8')
const templates = {
  'page.eta': `<!doctype html><html lang="en"><meta charset="utf-8"><title>Form</title><%~ turboScripts() %>
    <% if (it.theme === 'bootstrap5') { %><link rel="stylesheet" href="/bootstrap.css"><% } %>
    <main class="container"><h1>Form</h1><%~ it.form.render() %></main>`
}

/** Serves the edit page of a record. A save is answered with a stream that leaves the form as it is. */
async function serve (t, fields, record, theme) {
  const app = await turboApp(t, { templates, forms: { theme } })
  const definition = defineForm({ name: 'f', fields: { ...fields, save: field.submit() } })
  let saves = 0
  app.get('/bootstrap.css', (_request, reply) => reply.type('text/css').send(read('bootstrap/dist/css/bootstrap.min.css')))
  app.all('/', (_request, reply) => reply.handleForm(definition, {
    view: 'page',
    context: { theme },
    initial: record,
    onSuccess (_data, form) {
      form.applyTo(record)
      saves++
      return stream.remove('nothing')
    }
  }))
  async function saveBy (press) {
    const before = saves
    await press()
    await until(() => saves > before)
  }
  return { url: await listen(app), saveBy }
}

async function open (t, fields, record, { theme, ...browser } = {}) {
  const { url, saveBy } = await serve(t, fields, record, theme)
  const page = await newPage(t, url, browser)
  return { page, save: () => saveBy(() => page.click('#f_save')) }
}

async function typeInto (page, id, text) {
  await page.locator(`#f_${id}`).clear()
  await page.locator(`#f_${id}`).pressSequentially(text)
}

for (const javaScriptEnabled of [true, false]) {
  const mode = javaScriptEnabled ? 'Turbo' : 'JavaScript off'

  browserTest(`the browser neither alters nor blocks what the server takes, with ${mode}`, async (t) => {
    const record = { price: 1, odd: 12.345, native: 12.345, site: null, zip: null, shift: '23:30' }
    const { page, save } = await open(t, {
      price: field.money({ currency: 'EUR' }),
      odd: field.money(),
      native: field.money({ attr: { type: 'number' } }),
      site: field.url(),
      zip: field.text({ pattern: '\\d{5}' }),
      shift: field.time({ min: '22:00', max: '06:00' })
    }, record, { javaScriptEnabled })
    const typed = { price: '19,99', odd: '12.35', native: '12.35', site: 'example.com', zip: '12345 ' }
    for (const [id, text] of Object.entries(typed)) await typeInto(page, id, text)
    await page.fill('#f_shift', '05:00')
    await save()
    t.strictSame(record, { price: 19.99, odd: 12.35, native: 12.35, site: 'https://example.com', zip: '12345', shift: '05:00' })
  })

  browserTest(`rows are moved by their buttons, with ${mode}`, async (t) => {
    const record = { lines: ['A', 'B', 'C'].map((item, index) => ({ id: index + 1, item })) }
    const lines = field.collection(field.group({ item: field.text() }), { move: true, dropBlank: true })
    const { page, save } = await open(t, { lines }, record, { javaScriptEnabled })
    const itemsAre = (wanted) => page.locator('[data-collection-row]').nth(wanted.indexOf('C')).locator('[value=C]').waitFor()

    await page.getByRole('button', { name: 'Move up' }).last().click()
    await itemsAre('ACB')
    await page.locator('[data-collection-up][value="2"]:focus').waitFor()
    await page.keyboard.press('Space')
    await itemsAre('CAB')
    await page.getByRole('button', { name: 'Move down' }).first().click()
    await itemsAre('ACB')
    await page.getByRole('button', { name: 'Add' }).click()
    await page.locator('#f_lines_3_item').waitFor()
    await save()
    t.same(record.lines.map(({ id, item }) => id + item), ['1A', '3C', '2B'])
  })
}

browserTest('the page script sets aside what is stricter in the browser than on the server', async (t) => {
  const record = { faces: null, code: null, name: null, local: null, domain: null }
  const { page, save } = await open(t, {
    faces: field.text({ maxLength: 2 }),
    code: field.text({ pattern: /^[a-z]+$/ }),
    name: field.text({ maxLength: 4 }),
    local: field.email(),
    domain: field.email()
  }, record)
  const typed = { faces: '😀😀', code: ' ab', name: 'cafe\u0301', local: 'zoë.b@example.com', domain: 'a@bücher.example' }
  for (const [id, text] of Object.entries(typed)) await typeInto(page, id, text)
  await save()
  t.strictSame(record, { ...typed, code: 'ab', name: 'café' })

  await page.reload()
  await page.fill('#f_faces', 'too long')
  await page.click('#f_save')
  await page.getByText('Use at most 2 characters.').waitFor()
  t.equal(await page.inputValue('#f_faces'), 'too long', 'a paste is not cut short')
})

inEveryBrowser('a record is saved untouched, and then with text that the browser would have refused', async (t, openTab) => {
  const fields = {
    note: field.text(),
    at: field.datetime(),
    time: field.time(),
    shade: field.color(),
    size: field.choice({ choices: ['s', { value: 'm', disabled: true }] }),
    email: field.email({ required: false }),
    code: field.text({ pattern: /^[a-z]+$/, maxLength: 2 })
  }
  const stored = { note: 'a\r\nb', at: new Date('2026-03-04T10:00:05.250Z'), time: '09:05:00', shade: '#FFAA00', size: 'm', email: null, code: 'a' }
  const record = { ...stored }
  const { url, saveBy } = await serve(t, fields, record)
  const tab = await openTab(url)
  await saveBy(() => tab.click({ button: 'Save' }))
  t.strictSame(record, stored)
  await tab.fill('Email', 'zoë@bücher.example')
  await tab.fill('Code', ' ab')
  await saveBy(() => tab.click({ button: 'Save' }))
  t.strictSame(record, { ...stored, email: 'zoë@bücher.example', code: 'ab' })
})

browserTest('an email input still takes the caret by click and by Tab, and still checks plain text', async (t) => {
  const record = { name: 'a', email: 'zo@example.co' }
  const { page } = await open(t, { name: field.text(), email: field.email() }, record)
  await page.click('#f_email', { position: { x: 140, y: 8 } })
  await page.keyboard.type('m')
  t.equal(await page.inputValue('#f_email'), 'zo@example.com')
  await page.focus('#f_name')
  await page.keyboard.press('Tab')
  await page.keyboard.type('nobody')
  await page.keyboard.press('Tab')
  t.equal(await page.inputValue('#f_email:invalid'), 'nobody')

  await page.click('#f_email', { position: { x: 140, y: 8 } })
  await page.keyboard.type('ë@example.com')
  await page.keyboard.press('Enter')
  t.equal(await until(() => record.email !== 'zo@example.co' && record.email), 'nobodyë@example.com')
})

browserTest('a year of two digits in a date picker is an error', async (t) => {
  const { page } = await open(t, { due: field.date() }, {}, { locale: 'en-US' })
  await page.locator('#f_due').pressSequentially('030426')
  await page.click('#f_save')
  await page.getByText('Write the year with four digits').waitFor()
  t.match(await page.inputValue('#f_due'), /^0026-/)
})

browserTest('a row is removed and the page saved twice, and the collection says that it was edited', async (t) => {
  const record = { lines: ['A', 'B', 'C'].map((item, index) => ({ id: index + 1, item })) }
  const { page, save } = await open(t, { lines: field.collection(field.group({ item: field.text() })) }, record)
  const edited = page.locator('[data-collection][data-collection-edited]')
  t.equal(await edited.count(), 0)
  await page.getByRole('button', { name: 'Remove' }).first().click()
  t.equal(await edited.count(), 1)
  await save()
  await save()
  t.strictSame(record.lines, [{ id: 2, item: 'B' }, { id: 3, item: 'C' }])
})

for (const theme of ['plain', 'bootstrap5']) {
  browserTest(`axe finds no violation in the ${theme} theme, with rows in conflict`, async (t) => {
    const record = { note: 'one\ntwo', size: 'retired', lines: [{ id: 1, item: 'A', price: 1 }, { id: 2, item: 'B', price: 2 }] }
    const lines = field.collection(field.group({ item: field.text(), price: field.money({ currency: 'EUR' }) }), { move: true })
    const { page } = await open(t, { note: field.text(), size: field.choice({ choices: ['s'] }), lines }, record, { theme })
    record.lines = [record.lines[1], { id: 3, item: 'C', price: 3 }]
    await page.click('#f_save')
    await page.getByText('This list was changed').waitFor()
    await page.mouse.move(0, 0)
    await page.evaluate(read('axe-core/axe.min.js'))
    const { violations } = await page.evaluate(() => window.axe.run())
    t.same(violations.map(({ id, nodes }) => `${id}: ${nodes.map((node) => node.html)}`), [])
  })
}
