// One long list, twice: live with versions, and with Turbo's own stream source and nothing of ours in the page.
import { readFileSync } from 'node:fs'
import Fastify from 'fastify'
import turbo, { html } from 'fastify-turbo'

const turboScript = readFileSync(new URL(import.meta.resolve('@hotwired/turbo/dist/turbo.es2017-esm.js')))

const row = (attributes, { id, version }) => html`<li ${attributes}><a href="/tasks/${id}">Task ${id}</a> <b>${version}</b></li>`
const page = (head, source, rows) => html`<!doctype html><head>${head}</head><body>${source}<ul id="tasks">${rows}</ul></body>`

export default async function ({ rows }) {
  const tasksAt = (version) => Array.from({ length: rows }, (_, id) => ({ id, version }))
  const liveRow = ({ task, turbo }) => row(turbo.domAttributes('task', task), task)
  const plainRow = (task) => row(html`id="task_${task.id}"`, task)
  const livePage = ({ turbo }) =>
    page(turbo.turboScripts(), turbo.turboStreamFrom('board'), tasksAt(0).map((task) => liveRow({ task, turbo })))
  const plainPage = page(
    html`<script type="module" src="/turbo.js"></script>`,
    html`<turbo-stream-source src="/events"></turbo-stream-source>`,
    tasksAt(0).map(plainRow)
  )

  const app = Fastify()
  await app.register(turbo)
  const resource = app.turbo.resource({ name: 'task', topic: 'board', target: 'tasks', partial: liveRow, version: (task) => task.version })
  let events
  app.get('/live', (_request, reply) => reply.view(livePage))
  app.get('/plain', (_request, reply) => reply.type('text/html').send(String(plainPage)))
  app.get('/turbo.js', (_request, reply) => reply.type('text/javascript').send(turboScript))
  app.get('/events', (_request, reply) => {
    events = reply.hijack().raw.writeHead(200, { 'content-type': 'text/event-stream' })
    events.write(':\n')
  })

  const senders = {
    live: (task) => resource.updated(task),
    plain (task) {
      events.write(`data: <turbo-stream action="replace" target="task_${task.id}"><template>${plainRow(task)}</template></turbo-stream>\n\n`)
    }
  }
  return {
    origin: await app.listen({ host: '127.0.0.1', port: 0 }),
    areConnected: () => events !== undefined && app.mercure.subscribers.length === 1,
    /** Replaces every row of one of the pages, each with a stream of its own. */
    update: (name, version) => tasksAt(version).forEach((task) => senders[name](task))
  }
}
