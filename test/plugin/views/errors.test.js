import view from '@fastify/view'
import { Eta } from 'eta'
import { Eta as Eta3 } from 'eta3'
import turbo, { createHelpers, partial, stream, TurboError } from 'fastify-turbo'
import t from 'tap'
import { bareApp, folder, turboApp, until } from '../../support/app.js'
import { submit } from '../../support/replies.js'

const inProduction = (t) => t.intercept(process, 'env', { value: { ...process.env, NODE_ENV: 'production' } })
const failure = (promise) => promise.then((markup) => { throw new Error(`It rendered: ${markup}`) }, (error) => error)
const placeIn = ({ message }) => /\n {2}in (.*)(?:\n {2}\d+ \| (.*))?/.exec(message)?.slice(1)

// Its error is made in a callback, so no template is on its stack.
const query = () => new Promise((_resolve, reject) => setImmediate(() => reject(new Error('No connection'))))

/** Each has one line that fails, which is marked with "HERE". */
const runtimeErrors = {
  'a printed value': '<p>\n<%= it.a.b %> HERE\n</p>',
  'a raw value': '<p>\n\n<%~ it.a.b; %> HERE',
  'a later line of a tag': '<%\n  const a = 1\n\n  const b = it.a.b // HERE\n  const c = 3\n%>\n<%= c %>',
  'a tag after one of many lines': '<% const a = [\n1,\n2] %>\n<%= `\n` %>\n<%= it.a.b %> HERE',
  'a later line of a printed value': '<%= [\n  1,\n  it.a.b // HERE\n] %>',
  'an else if': '<% if (it.no) { %>\n<%= 1 %>\n<% } else if (it.a.b) { %> HERE\n<% } %>',
  "a loop's second turn": '<% for (let a = { b: {} }; a.b.c !== 1; a = a.b) { %> HERE\n<%= 1 %>\n<% } %>',
  'a callback': '<% [1].forEach((n) => { %>\n<%= n.a.b %> HERE\n<% }) %>',
  'a switch': '<% switch (1) { %><% case 1: %>\n<%= it.a.b %> HERE\n<% } %>',
  "a helper's body": "<%~ turboFrame('a', () => { %>\n<%= it.a.b %> HERE\n<% }) %>",
  'trimmed whitespace': '<%_ const a = 1 _%>\n\n\n<%- const b = 2 -%>\n<%= it.a.b %> HERE',
  'text that repeats the code': 'it.a.b\n<%= "%>" %>\u2028\n<%= it.a.b %> HERE',
  'an object that has no text': '\n<%= {} %> HERE',
  'after an await': '<% await 1 %>\n<%= it.a.b %> HERE',
  'a promise that rejects': '<%= 1 %>\n<% const a = 1 %>\n<% const rows = await it.query() %> HERE\n<%= 2 %>',
  'a thrown string': "\n<% throw 'No' %> HERE",
  'a missing include': "\n<%~ include('nowhere') %> HERE"
}

const syntaxErrors = {
  'an unclosed tag': ['<p>\n<%= it.a HERE\n</p>', 'unclosed tag'],
  'an unclosed tag that awaits': ['<p>\n<%= await it.a HERE\n</p>', 'unclosed tag'],
  'a tag that runs on to the next': ['<p>\n<%= it.a HERE\n\n<%= it.b %>', 'a tag lacks its %>'],
  'an unclosed string': ["\n\n<%= 'a %> HERE", 'unclosed string'],
  'an unclosed comment': ['\n<% /* a %> HERE', 'unclosed comment'],
  'a wrong expression': ['<%= 1 %>\n<%= it..a %> HERE\n<%= 2 %>', "Unexpected token '.'"],
  'a later line of a tag': ['<%\n const a = 1\n const = 2 // HERE\n%>', "Unexpected token '='"],
  'a second declaration': ['<% const a = 1 %>\n<% const a = 2 %> HERE', 'already been declared'],
  'a block that is never closed': ["\n<% if (it.a) { %> HERE\n<%= '}' + /\\)|[(]/ /* } */ %>\n", '"{" is never closed'],
  'a spare brace': ['<%= 1 %>\n<% } %> HERE\n<%= 2 %>', '"}" closes nothing'],
  'a spare brace beside a helper': ["<%= domId('a', 1) %>\n<% } %> HERE\n<%= 2 %>", '"}" closes nothing'],
  'a call that is never closed': ['<% [1].forEach(() => { %>\na\n<% } %> HERE\nb', 'missing )']
}

