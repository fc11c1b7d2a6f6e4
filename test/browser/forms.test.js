import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import multipart from '@fastify/multipart'
import { defineForm, field, stream } from 'fastify-turbo'
import { listen, turboApp } from '../support/app.js'
import { browserTest, newPage } from '../support/browser.js'

const read = (path) => readFileSync(createRequire(import.meta.url).resolve(path), 'utf8')
const templates = {
  'page.eta': `<!doctype html><html lang="en"><head><meta charset="utf-8"><title>Form</title><%~ turboScripts() %>
    <% if (it.theme === 'bootstrap5') { %><link rel="stylesheet" href="/bootstrap.css"><% } %></head>
    <body><main class="container"><h1>Form</h1><%~ it.form.render() %></main></body></html>`
}

async function serve (t, definition, { theme, headers = {}, ...call } = {}) {
  const app = await turboApp(t, { templates, methodOverride: true, forms: { theme } })
  await app.register(multipart)
  const saved = []
  const requests = []
  app.get('/bootstrap.css', (_request, reply) => reply.type('text/css').send(read('bootstrap/dist/css/bootstrap.min.css')))
  app.get('/done', (_request, reply) => reply.type('text/html').send('<!doctype html><h1>Saved</h1>'))
  app.all('/', (request, reply) => {
    if (request.method !== 'GET') requests.push(`${request.method}${request.turbo.requestId ? ' by Turbo' : ''}`)
    const onSuccess = (data) => saved.push(data) && '/done'
    return reply.headers(headers).handleForm(definition, { view: 'page', context: { theme }, onSuccess, ...call })
  })
  return { url: await listen(app), saved, requests }
}

const press = (page, name, index = 0) => page.getByRole('button', { name, exact: true }).nth(index).click()
const focused = (page, id) => page.locator(`#${id}:focus`).waitFor()

const taskForm = defineForm({
  name: 'task',
  method: 'PUT',
  fields: {
    title: field.text({ validate: (title) => title === 'bad' && 'Choose a better title.' }),
    due: field.date(),
    size: field.choice({ choices: ['s', 'm'] }),
    steps: field.collection(field.group({ text: field.text(), tags: field.collection(field.text(), { add: 'Add tag', remove: 'Remove tag' }) })),
    photo: field.file({ required: false }),
    agree: field.checkbox({ mapped: false, required: true }),
    save: field.submit()
  }
})

for (const javaScriptEnabled of [true, false]) {
  browserTest(`a task is edited, refused, mended and saved with ${javaScriptEnabled ? 'Turbo' : 'JavaScript off'}`, async (t) => {
    const initial = { title: 'Old', due: '1978-05-28', size: 's', steps: [{ text: 'gone', tags: [] }, { text: 'kept', tags: [] }] }
    const { url, saved, requests } = await serve(t, taskForm, { initial, headers: { 'content-security-policy': "default-src 'self'" } })
    const page = await newPage(t, url, { javaScriptEnabled })
    const photo = { name: 'a.png', mimeType: 'image/png', buffer: Buffer.from('png') }

    await page.getByLabel('Title').fill('bad')
    await press(page, 'Remove')
    await page.locator('#task_steps_0_text').waitFor({ state: 'detached' })
    await press(page, 'Add')
    await focused(page, 'task_steps_2_text')
    await page.keyboard.type('<new>')
    await press(page, 'Add tag', 1)
    await page.locator('#task_steps_2_tags_0').fill('tag')
    t.equal(await page.locator('.field-errors').count(), 0)
    t.equal(requests.length, javaScriptEnabled ? 0 : 3)

    await page.getByLabel('Photo').setInputFiles(photo)
    await page.getByLabel('Agree').check()
    await press(page, 'Save')
    await page.getByText('Uploaded: a.png').waitFor()
    await focused(page, 'task_title')

    await page.getByLabel('Title').fill('Zoë')
    await page.getByLabel('Title').press('Enter')
    await page.getByText('Saved').waitFor()
    const [{ photo: file, ...data }] = saved
    t.strictSame(data, { ...initial, title: 'Zoë', steps: [{ text: 'kept', tags: [] }, { text: '<new>', tags: ['tag'] }] })
    t.equal(await file.text(), 'png')
    t.equal(requests.at(-1), javaScriptEnabled ? 'PUT by Turbo' : 'PUT')
  })
}

