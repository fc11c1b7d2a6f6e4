import { defineForm, field, html } from 'fastify-turbo'
import i18next from 'i18next'
import t from 'tap'
import { z } from 'zod'
import { byId, elements, formApp, post } from '../support.js'

const shout = (text) => `${text.toUpperCase()}!`
const render = (fields, options) => defineForm({ name: 'f', fields }).create({ translate: shout, ...options }).render()
const textsOf = (markup, wanted) => elements(markup).filter(({ tag }) => tag === wanted).map(({ text }) => text)

t.test("i18next translates a form into each request's language", async (t) => {
  const library = i18next.createInstance()
  await library.init({
    fallbackLng: 'en',
    resources: {
      de: { translation: { 'First name': 'Vorname', help: { name: 'Wie im Pass' }, Small: 'Klein', Save: 'Speichern' } },
      fr: { translation: { 'First name': 'Prénom', help: { name: 'Comme sur le passeport' }, Small: 'Petit' } }
    }
  })
  const definition = defineForm({
    name: 'f',
    fields: { firstName: field.text({ help: 'help.name' }), size: field.choice({ choices: { s: 'Small' } }), save: field.submit() }
  })
  const urls = new Set()
  const translate = (text, { request, locale }) => urls.add(request.url) && library.t(text, { lng: locale })
  const app = await formApp(t, definition, { forms: { locale: (request) => request.headers['accept-language'], translate } })
  const textsFor = async (language) => {
    const { body } = await app.inject({ url: '/', headers: { 'accept-language': language } })
    return [textsOf(body, 'label')[0], byId(body, 'f_firstName-help').text, byId(body, 'f_size').text, byId(body, 'f_save').text]
  }
  t.strictSame(await Promise.all(['de-AT,en;q=0.5', 'fr_CA', '*'].map(textsFor)), [
    ['Vorname', 'Wie im Pass', 'Klein', 'Speichern'],
    ['Prénom', 'Comme sur le passeport', 'Petit', 'Save'],
    ['First name', 'help.name', 'Small', 'Save']
  ])
  await post(app, { 'f[firstName]': 'Small', 'f[size]': 's' }, { headers: { 'accept-language': 'de' } })
  t.strictSame(app.saved, [{ firstName: 'Small', size: 's' }], 'values are not translated')
  t.strictSame([...urls], ['/'])
})

t.test('each text of a definition is translated once', async (t) => {
  const page = render({
    note: field.text({ label: false, attr: { placeholder: 'Short', title: 'Tip', name: 'kept' } }),
    pin: field.repeated(field.password()),
    mail: field.repeated(field.email(), { label: 'Mail', repeatLabel: 'Once more' }),
    tags: field.collection(field.text(), { add: 'More', remove: 'Less', min: 1, move: true }),
    month: field.month(),
    go: field.submit({ label: 'Send', attr: { aria: { label: 'Send it' } } })
  })
  t.has(byId(page, 'f_note').attr, { placeholder: 'SHORT!', title: 'TIP!', 'aria-label': 'NOTE!', name: 'kept' })
  t.strictSame(textsOf(page, 'label'), ['PIN!', 'PIN! (again)', 'MAIL!', 'ONCE MORE!', 'MONTH!'])
  t.strictSame(textsOf(page, 'button'), ['Move up', 'Move down', 'LESS!', 'MORE!', 'SEND!'])
  t.strictSame([textsOf(page, 'legend'), byId(page, 'f_tags_0').attr['aria-label']], [['TAGS!'], 'TAGS!'])
  t.strictSame([byId(page, 'f_month').attr.placeholder, byId(page, 'f_go').attr['aria-label']], ['YYYY-MM!', 'SEND IT!'])
})

t.test("a schema's titles, descriptions and choices are translated", async (t) => {
  const schema = z.object({ kind: z.enum(['paper']).meta({ title: 'Edition', description: 'As sold' }) })
  const page = defineForm({ name: 'f', schema, translate: shout }).create().render()
  t.strictSame([...textsOf(page, 'label'), byId(page, 'f_kind-help').text, byId(page, 'f_kind').text], ['EDITION!', 'AS SOLD!', 'PAPER!'])
})

