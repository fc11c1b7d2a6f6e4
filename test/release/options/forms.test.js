// The plugin's options `forms` and `methodOverride`.
import cookie from '@fastify/cookie'
import csrf from '@fastify/csrf-protection'
import multipart from '@fastify/multipart'
import { defineForm, field, html } from 'fastify-turbo'
import t from 'tap'
import { turboApp } from '../../support/app.js'

const urlencoded = { 'content-type': 'application/x-www-form-urlencoded' }

/** An app with these `forms` options, and a function that posts to a form of these fields. */
async function formApp (t, forms, fields = { title: field.text() }) {
  const app = await turboApp(t, { forms })
  await app.register(multipart)
  const definition = defineForm({ name: 'f', fields })
  app.post('/', async (request) => {
    const { data, errors } = await request.form(definition)
    return { data, errors }
  })
  const post = (body, headers) =>
    app.inject({ method: 'POST', url: '/', body, headers: { ...typeof body === 'string' && urlencoded, ...headers } })
  return { post, markup: () => String(app.createForm(definition).render()) }
}

function upload (bytes) {
  const body = new FormData()
  body.append('f[photo]', new File(['x'.repeat(bytes)], 'photo.png', { type: 'image/png' }))
  return body
}

t.test('forms.theme is a name, or pieces over a theme', async (t) => {
  t.match((await formApp(t, { theme: 'plain' })).markup(), 'class="field"')
  t.match((await formApp(t, { theme: 'bootstrap5' })).markup(), 'form-control')

  const pieces = ['start', 'row', 'fieldset', 'label', 'widget', 'choice', 'help', 'errors', 'button', 'item']
  const marking = (name) => [name, (piece, base) => html`<!--${name}-->${base(piece)}`]
  const app = await turboApp(t, { forms: { theme: { extends: 'bootstrap5', ...Object.fromEntries(pieces.map(marking)) } } })
  const form = app.createForm(defineForm({
    fields: { tags: field.collection(field.text({ help: 'Short' })), size: field.choice({ choices: ['s'], expanded: true }) }
  }))
  const markup = String((await form.submit({ tags: ['a'] })).render())
  t.strictSame(pieces.filter((name) => !markup.includes(`<!--${name}-->`)), [])
  t.match(markup, 'form-control')
})

t.test('forms.messages takes every key of the release', async (t) => {
  const keys = [
    'required',
    'invalid',
    'minLength',
    'maxLength',
    'pattern',
    'controlCharacter',
    'email',
    'url',
    'color',
    'number',
    'integer',
    'tooManyDigits',
    'scale',
    'min',
    'max',
    'above',
    'below',
    'step',
    'date',
    'noSuchDate',
    'time',
    'datetime',
    'skippedTime',
    'repeatedTime',
    'earliest',
    'latest',
    'choice',
    'minChoices',
    'maxChoices',
    'fileSize',
    'fileType',
    'fileAgain',
    'mismatch',
    'minRows',
    'maxRows',
    'noNewRows',
    'repeatLabel',
    'addRow',
    'removeRow'
  ]
  const { post } = await formApp(t, { messages: Object.fromEntries(keys.map((key) => [key, `{label}: ${key}`])) })
  t.strictSame((await post('f[title]=')).json().errors, { title: ['Title: required'] })
})

t.test('forms.locale and forms.timeZone say how numbers and times are read', async (t) => {
  const { post } = await formApp(t, { locale: 'de', timeZone: 'Asia/Tokyo' }, { size: field.number(), at: field.datetime() })
  t.strictSame((await post('f[size]=1.234,5&f[at]=2026-01-02T09:00')).json().data, { size: 1234.5, at: '2026-01-02T00:00:00.000Z' })
})

t.test('forms.trustedOrigins admits another site', async (t) => {
  const { post } = await formApp(t, { trustedOrigins: ['https://shop.example'] })
  const statusFrom = async (origin) => (await post('f[title]=a', { origin, 'sec-fetch-site': 'cross-site' })).statusCode
  t.strictSame([await statusFrom('https://shop.example'), await statusFrom('https://other.example')], [200, 403])
})

t.test('forms.csrfToken makes the token', async (t) => {
  const app = await turboApp(t, { templates: { 'page.eta': '<%~ csrfMeta() %>' }, forms: { csrfToken: () => 'our-token' } })
  await app.register(cookie).register(csrf)
  app.get('/', (_request, reply) => reply.view('page'))
  t.match((await app.inject('/')).body, 'content="our-token"')
})

t.test('each of forms.limits bounds a submission', async (t) => {
  const fields = { tags: field.collection(field.text()), photo: field.file({ required: false }) }
  const cases = [
    [{ fields: 2 }, 'a=1&b=1&c=1'],
    [{ depth: 1 }, 'f[tags][0]=a'],
    [{ rows: 1 }, 'f[tags][0]=a&f[tags][1]=b'],
    [{ uploadSize: 500 }, upload(1000)]
  ]
  const unlimited = await formApp(t, {}, fields)
  for (const [limits, body] of cases) {
    const limited = await formApp(t, { limits }, fields)
    t.strictSame([(await unlimited.post(body)).statusCode, (await limited.post(body)).statusCode], [200, 413], JSON.stringify(limits))
  }

  const { post } = await formApp(t, { limits: { fileSize: 10 } }, fields)
  t.strictSame(Object.keys((await post(upload(10))).json().errors), [])
  t.strictSame(Object.keys((await post(upload(11))).json().errors), ['photo'])
})

t.test('methodOverride routes a POST by its _method', async (t) => {
  const app = await turboApp(t, { methodOverride: true })
  app.all('/', (request) => request.method)
  t.equal((await app.inject({ method: 'POST', url: '/', headers: urlencoded, body: '_method=DELETE' })).body, 'DELETE')
})
