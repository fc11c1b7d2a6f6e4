import { defineForm, field, html } from 'fastify-turbo'
import t from 'tap'
import { turboApp } from '../../support/app.js'
import { byId, elements, formApp, post, submitOne, titleForm } from './support.js'

const profile = defineForm({
  name: 'p',
  fields: {
    postalAddress: field.text({ maxLength: 9, help: 'Where <you> live', attr: { class: 'wide' } }),
    name: field.text({ label: false }),
    secret: field.password({ required: false }),
    photo: field.file({ required: false }),
    save: field.submit()
  }
})
const labelFor = (page, id) => elements(page).find(({ attr }) => attr.for === id)

t.test('a form carries its constraints, labels and encoding', async (t) => {
  const page = profile.create().render({ action: '/a?b="', novalidate: true })
  t.has(byId(page, 'p-form').attr, { method: 'post', action: '/a?b="', enctype: 'multipart/form-data', novalidate: '' })
  t.has(byId(page, 'p_postalAddress').attr, { name: 'p[postalAddress]', required: '', maxlength: '9', class: 'wide' })
  t.has(labelFor(page, 'p_postalAddress'), { text: 'Postal address', attr: { class: 'required' } })
  t.equal(labelFor(page, 'p_secret').attr.class, undefined)
  t.same([labelFor(page, 'p_name'), byId(page, 'p_name').attr['aria-label']], [undefined, 'Name'])
  t.equal(byId(page, 'p_postalAddress-help').text, 'Where <you> live')
})

t.test('errors are tied to their controls, and the first takes the focus', async (t) => {
  const page = (await profile.create().submit({})).render()
  t.has(byId(page, 'p_postalAddress').attr, { 'aria-invalid': 'true', 'aria-describedby': 'p_postalAddress-help p_postalAddress-errors' })
  t.same(elements(page).filter(({ attr }) => 'autofocus' in attr).map(({ attr }) => attr.id), ['p_postalAddress'])
})

t.test('the error of a hidden field names it', async (t) => {
  t.equal(byId((await submitOne(field.hidden(), '')).render(), 'f_x-errors').text, 'X: This field is required.')
})

t.test('the error of a button is shown', async (t) => {
  const form = await submitOne(field.submit(), '')
  form.addError('x', 'Only an editor can publish.')
  t.equal(byId(form.render(), 'f_x-errors').text, 'Only an editor can publish.')
})

t.test('what was typed comes back exactly, as text, but a password never does', async (t) => {
  const typed = '\n "><script>&amp;</textarea> '
  for (const theme of ['plain', 'bootstrap5']) {
    t.equal(byId((await submitOne(field.textarea(), typed, { theme })).render(), 'f_x').text, typed)
    const page = (await profile.create({ theme, initial: { secret: 'hunter1' } }).submit({ name: typed, secret: 'hunter2' })).render()
    t.equal(byId(page, 'p_name').attr.value, typed)
    t.notMatch(String(page), /hunter|<script/)
  }
})

t.test('a template draws piece by piece, and the rest comes once', async (t) => {
  const app = await formApp(t, profile, {
    templates: {
      'form.eta': `<header><%~ it.form.errors('name') %></header><%~ it.form.start({ name: 'q' }) %><%~ it.form.errors() %>
        <%~ it.form.label('name', { label: 'Who' }) %><%~ it.form.widget('name', { attr: { size: 3 } }) %><%~ it.form.errors('name') %>
        <output><%= it.form.errors.name[0] %></output><%~ it.form.row('save') %><%~ it.form.rest() %><%~ it.form.end() %>`
    }
  })
  const page = elements((await post(app, 'p[name]=')).body)
  t.same(page.map(({ attr }) => attr.name).filter(Boolean), ['q[_form]', 'q[name]', 'q[save]', 'q[postalAddress]', 'q[secret]', 'q[photo]'])
  t.same(page.filter(({ tag }) => tag === 'header' || tag === 'output').map(({ text }) => text), Array(2).fill('This field is required.'))
})

t.test('errors that a template passes over are still shown, and form.errors is plain data afterwards', async (t) => {
  const form = await titleForm.create().submit({})
  form.addError('Locked.')
  t.match(`${form.start()}${form.widget('title')}${form.end()}`, /Locked\..*required\./)
  t.strictSame(form.errors, { '': ['Locked.'], title: ['This field is required.'] })
})

t.test('pieces of a theme are overridden for the app and for one form', async (t) => {
  const row = (name) => (piece, base) => html`<div id="${name}">${base(piece)}</div>`
  const app = await turboApp(t, { forms: { theme: { extends: 'bootstrap5', row: row('app') } } })
  t.match(String(app.createForm(titleForm).render({ theme: { row: row('one') } })), /"one"><div id="app">.*form-control/)
  t.notMatch(String(app.createForm(titleForm, { theme: 'plain' }).render()), /"app"|form-control/)
  t.throws(() => titleForm.create({ theme: { row: () => '<div>' } }).render(), /must give html/)
})

t.test('messages are replaced for the app, a call or a field', async (t) => {
  const app = await turboApp(t, { forms: { messages: { required: '{label} fehlt.' } } })
  t.same((await app.createForm(titleForm).submit({})).errors.title, ['Title fehlt.'])
  const messages = { required: ({ locale }) => `in ${locale}` }
  t.same((await app.createForm(titleForm, { locale: 'fr', messages }).submit({})).errors.title, ['in fr'])
  t.same((await submitOne(field.integer({ max: 3, messages: { max: '≤ {max}' } }), '4')).errors.x, ['≤ 3'])
})
