// The manual's example of each engine, with a live source and a refused form, runs in test/docs/templates.test.js.
import cookie from '@fastify/cookie'
import csrf from '@fastify/csrf-protection'
import view from '@fastify/view'
import { createElement } from '@kitajs/html'
import { jsx, jsxs } from '@kitajs/html/jsx-runtime'
import ejs from 'ejs'
import turbo, { createHelpers, defineForm, field, html, partial, raw, stream } from 'fastify-turbo'
import handlebars from 'handlebars'
import nunjucks from 'nunjucks'
import t from 'tap'
import { bareApp, folder, turboApp } from '../../support/app.js'
import { elements, submit } from '../../support/replies.js'
import { signedListsIn, trade } from '../../support/token-route.js'

const taskForm = defineForm({ name: 'task', fields: { title: field.text() } })
const engines = { handlebars, nunjucks, ejs }

/** An app whose `/` shows a template's source, through @fastify/view. */
async function appOf (t, engine, { viewOptions, ...options } = {}) {
  const app = bareApp(t)
  await app.register(cookie).register(csrf)
  await app.register(view, { engine: { [engine]: engines[engine] }, ...viewOptions }).register(turbo, options)
  app.get('/', { config: { name: 'home' } }, async (request, reply) => {
    const form = await request.form(taskForm)
    form.addError('title', 'No <b>.')
    return reply.view({ raw: request.query.source }, { text: '<"', topic: ['board', 7], deep: [{ form }], form })
  })
  return { app, show: async (source, headers) => (await app.inject({ url: '/', query: { source }, headers })).body }
}

