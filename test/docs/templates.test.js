import { createElement, Fragment } from '@kitajs/html'
import { transformSync } from 'esbuild'
import turbo, { defineForm, field, partial, stream } from 'fastify-turbo'
import t from 'tap'
import { bareApp, folder } from '../support/app.js'
import { examples } from '../support/docs.js'
import { elements, submit } from '../support/replies.js'
import { signedListsIn, trade } from '../support/token-route.js'

const templates = examples('docs/templates.md')
const helpers = examples('docs/helpers.md')
const AsyncFunction = (async () => {}).constructor

function runJsx (name, { fastify }) {
  const { code } = transformSync(templates.source(name), { loader: 'jsx', jsxFactory: 'createElement', jsxFragment: 'Fragment' })
  return new AsyncFunction('fastify', 'turbo', 'createElement', 'Fragment', code)(fastify, turbo, createElement, Fragment)
}

const taskForm = defineForm({ name: 'task', fields: { title: field.text({ maxLength: 3 }) } })
const task = { id: 7, title: '<b>' }

for (const engine of ['handlebars', 'nunjucks', 'ejs', 'kitajs']) {
  t.test(`templates: a page in ${engine} is live and shows a form with its errors, and is a partial too`, async (t) => {
    const fastify = bareApp(t)
    const run = engine === 'kitajs' ? runJsx : templates.run
    await run(engine, { fastify, turbo, root: folder(t, templates.templates) })
    const handling = { view: 'edit', context: { task }, onSuccess: () => '/' }
    fastify.route({ method: ['GET', 'POST'], url: '/tasks/:id', config: { name: 'task' }, handler: (_request, reply) => reply.handleForm(taskForm, handling) })
    fastify.post('/row', (_request, reply) => reply.turboStream(stream.update('a', partial('edit', { task, form: taskForm.create() }))))

    const page = await fastify.inject('/tasks/7')
    const refused = await fastify.inject({ method: 'POST', url: '/tasks/7', headers: { 'content-type': 'application/x-www-form-urlencoded' }, body: 'task[title]="><i>' })
    const { inner } = elements((await submit(fastify, '/row')).body)[0]

    for (const markup of [page.body, refused.body, inner]) {
      t.match(elements(markup), [{ src: /turbo\.js$/ }, { src: /page\.js$/ }, { signed: String }, { id: 'task_7', target: '_top' }])
      t.match(markup, /<a href="\/tasks\/7">&lt;b(&gt;|>)<\/a>\s*<form .*>Name<.*<\/form>\s*<\/turbo-frame>/s)
      t.strictSame((await trade(fastify, signedListsIn(markup))).claims.mercure.subscribe, ['tasks'])
    }
    t.equal(refused.statusCode, 422)
    t.match(refused.body, 'value="&quot;&gt;&lt;i&gt;"')
    t.match(refused.body, /aria-invalid="true".*3 characters/s)
  })
}

t.test('helpers: a mail has its layout and absolute links', async (t) => {
  const scope = { fastify: bareApp(t), turbo, views: folder(t, helpers.templates), task, showTask: () => '' }
  t.strictSame(await helpers.run('mail', scope, '[mail, link]'), [
    '<!doctype html>\n<body><a href="https://example.com/tasks/7">&lt;b&gt;</a> is due\n</body>\n',
    'https://acme.example.com/tasks/7'
  ])
})