function expectedPlace (file, source) {
  const lines = source.split(/\r?\n/)
  const index = lines.findIndex((line) => line.includes('HERE'))
  return [`${file}:${index + 1}`, lines[index].trim()]
}

for (const [endings, lineBreak] of [['LF', '\n'], ['CRLF', '\r\n']]) {
  t.test(`an error names its file and line, and shows that line, in a page and a partial with ${endings}`, async (t) => {
    const cases = [...Object.entries(runtimeErrors).map(([name, source]) => [name, [source, '']]), ...Object.entries(syntaxErrors)]
    const templates = Object.fromEntries(cases.map(([, [source]], index) => [`a b/${index}.eta`, source.replaceAll('\n', lineBreak)]))
    const app = await turboApp(t, { templates })
    for (const [index, [name, [source, reason]]] of cases.entries()) {
      for (const render of [app.turbo.render, app.view]) {
        const error = await failure(render(`a b/${index}`, { query }))
        t.strictSame(placeIn(error), expectedPlace(`a b/${index}.eta`, source), name)
        t.ok(error.stack.includes(error.message) && error.message.includes(reason), error.message.split('\n')[0])
        t.notMatch(error.message, '__eta')
      }
    }
  })
}

t.test('the innermost template is named, and only that', async (t) => {
  const templates = {
    'bad.eta': '\n\n<%= it.a.b %>',
    'unsound.eta': '\n<%= it..a %>',
    'middle.eta': '<%~ include(it.inner) %>',
    'includes.eta': "<%~ include('middle') %>",
    'awaits.eta': '<%~ await includeAsync(it.inner) %>',
    'laid-out.eta': '<% layout(it.inner) %>\n<%= 1 %>',
    'blocks.eta': "<%~ block('good', () => { %>a<% }) %>\n<%~ block('bad', () => { %>\n<%= it.a.b %><% }) %>",
    'streams.eta': "<%~ stream.update('a', it.part) %>",
    'calls.eta': '<%~ it.cell() %>',
    'gives.eta': "<%~ include('calls', { cell: () =>\n it.a.b }) %>",
    'tree.eta': "<% if (it.depth > 0) { %><%~ include('tree', { depth: it.depth - 1 }) %><% } %>\n<%= it.a.b %>"
  }
  const app = await turboApp(t, { templates })
  const places = async (promise) => (await failure(promise)).message.match(/(?<=\n {2}in ).*/g)
  for (const outer of ['includes', 'awaits', 'laid-out']) {
    t.strictSame(await places(app.view(outer, { inner: 'bad' })), ['bad.eta:3'], outer)
    t.strictSame(await places(app.view(outer, { inner: 'unsound' })), ['unsound.eta:2'], outer)
  }
  t.strictSame(await places(app.view('laid-out', { inner: 'nowhere' })), ['laid-out.eta:1'], 'a missing layout')
  t.strictSame(await places(app.turbo.render('blocks#bad')), ['blocks.eta:3'])
  t.equal(await app.turbo.render('blocks#good'), 'a')
  t.strictSame(await places(app.turbo.render('streams', { part: partial('bad') })), ['bad.eta:3'])
  t.strictSame(await places(app.turbo.broadcast('all', stream.update('a', partial('includes', { inner: 'bad' })))), ['bad.eta:3'])
  t.strictSame(await places(app.view('gives')), ['gives.eta:2'], 'a function belongs to the template that holds it')
  t.strictSame(await places(app.view('tree', { depth: 2 })), ['tree.eta:2'])
})

t.test('a template gives the same markup in production and outside it', async (t) => {
  const sources = [
    '<% if (it.no) %><%= 1 %><%= 2 %>',
    '<% if (it.no) %>a<% else %>b',
    '<% if (it.no) { %>a<% } %><% else { %>b<% } %>',
    '<% let n = 0; do { %><%= n++ %><% } %><% while (n < 2) %>',
    '<% const list = [ %><% it.no, 2 %><% ] %><%= list.length %>',
    '<% const f = String %><% (7) %><%= f %>',
    '<% [1].forEach((options) => { %><%= options %><% }) %>',
    "<%~ 'a', 'b' %><%~ 1; 2 %><% /* c */ %><% // d %>e"
  ]
  const views = folder(t, Object.fromEntries(sources.map((source, index) => [`${index}.eta`, source])))
  const renderAll = () => Promise.all(sources.map((_source, index) => createHelpers({ views }).render(String(index))))
  const outside = await renderAll()
  inProduction(t)
  t.strictSame(outside, await renderAll())
  t.strictSame(outside, sources.map((source) => new Eta().renderString(source, {})))
})