/** What is printed, and how Handlebars, Nunjucks and EJS ask for it. */
const calls = [
  [/^<script[^>]*turbo\.js.*page\.js[^>]*><\/script>$/, '{{{turbo.turboScripts}}}', '{{ turbo.turboScripts() | safe }}', '<%- turbo.turboScripts() %>'],
  [/^<meta[^>]*><script[^>]*page\.js" nonce="n"/, '{{{turbo.turboScripts turbo=false nonce="n"}}}', "{{ turbo.turboScripts(turbo=false, nonce='n') | safe }}", "<%- turbo.turboScripts({ turbo: false, nonce: 'n' }) %>"],
  [/^<meta name="turbo-refresh-method" content="morph">$/, '{{{turbo.turboMeta refreshMethod="morph"}}}', "{{ turbo.turboMeta({ refreshMethod: 'morph' }) | safe }}", "<%- turbo.turboMeta({ refreshMethod: 'morph' }) %>"],
  [/^task_7 edit_task_7$/, '{{turbo.domId "task" 7}} {{turbo.domId "task" 7 "edit"}}', "{{ turbo.domId('task', 7) }} {{ turbo.domId('task', 7, 'edit') }}", "<%= turbo.domId('task', 7) %> <%= turbo.domId('task', 7, 'edit') %>"],
  [/^\/ \/\?q=%3C%22$/, '{{turbo.path "home"}} {{{turbo.path "home" q=text}}}', "{{ turbo.path('home') }} {{ turbo.path('home', q=text) }}", "<%= turbo.path('home') %> <%= turbo.path('home', { q: text }) %>"],
  [/^&lt;f$/, '{{turbo.requestedFrame}}', '{{ turbo.requestedFrame() }}', '<%= turbo.requestedFrame() %>'],
  [/^"\\u003c\\""$/, '{{{turbo.json text}}}', '{{ turbo.json(text) | safe }}', '<%- turbo.json(text) %>'],
  [/^\[&(quot|#34);board&(quot|#34);,7]$/, '{{turbo.json topic}}', '{{ turbo.json(topic) }}', '<%= turbo.json(topic) %>'],
  [/^<turbo-frame id="a">&lt;&quot;<\/turbo-frame>$/, '{{{turbo.turboFrame "a" text}}}', "{{ turbo.turboFrame('a', text) | safe }}", "<%- turbo.turboFrame('a', text) %>"],
  [/^<turbo-frame id="a"><i>&lt;&quot;<\/i><\/turbo-frame>$/, '{{#turbo.turboFrame "a"}}<i>{{text}}</i>{{/turbo.turboFrame}}', "{% call turbo.turboFrame('a') %}<i>{{ text }}</i>{% endcall %}"],
  [/^<turbo-stream action="update" target="a" method="morph"><template>&lt;&quot;</, '{{{turbo.stream.update "a" text morph=true}}}', "{{ turbo.stream.update('a', text, morph=true) | safe }}", "<%- turbo.stream.update('a', text, { morph: true }) %>"],
  [/^<turbo-stream action="append" target="a"><template><i>&lt;&quot;<\/i>/, '{{#turbo.stream.append "a"}}<i>{{text}}</i>{{/turbo.stream.append}}', "{% call turbo.stream.append('a') %}<i>{{ text }}</i>{% endcall %}"],
  [/^<meta name="csrf-token" content=".+">$/, '{{{turbo.csrfMeta}}}', '{{ turbo.csrfMeta() | safe }}', '<%- turbo.csrfMeta() %>'],
  [/^<form .*data-csrf.*No &lt;b&gt;\..*<\/form>$/s, '{{{form.render}}}', '{{ form.render() | safe }}', '<%- form.render() %>'],
  [/^task-form false <.*No &lt;b&gt;\./s, '{{form.id}} {{form.valid}} {{{form.errorList "title"}}}', "{{ form.id }} {{ form.valid }} {{ form.errorList('title') | safe }}", "<%= form.id %> <%= form.valid %> <%- form.errorList('title') %>"],
  [/^No &lt;b&gt;\.$/, '{{#each form.errors.title}}{{this}}{{/each}}', undefined, '<%= form.errors.title %>'],
  [/^<label.*>&lt;&quot;<\/label>$/, '{{#each deep}}{{{form.label "title" label=../text}}}{{/each}}', "{{ deep[0].form.label('title', label=text) | safe }}", "<%- deep[0].form.label('title', { label: text }) %>"]
]

for (const [index, engine] of Object.keys(engines).entries()) {
  t.test(`a page in ${engine} calls helpers and forms with arguments and options, and text stays text`, async (t) => {
    const { show } = await appOf(t, engine)
    for (const [printed, ...sources] of calls.filter((call) => call[index + 1])) {
      t.match(await show(sources[index], { 'turbo-frame': '<f' }), printed, sources[index])
    }
  })

  t.test(`a live source in ${engine} is signed for its own visitor`, async (t) => {
    const { app, show } = await appOf(t, engine, { identify: async (request) => request.headers.user })
    const source = ['{{{turbo.turboStreamFrom topic hub="default"}}}', "{{ turbo.turboStreamFrom(topic, hub='default') | safe }}", '<%- turbo.turboStreamFrom(topic) %>'][index]
    const lists = signedListsIn(await show(source, { user: 'ann' }))
    t.strictSame((await trade(app, lists, { headers: { user: 'ann' } })).claims.mercure.subscribe, ['board/7'])
    t.notOk((await trade(app, lists, { headers: { user: 'bob' } })).claims?.mercure.subscribe.length)
  })

  t.test(`in ${engine}, a turbo in the app's defaultContext stays its own`, async (t) => {
    const { show } = await appOf(t, engine, { viewOptions: { defaultContext: { turbo: 'V8' } } })
    t.equal(await show(engine === 'ejs' ? '<%= turbo %>' : '{{ turbo }}'), 'V8')
  })
}

t.test('the global layout and the partials of Handlebars have the helpers', async (t) => {
  const root = folder(t, { 'layout.hbs': '{{turbo.requestedFrame}} {{{body}}}', 'row.hbs': '{{turbo.requestedFrame}}' })
  const { app, show } = await appOf(t, 'handlebars', { viewOptions: { root, layout: 'layout.hbs', options: { partials: { row: 'row.hbs' } } } })
  t.equal(await show('{{> row}}', { 'turbo-frame': 'f' }), 'f f')
  t.equal(await app.turbo.renderPage('row'), ' ')
})

t.test('Handlebars with data variables still takes a list as its data', async (t) => {
  const app = bareApp(t)
  await app.register(view, { engine: { handlebars }, options: { useDataVariables: true } }).register(turbo)
  app.get('/', (_request, reply) => reply.view({ raw: '{{#each this}}{{this}}{{/each}}' }, ['a', 'b']))
  t.equal((await app.inject('/')).body, 'ab')
})

t.test("data that looks like the named arguments of one engine is only data in another engine's call", async (t) => {
  const { render } = createHelpers({ render: (source, data) => ejs.render(source, data) })
  for (const value of [{ name: 'a', loc: 1, hash: { b: 2 } }, { __keywords: true }, { __keywords: true, caller: '<b>' }]) {
    for (const source of ['<%- turbo.json(value) %>', '<%- (0, turbo.json)(value) %>']) {
      t.strictSame(JSON.parse(await render(source, { value })), value)
    }
  }
})

t.test('in @kitajs/html, markup from a helper or a form is a child, alone or among others', async (t) => {
  const app = await turboApp(t)
  app.get('/', async (request, reply) => {
    const form = await request.form(taskForm)
    for (const markup of [reply.locals.turbo.turboFrame('a', '<'), reply.locals.turbo.stream.remove('a'), form.label('title'), app.createForm(taskForm).render()]) {
      t.match(String(markup), /^<\w/)
      t.equal(createElement('p', null, markup), `<p>${markup}</p>`)
      t.equal(jsx('p', { children: markup }), `<p>${markup}</p>`)
      t.equal(jsxs('p', { children: ['a', [markup], markup] }), `<p>a${markup}${markup}</p>`)
      t.equal(await jsxs('p', { children: [Promise.resolve('a'), markup] }), `<p>a${markup}</p>`)
    }
    return 'done'
  })
  t.equal((await app.inject('/')).body, 'done')
})

t.test("a stream from reply.locals.turbo is sent as any other, and a template's stream renders its partial", async (t) => {
  const sources = { row: '<li>{{id}}</li>', added: '{{{turbo.stream.append "b" (turbo.partial "row" id=2)}}}' }
  const app = await turboApp(t, { render: (name, data) => handlebars.compile(sources[name])(data) })
  app.post('/', (_request, reply) => reply.turboStream([reply.locals.turbo.stream.append('a', partial('row', { id: 1 })), partial('added')]))
  t.match(elements((await submit(app, '/')).body), [{ target: 'a', inner: '<li>1</li>' }, { target: 'b', inner: '<li>2</li>' }])
})

t.test('markup that can be a JSX child is still markup everywhere else', async (t) => {
  const app = await turboApp(t, { render: (_name, { turbo }) => createElement('li', null, turbo.turboFrame('f', raw(createElement('b', { safe: true }, '<')))) })
  const label = () => app.createForm(taskForm).label('title')
  const text = String(label())
  app.post('/', (_request, reply) => reply.turboStream([stream.append('a', label()), stream.append('a', [label()]), stream.append('a', partial('row'))]))
  app.get('/', (_request, reply) => reply.handleForm(taskForm, { render: (_data, form) => form.label('title') }))
  app.get('/jsx', (_request, reply) => reply.handleForm(taskForm, { render: (_data, form) => createElement('p', null, form.label('title')) }))

  t.equal(String(html`${label()}${[[label()]].flat(Infinity)}${[1].flatMap(label)}${[].concat(label())}`), text.repeat(4))
  t.strictSame(elements((await submit(app, '/')).body).map(({ inner }) => inner), [text, text, '<li><turbo-frame id="f"><b>&lt;</b></turbo-frame></li>'])
  t.equal((await app.inject('/')).body, text)
  t.equal((await app.inject('/jsx')).body, `<p>${text}</p>`)
  t.throws(() => JSON.stringify(label()), /Markup is not JSON/)
})
