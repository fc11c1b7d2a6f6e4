import { defineForm, field } from 'fastify-turbo'
import i18next from 'i18next'
import t from 'tap'
import { byId, elements, templates } from '../plugin/forms/support.js'
import { bareApp, folder } from '../support/app.js'
import { examples } from '../support/docs.js'

const guide = examples('docs/languages.md')
const taskForm = defineForm({ name: 'task', fields: { title: field.text(), dueDate: field.datetime(), save: field.submit() } })
const labelsIn = (markup) => elements(markup).filter(({ tag }) => tag === 'label').map(({ text }) => text)

t.test("forms follow the visitor's cookies and header, or the call", async (t) => {
  const fastify = bareApp(t)
  await guide.run('setup', { fastify, views: folder(t, templates) })
  const initial = { dueDate: new Date('2026-07-01T12:00Z') }
  fastify.get('/', (_request, reply) => reply.handleForm(taskForm, { view: 'form', initial }))
  const open = async (cookies) => (await fastify.inject({ url: '/', headers: { 'accept-language': 'de-CH,en;q=0.5' }, cookies })).body

  const page = await open({ zone: 'Europe/Zurich', language: '<script>' })
  t.strictSame([labelsIn(page), byId(page, 'task_dueDate').attr.value], [['Titel', 'Fällig am'], '2026-07-01T14:00'])
  t.strictSame(labelsIn(await open({ language: 'en_GB' })), ['Title', 'Due date'])

  const user = { locale: 'de', timeZone: 'Asia/Tokyo' }
  t.strictSame(labelsIn(await guide.run('no-request', { fastify, taskForm, user }, 'form.render()')), ['Titel', 'Fällig am'])

  i18next.addResourceBundle('de', 'translation', { 'Fill in {{label}}.': '{{label}} fehlt.' })
  const messages = await guide.run('own-message', { i18next }, 'messages')
  t.has((await fastify.createForm(taskForm, { locale: 'de', messages }).submit({})).errors, { title: ['Titel fehlt.'] })
})

t.test('a locale alone gives translated messages', async (t) => {
  t.strictSame(await guide.run('shipped', {}, 'form.errors'), { name: ['Utilisez au moins 2 caractères.'] })
})