class NotFound extends Error {
  statusCode = 404
  code = 'NO_TASK'
}

for (const isProduction of [false, true]) {
  t.test(`an error is still itself ${isProduction ? 'in' : 'outside'} production`, async (t) => {
    if (isProduction) inProduction(t)
    const templates = { 'throws.eta': '<% throw it.error %>', 'again.eta': '\n<% throw it.error %>', 'path.eta': "<%= path('nowhere') %>" }
    const app = await turboApp(t, { templates })
    app.get('/', (_request, reply) => reply.view('throws', { error: new NotFound('No such task') }))
    app.get('/object', (_request, reply) => reply.view('throws', { error: { statusCode: 410, message: 'Gone' } }))
    app.get('/string', (_request, reply) => reply.view('throws', { error: 'text' }))

    t.match((await app.inject('/')).json(), { statusCode: 404, code: 'NO_TASK', message: isProduction ? /^No such task$/ : /^No such task\n {2}in throws.eta:1/ })
    t.equal((await app.inject('/object')).statusCode, 410)
    t.equal((await app.inject('/string')).statusCode, 500)
    const fromHelper = await failure(app.turbo.render('path'))
    t.ok(fromHelper instanceof TurboError)
    t.equal(fromHelper.code, 'TURBO_ROUTE_NOT_FOUND')
    for (const error of [Object.freeze(new NotFound()), new DOMException('Late', 'TimeoutError')]) {
      t.equal(await failure(app.view('throws', { error })), error)
    }

    const error = new NotFound('Shared')
    await failure(app.view('throws', { error }))
    await failure(app.view('again', { error }))
    t.match(error.stack, /^Error: Shared\n {2}in again.eta/, 'an object that is thrown again has its new place')
    t.notMatch(error.stack, 'in throws.eta')
  })
}

t.test('in production the log names the template, and the visitor sees nothing of it', async (t) => {
  inProduction(t)
  const templates = {
    'ledger.eta': '<%= it.ledger.balance %>',
    'ledger-unsound.eta': '<%= it..balance %>',
    'ledger-unclosed.eta': '<%= it.balance',
    'ledger-awaits.eta': '<%= (await it.ledger).balance %>',
    'outer.eta': "<%~ include('ledger') %>",
    'lacks.eta': "<%~ include('ledger-missing') %>"
  }
  const app = await turboApp(t, { templates })
  app.post('/page/:name', (request, reply) => reply.view(request.params.name))
  app.post('/partial/:name', (request, reply) => reply.turboStream(stream.update('a', partial(request.params.name))))
  app.post('/whole/:name', (request) => app.turbo.renderPage(request.params.name))
  app.post('/broadcast/:name', (request) => app.turbo.broadcast('all', stream.update('a', partial(request.params.name))))
  app.post('/error-page/:name', { errorHandler: (_error, request, reply) => reply.viewAsync(request.params.name) }, () => {
    throw new Error('First')
  })

  for (const route of ['page', 'partial', 'whole', 'broadcast', 'error-page']) {
    for (const name of ['ledger', 'ledger-unsound', 'ledger-unclosed', 'ledger-awaits', 'ledger-missing', 'outer', 'lacks']) {
      app.logs.length = 0
      const reply = await submit(app, `/${route}/${name}`)
      t.equal(reply.statusCode, 500)
      t.notMatch(reply.body, /ledger|balance|\.eta|undefined|syntax/, `${route} ${name}`)
      t.match(app.logs.findLast(({ err }) => err).err.stack, /ledger[\w-]*\.eta/)
    }
  }
  t.match((await failure(app.view('outer'))).stack, /^TypeError: .*'balance'\)\n {2}in ledger.eta\n {4}at /)
  t.match(await failure(app.turbo.render('outer#none')), { stack: 'in ledger.eta' })
})

