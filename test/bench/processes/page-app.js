// What an app serves most: a list, a live list and a form. Written by hand, it never loads the plugin.
import { fileURLToPath } from 'node:url'
import Fastify from 'fastify'
import { personFields } from '../harness/person.js'

const viewsOf = (side) => fileURLToPath(new URL(`../views/pages/${side}`, import.meta.url))
const tasks = Array.from({ length: 25 }, (_, index) => ({ id: index + 1, title: `Write & ship part ${index + 1}`, done: index % 3 === 0 }))

async function withPlugin (app) {
  const { default: turbo, defineForm, field } = await import('fastify-turbo')
  await app.register(turbo, { views: viewsOf('plugin'), identify: (request) => request.headers['x-user'] })
  const fields = Object.fromEntries(personFields.map(({ name }) => [name, field.text({ maxLength: 80 })]))
  const personForm = defineForm({ name: 'person', fields: { ...fields, save: field.submit() } })

  app.get('/tasks', (_request, reply) => reply.view('tasks', { tasks }))
  app.get('/live', (_request, reply) => reply.view('live', { tasks }))
  app.all('/person', (_request, reply) => reply.handleForm(personForm, { view: 'person', onSuccess: () => '/tasks' }))
}

/** `live` is the markup of the scripts and of the source, which this side prints as it is and never signs. */
async function byHand (app, live) {
  const [{ default: view }, { Eta }, { default: qs }, { z }] = await Promise.all(['@fastify/view', 'eta', 'qs', 'zod'].map((name) => import(name)))
  await app.register(view, { engine: { eta: new Eta() }, root: viewsOf('hand') })
  app.addContentTypeParser('application/x-www-form-urlencoded', { parseAs: 'string' }, (_request, body, done) => done(null, qs.parse(body)))
  const text = z.string().trim().min(1, 'This field is required.').max(80)
  const person = z.object(Object.fromEntries(personFields.map(({ name }) => [name, text])))

  app.get('/tasks', (_request, reply) => reply.view('tasks', { tasks }))
  app.get('/live', (_request, reply) => reply.view('live', { tasks, scripts: live.scripts, source: live.source }))
  app.get('/person', (_request, reply) => reply.view('person', { fields: personFields, values: {}, errors: {} }))
  app.post('/person', (request, reply) => {
    const values = request.body.person
    const { error } = person.safeParse(values)
    if (!error) return reply.redirect('/tasks', 303)
    const errors = Object.fromEntries(error.issues.map(({ path, message }) => [path[0], message]))
    return reply.code(422).view('person', { fields: personFields, values, errors, action: request.url })
  })
}

export default async function ({ plugin, live }) {
  const app = Fastify()
  await (plugin ? withPlugin(app) : byHand(app, live))
  return { origin: await app.listen({ host: '127.0.0.1', port: 0 }) }
}
