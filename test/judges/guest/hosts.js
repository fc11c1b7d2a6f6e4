// Apps that know nothing of the plugin. Each is a list of steps, and the judge registers the plugin between any two.
import { join } from 'node:path'
import { Readable } from 'node:stream'
import autoload from '@fastify/autoload'
import cookie from '@fastify/cookie'
import cors from '@fastify/cors'
import etag from '@fastify/etag'
import formbody from '@fastify/formbody'
import proxy from '@fastify/http-proxy'
import { Authenticator, Strategy } from '@fastify/passport'
import session from '@fastify/session'
import swagger from '@fastify/swagger'
import view from '@fastify/view'
import { Eta } from 'eta'
import rawBody from 'fastify-raw-body'

const here = (name) => join(import.meta.dirname, name)
const secret = 's'.repeat(32)

/** Tells what a handler was given, in a way that shows its type. */
async function echo ({ method, body, rawBody }) {
  if (body instanceof Readable) return { method, stream: String(Buffer.concat(await body.toArray())) }
  return { method, body, isBuffer: Buffer.isBuffer(body), rawBody }
}

const asBytes = [{ parseAs: 'buffer' }, async (_request, bytes) => bytes]

const scoped = (prefix, setUp) => (app) => app.register(async (scope) => {
  await setUp(scope)
  scope.route({ method: ['POST', 'PUT'], url: '/', handler: echo })
}, { prefix })

class ByHeader extends Strategy {
  authenticate ({ headers }) {
    if (headers['x-user']) this.success({ name: headers['x-user'] })
    else this.fail()
  }
}

export async function signInWithPassport (app) {
  const passport = new Authenticator()
  passport.use('header', new ByHeader('header'))
  passport.registerUserSerializer(async ({ name }) => name)
  passport.registerUserDeserializer(async (name) => ({ name }))
  await app.register(cookie)
  await app.register(session, { secret, idGenerator: () => 'one', saveUninitialized: false, cookie: { secure: false } })
  await app.register(passport.initialize())
  await app.register(passport.secureSession())
  app.post('/sign-in', { preValidation: passport.authenticate('header') }, async (_request, reply) => reply.redirect('/me'))
  app.get('/me', async ({ user }) => ({ user }))
}

export async function describeWithSwagger (app) {
  await app.register(swagger, { openapi: {} })
  app.get('/openapi', async () => app.swagger())
}

class Invoice {
  #lines = [2, 3]
  get total () {
    return this.#lines[0] + this.#lines[1]
  }
}

async function renderWithEta (app) {
  const eta = new Eta({ views: here('views') })
  await app.register(view, { engine: { eta }, root: here('views'), defaultContext: { site: 'Shop' } })
  app.addHook('preHandler', async (_request, reply) => { reply.locals = { ...reply.locals, theme: 'dark' } })
  app.all('/page', async (_request, reply) => reply.view('page', { path: 'mine', json: { a: 1 } }))
  app.get('/asks', async (_request, reply) => reply.type('text/plain').view('asks'))
  app.get('/invoice', async () => eta.render('invoice', new Invoice()))
  app.get('/locals', async (_request, reply) => ({ locals: reply.locals, copy: structuredClone(reply.locals) }))
}

function plainRoutes (app) {
  app.decorate('shop', 'Shop').decorateRequest('role', 'guest')
  app.decorateReply('created', function (id) { return this.code(201).send({ id, shop: app.shop, role: this.request.role }) })
  app.route({ method: ['POST', 'PUT'], url: '/echo', handler: echo })
  app.post('/orders', { schema: { body: { type: 'object', required: ['id'] } } }, async ({ body }, reply) => reply.created(body.id))
  app.get('/undeclared-locals', async (_request, reply) => ({ locals: reply.locals }))
  app.get('/view-methods', async (_request, reply) => `${typeof reply.view} ${typeof reply.viewAsync}`)
  app.all('/moved', async (_request, reply) => reply.redirect('/page'))
  app.all('/fetched', async () => new Response('from elsewhere', { status: 202, headers: { 'x-from': 'upstream' } }))
  app.all('/streamed', async () => Readable.from(['a', 'b']))
  app.all('/broken', async () => { throw Object.assign(new Error('No stock'), { statusCode: 409 }) })
}

export function wrapReplies (app) {
  app.addHook('preSerialization', async (_request, _reply, data) => ({ data }))
  app.setReplySerializer((payload) => JSON.stringify({ serialized: payload }))
  app.addHook('onSend', async (_request, reply, payload) => /json/.test(reply.getHeader('content-type')) ? `{"sent":${payload}}` : payload)
  app.setErrorHandler(async ({ statusCode = 500, code }, _request, reply) => reply.code(statusCode).send({ failed: code }))
}

/** Each gives its steps. `upstream` is the origin of a server that tells what it was sent. */
export const hosts = {
  'an app of many scopes': (upstream) => [
    describeWithSwagger,
    signInWithPassport,
    renderWithEta,
    (app) => app.register(proxy, { upstream, prefix: '/proxied' }),
    async (app) => {
      await scoped('/catch-all', (scope) => scope.addContentTypeParser('*', ...asBytes))(app)
      await scoped('/pattern', (scope) => scope.addContentTypeParser(/^application\/.*/, ...asBytes))(app)
      await scoped('/unread', (scope) => scope.addContentTypeParser('*', async (_request, payload) => payload))(app)
      await scoped('/formbody', (scope) => scope.register(formbody))(app)
      await scoped('/no-parsers', (scope) => scope.removeAllContentTypeParsers())(app)
    },
    (app) => app.register(autoload, { dir: here('routes'), forceESM: true }),
    plainRoutes
  ],
  'a webhook that takes all as bytes': () => [
    (app) => app.register(rawBody),
    (app) => app.addContentTypeParser('*', ...asBytes),
    plainRoutes
  ],
  'an API that parses by a pattern and wraps its replies': () => [
    (app) => app.register(cors).register(etag),
    (app) => app.addContentTypeParser(/^application\/.*/, ...asBytes),
    wrapReplies,
    plainRoutes
  ],
  'an app with a view decorator of its own': () => [
    (app) => app.decorateReply('view', function (name) { return this.type('text/html').send(`<p>${name}</p>`) }),
    (app) => app.all('/page', async (_request, reply) => reply.view('mine'))
  ],
  'a gateway that forwards everything': (upstream) => [
    (app) => app.register(proxy, { upstream })
  ]
}
