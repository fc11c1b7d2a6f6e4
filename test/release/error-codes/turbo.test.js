import { Readable } from 'node:stream'
import multipart from '@fastify/multipart'
import view from '@fastify/view'
import { Eta } from 'eta'
import turbo, { defineForm, field, stream, TurboError } from 'fastify-turbo'
import { turboHeaders } from 'fastify-turbo/testing'
import t from 'tap'
import { bareApp, folder, turboApp, until } from '../../support/app.js'
import { failureOf } from '../../support/hub.js'
import { signedListsIn, trade } from '../../support/token-route.js'

const templates = { 'plain.eta': 'Text', 'live.eta': '<%~ turboStreamFrom(...it.topics) %>' }
const noteForm = defineForm({ name: 'note', fields: { text: field.text() } })
const urlencoded = { 'content-type': 'application/x-www-form-urlencoded' }
const readNote = async (request) => (await request.form(noteForm)).data

/** An app with one route, named `task`, beside the one that has this handler. */
async function appWith (t, handler = () => '', options = {}) {
  const app = await turboApp(t, { templates, ...options })
  await app.register(multipart)
  app.get('/tasks/:id', { config: { name: 'task' } }, () => '')
  app.all('/', handler)
  return app
}

const helpers = async (t, options) => (await (await appWith(t, undefined, options)).ready()).turbo

/** Makes a request, and throws the error that it ends in. */
async function send (t, handler, { options, ...request } = {}) {
  const app = await appWith(t, handler, options)
  let failure
  app.addHook('onError', async (_request, _reply, error) => { failure = error })
  await app.inject({ method: 'POST', url: '/', ...request })
  if (failure) throw failure
}

/** For each code that is thrown, something that ends in it. */
const causes = {
  TURBO_NO_FLASH_SOURCE: (t) => send(t, (_request, reply) => reply.turboStream(stream.flashes())),
  TURBO_FLASHES_WITHOUT_REPLY: async (t) => (await helpers(t)).renderStreams(stream.flashes()),
  TURBO_TEMPLATE_NOT_FOUND: async (t) => (await helpers(t)).render('missing'),
  TURBO_BLOCK_NOT_FOUND: async (t) => (await helpers(t)).render('plain#missing'),
  TURBO_NO_VIEWS: async (t) => (await helpers(t, { templates: undefined })).render('plain'),
  TURBO_VIEWS_CONFLICT: (t) => bareApp(t).register(view, { engine: { eta: new Eta() } }).register(turbo, { views: folder(t) }).ready(),
  TURBO_UNSAFE_REDIRECT: (t) => send(t, (_request, reply) => reply.turboRedirect('javascript:void 0')),
  TURBO_ROUTE_NOT_FOUND: async (t) => (await helpers(t)).path('missing'),
  TURBO_ROUTE_PARAM: async (t) => (await helpers(t)).path('task'),
  TURBO_DUPLICATE_ROUTE_NAME: async (t) => (await appWith(t)).get('/other', { config: { name: 'task' } }, () => '').ready(),
  TURBO_ALREADY_STARTED: async (t) => (await (await appWith(t)).ready()).streamFormatter('POST /', () => {}),
  TURBO_CROSS_SITE: (t) => send(t, readNote, { headers: { ...urlencoded, 'sec-fetch-site': 'cross-site' }, body: 'note[text]=a' }),
  TURBO_FORM_TOO_LARGE: (t) => send(t, readNote, { headers: urlencoded, body: `note${'[a]'.repeat(100)}=1` }),
  TURBO_FORM_MALFORMED: (t) => send(t, readNote, { headers: { 'content-type': 'multipart/form-data' }, body: 'no boundary' }),
  TURBO_METHOD_OVERRIDE_OFF: async (t) => (await turboApp(t)).createForm(noteForm, { method: 'PUT' }).render(),
  TURBO_FORM_SCHEMA: () => defineForm({ schema: { type: 'string' } }).create(),
  TURBO_FORM_STATE: () => noteForm.create().applyTo({}),
  TURBO_FORM_NO_REPLY: (t) => send(t, (_request, reply) => reply.handleForm(noteForm, { onSuccess () {} }), { body: { note: { text: 'a' } } }),
  TURBO_NO_REPLY: async (t) => (await helpers(t, { identify: () => 'ann' })).render('live', { topics: ['news'] }),
  TURBO_INVALID_TOPIC_LIST: (t) => send(t, undefined, { url: '/_turbo/live?hub=default', body: { not: 'a list' } }),
  TURBO_INVALID_HOST: (t) => send(t, (_request, reply) => reply.setMercureCookie({ subscribe: 'a' }).send(), { headers: { host: 'no host' } }),
  TURBO_DEBUG_FORBIDDEN: (t) => send(t, undefined, { method: 'GET', url: '/_turbo/debug', options: { debug: { guard: () => false } } }),

  TURBO_TOO_MANY_TOPICS (t) {
    const topics = Array.from({ length: 5000 }, (_, index) => `topic-${index}`)
    return send(t, (_request, reply) => reply.view('live', { topics }))
  },

  TURBO_STREAMED_PAGE (t) {
    const handler = async (_request, reply) => reply.send(Readable.from([await reply.viewAsync('live', { topics: ['news'] })]))
    return send(t, handler, { options: { identify: async () => 'ann' } })
  },

  async TURBO_REPLY_SENT (t) {
    let sent
    await send(t, (_request, reply) => { sent = reply.send() })
    sent.setMercureCookie({ subscribe: 'news' })
  },

  async TURBO_RESOURCE_NOT_JSON (t) {
    let failure
    const app = await turboApp(t, { onBroadcastError: (error) => { failure = error } })
    app.post('/', { config: { mercure: true } }, () => 'text')
    await app.inject({ method: 'POST', url: '/' })
    throw await until(() => failure)
  },

  TURBO_DEBUG_IN_PRODUCTION (t) {
    t.intercept(process, 'env', { value: { ...process.env, NODE_ENV: 'production' } })
    return turboApp(t, { debug: true })
  }
}

for (const [code, cause] of Object.entries(causes)) {
  t.test(`${code} has the cause that it had in the release`, async (t) => {
    const error = await failureOf(() => cause(t))
    t.ok(error instanceof TurboError)
    t.equal(error.code, code)
  })
}

/** For each code that is only logged, something that gives an app whose log has it. */
const loggedCauses = {
  async TURBO_FORM_NEEDS_REDIRECT (t) {
    const app = await appWith(t, (_request, reply) => reply.view('plain'))
    await app.inject({ method: 'POST', url: '/', headers: turboHeaders() })
    return app
  },

  async TURBO_FORMATTER_FAILED (t) {
    const app = await appWith(t)
    app.streamFormatter('POST /', () => Promise.reject(new Error('No streams')))
    await app.inject({ method: 'POST', url: '/', headers: turboHeaders() })
    return app
  },

  async TURBO_FORMATTER_NEEDS_GET (t) {
    return (await appWith(t)).streamFormatter('GET /tasks/:id', () => {}).ready()
  },

  async TURBO_IDENTITY_MISMATCH (t) {
    const app = await appWith(t, (_request, reply) => reply.view('live', { topics: ['news'] }), { identify: ({ headers }) => headers.user })
    await trade(app, signedListsIn((await app.inject({ url: '/', headers: { user: 'ann' } })).body))
    return app
  }
}

for (const [code, cause] of Object.entries(loggedCauses)) {
  t.test(`${code} is logged as it was in the release`, async (t) => {
    const { logs } = await cause(t)
    t.strictSame(logs.flatMap((entry) => entry.code ?? []), [code])
  })
}