t.test('choices, their groups and their placeholder are translated, and stored values are not', async (t) => {
  const choices = ['s', { label: 'Big', choices: [{ value: 9, label: 'Huge' }] }]
  const page = render({ size: field.choice({ choices, placeholder: 'Pick' }) }, { initial: { size: 'gone' } })
  t.strictSame(textsOf(page, 'option'), ['PICK!', 'S!', 'HUGE!', 'gone'])
  t.equal(elements(page).find(({ tag }) => tag === 'optgroup').attr.label, 'BIG!')
  const radios = render({ size: field.choice({ choices, expanded: true }) })
  t.strictSame([textsOf(radios, 'legend'), textsOf(radios, 'label').map((text) => text.trim())], [['SIZE!', 'BIG!'], ['S!', 'HUGE!']])
  t.strictSame(textsOf(render({ x: field.country({ only: ['DE'], placeholder: 'Pick' }) }, { locale: 'fr' }), 'option'), ['PICK!', 'Allemagne'])
})

t.test("records are users' data and are not translated, unlike what a function gives as a label or a choice", async (t) => {
  const people = [{ id: 1, name: 'Ada' }]
  const records = { choiceValue: ({ id }) => id, choiceLabel: ({ name }) => name, placeholder: 'Pick' }
  const fields = {
    owner: field.choice({ choices: people, ...records }),
    size: field.choice({ label: async () => 'How big', help: () => 'Roughly', choices: async () => ['s'] }),
    helper: field.lookup({ search: () => people, find: () => people[0], ...records })
  }
  const seen = new Set()
  const translate = (text) => seen.add(text) && shout(text)
  const page = (await defineForm({ name: 'f', fields }).create({ translate, initial: { helper: people[0] } })).render()
  t.strictSame([byId(page, 'f_owner').text, byId(page, 'f_size').text, byId(page, 'f_helper').attr.placeholder], ['PICK!Ada', 'S!', 'PICK!'])
  t.strictSame([...seen].sort(), ['Helper', 'How big', 'Owner', 'Pick', 'Roughly', 's'])
})

t.test('markup, and what a template passes, are left as they are', async (t) => {
  const form = defineForm({ fields: { a: field.text({ label: html`<b>Bold</b>` }), b: field.text({ attr: { placeholder: 'Own' } }) } })
    .create({ translate: shout })
  t.match(String(form.label('a')), '<b>Bold</b>')
  t.notMatch(String(form.row('b', { label: 'Given', help: 'Given', attr: { placeholder: 'Given' } })), '!')
})

t.test('a message names the translated label, and is not translated itself', async (t) => {
  const fields = { a: field.text({ messages: { required: 'Fill in {label}' } }), b: field.text({ validate: (text) => `No ${text}` }) }
  const form = await defineForm({ fields }).create({ translate: shout }).submit({ b: 'typed' })
  t.strictSame(form.errors, { a: ['Fill in A!'], b: ['No typed'] })
})

t.test('a translation stays text', async (t) => {
  const fields = {
    a: field.text({ help: 'Help', attr: { placeholder: 'Hint' } }),
    b: field.choice({ choices: [{ label: 'Group', choices: ['x'] }] }),
    c: field.collection(field.text(), { add: 'More' }),
    d: field.submit()
  }
  for (const translate of [() => '"><img src=x>', () => html`"><img src=x>`]) {
    const page = render(fields, { translate })
    t.notMatch(String(page), '<img')
    t.equal(byId(page, 'f_d').text, '"><img src=x>')
  }
})

t.test('no translation leaves the text, and a wrong one is explained', async (t) => {
  const labelBy = (translate) => textsOf(render({ title: field.text() }, { translate }), 'label')[0]
  t.strictSame([undefined, null, ''].map((nothing) => labelBy(() => nothing)), ['Title', 'Title', 'Title'])
  t.throws(() => labelBy(async () => { throw new Error('Late') }), { name: 'TypeError', message: /translate cannot be async; load/ })
  t.throws(() => labelBy(() => ({})), { name: 'TypeError', message: /translate must give text.*an object/ })
  t.throws(() => defineForm({ translate: i18next }), { name: 'TypeError', message: /translate option is a function/ })
})