for (const [version, Engine] of [[4, Eta], [3, Eta3]]) {
  for (const cache of [false, true]) {
    t.test(`an app's own Eta ${version} ${cache ? 'with' : 'without'} a cache fails as it did, and its partials are explained`, async (t) => {
      const root = folder(t, { 'page.eta': "<%~ include('row', it) %>", 'row.eta': '\n<%= it.a.b %>', 'unsound.eta': '<%= it..a %>' })
      const answers = []
      for (const hasPlugin of [false, true]) {
        const app = bareApp(t)
        await app.register(view, { engine: { eta: new Engine() }, root, production: cache })
        if (hasPlugin) await app.register(turbo)
        app.get('/:name', (request, reply) => reply.view(request.params.name))
        await app.ready()
        if (hasPlugin) t.strictSame(placeIn(await failure(app.turbo.render('page'))), ['row.eta:2', '<%= it.a.b %>'])
        answers.push(await Promise.all(['/page', '/unsound', '/missing'].map(async (url) => (await app.inject(url)).body)))
      }
      t.strictSame(answers[1], answers[0])
    })
  }
}

t.test('an instance that is given with views has its pages explained, and its own renders and cache as they were', async (t) => {
  const eta = new Eta({ cache: true, rmWhitespace: true, useWith: true, tags: ['{{', '}}'] })
  eta.loadTemplate('@loaded', '{{= a.b }}')
  const app = await turboApp(t, { eta, templates: { 'page.eta': '\n\n\n  {{= a.b }}', 'word.eta': 'old' } })
  t.strictSame(placeIn(await failure(app.view('page'))), ['page.eta:4', '{{= a.b }}'])
  t.equal((await failure(eta.renderAsync('page', {}))).message, 'a is not defined')
  t.strictSame(placeIn(await failure(app.turbo.render('@loaded'))), ['@loaded', undefined])

  t.equal(await app.view('word'), 'old')
  eta.readFile = () => 'new'
  t.equal(await app.view('word'), 'old')
  eta.templatesAsync.remove(eta.resolvePath('word'))
  t.equal(await app.view('word'), 'new')
})

t.test("a broadcast's partial that lacks a local says so, and another failure does not", async (t) => {
  const templates = {
    'direct.eta': '<%= it.user.name %>',
    'taken.eta': '<% const { task, user } = it %>\n<%= user.name %>',
    'called.eta': "<%= await it.translate('a') %>",
    'handed-on.eta': "<%~ include('person', { person: it.user }) %>",
    'person.eta': '<%= it.person.name %>',
    'other-line.eta': '<% if (it.user) { %>a<% } %>\n<%= it.task.owner.name %>',
    'optional.eta': '<%= it.user?.name %><%= it.task.owner.name %>',
    'typo.eta': '<%= it.tsak.title %>'
  }
  const errors = []
  const app = await turboApp(t, { templates, onBroadcastError: (error) => errors.push(error) })
  const streamOf = (name) => stream.update('a', partial(name, { task: {} }))
  app.post('/:name', (request, reply) => {
    Object.assign(reply.locals, { user: { name: 'Ann' }, translate: String })
    return reply.broadcast('all', streamOf(request.params.name)).send('')
  })
  async function errorOf (name) {
    errors.length = 0
    await submit(app, `/${name}`)
    return until(() => errors[0])
  }

  const advice = /reads "(user|translate)", which is in reply\.locals.*stream\.fetch\(url\).*stream\.reload\(frameId\).*docs\/per-viewer\.md/
  for (const name of ['direct', 'taken', 'called', 'handed-on']) t.match((await errorOf(name)).message, advice, name)
  for (const name of ['other-line', 'optional', 'typo']) t.notMatch((await errorOf(name)).message, 'locals', name)
  t.match(await failure(app.turbo.broadcast('all', streamOf('direct'))), { name: 'TypeError', message: 'may be meant to come from reply.locals' })
  t.notMatch((await failure(app.turbo.render('direct'))).message, 'locals', 'a render is no broadcast')

  inProduction(t)
  t.match((await errorOf('direct')).stack, advice, 'in production the log has it')
})

t.test('in production, the failure of a view that is a function is named in the log and kept from the visitor', async (t) => {
  t.intercept(process, 'env', { value: { ...process.env, NODE_ENV: 'production' } })
  const app = await turboApp(t)
  const Invoice = async ({ order }) => order.secretTotal
  app.get('/', (_request, reply) => reply.view(Invoice, {}))
  const reply = await app.inject('/')
  t.equal(reply.statusCode, 500)
  t.notMatch(reply.body, /secretTotal|Invoice/)
  t.match(app.logs.find(({ err }) => err).err.stack, /secretTotal.*\n {2}in the view Invoice/)
})