browserTest('a stream replaces just the form, and the server says why a full collection takes no row', async (t) => {
  const definition = defineForm({ fields: { tags: field.collection(field.text(), { max: 1 }) } })
  const { url } = await serve(t, definition, { render: (_data, form) => stream.replace(form.id, form.render()) })
  const page = await newPage(t, url)
  await page.evaluate(() => { document.querySelector('h1').textContent = 'Untouched' })
  await press(page, 'Add')
  await press(page, 'Add')
  await page.getByText('Use at most 1 row.').waitFor()
  t.same([await page.textContent('h1'), await page.getByRole('textbox').count()], ['Untouched', 1])
})

const choices = ['a', { label: 'More', choices: ['b', 'c'] }]
const simple = ['text', 'textarea', 'email', 'url', 'tel', 'search', 'hidden', 'color', 'number', 'integer', 'range', 'date', 'time', 'datetime']
const everyField = {
  ...Object.fromEntries(simple.map((type) => [type, field[type]()])),
  money: field.money({ currency: 'EUR', help: 'Before tax' }),
  select: field.choice({ choices }),
  several: field.choice({ choices, multiple: true, required: true }),
  radios: field.choice({ choices, expanded: true }),
  boxes: field.choice({ choices, expanded: true, multiple: true, required: true }),
  checkbox: field.checkbox({ required: true }),
  address: field.group({ city: field.text({ label: false }) }),
  tags: field.collection(field.text(), { min: 1 }),
  save: field.submit()
}

browserTest("the browser's own validation lets every kind of initial value through unchanged", async (t) => {
  const initial = {
    ...Object.fromEntries(simple.map((type) => [type, 'a\u00a0"b'])),
    ...{ textarea: 'a\n\nb', email: 'a@example.com', url: 'https://example.com', tel: '+1 2', color: '#0a0b0c', number: 1e-7, integer: -3 },
    ...{ range: 7, date: '0999-01-01', time: '10:00:07', datetime: new Date('2026-10-25T01:30:05.250Z'), money: 19.9, select: 'b' },
    ...{ several: ['a', 'c'], radios: 'c', boxes: ['b'], checkbox: true, address: { city: 'Lyon' }, tags: ['x'] }
  }
  const { url, saved } = await serve(t, defineForm({ timeZone: 'Europe/Paris', fields: everyField }), { initial })
  const page = await newPage(t, url)
  await press(page, 'Save')
  await page.getByText('Saved').waitFor()
  t.strictSame(saved, [initial])
})

for (const theme of ['plain', 'bootstrap5']) {
  browserTest(`axe finds no violation in the ${theme} theme, with errors showing`, async (t) => {
    const fields = { password: field.repeated(field.password()), file: field.file(), ...everyField }
    const render = (_data, form) => { if (form.submitted) form.addError('Nothing was saved.') }
    const { url } = await serve(t, defineForm({ novalidate: true, fields }), { theme, render })
    const page = await newPage(t, url)
    await press(page, 'Save')
    await page.getByText('Nothing was saved.').waitFor()
    await focused(page, 'form-errors')
    t.ok(await page.locator('[aria-invalid]').count() > 20)
    await page.mouse.move(0, 0)
    await page.evaluate(read('axe-core/axe.min.js'))
    const { violations } = await page.evaluate(() => window.axe.run())
    t.same(violations.map(({ id, nodes }) => `${id}: ${nodes.map((node) => node.html)}`), [])
  })
}
