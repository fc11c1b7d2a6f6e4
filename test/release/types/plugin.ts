// The plugin's options, and what it adds to Fastify.
import { createSecretKey } from 'node:crypto'
import { Eta } from 'eta'
import Fastify, { type FastifyReply, type FastifyRequest } from 'fastify'
import plugin, {
  type DebugGuard,
  type DebugOptions,
  type FlashMessages,
  type FlashOptions,
  type FormatterContext,
  type FormatterOptions,
  type Helpers,
  type MercureOptions,
  type MercureRouteOptions,
  type PathParams,
  stream,
  type StreamFormatter,
  type Topic,
  turbo,
  TurboError,
  type TurboOptions,
  type TurboRequest
} from 'fastify-turbo'
import { type MercureHub, MockHub, type Update } from 'fastify-turbo/mercure'
import { is } from './is.js'

const flashes: FlashOptions = {
  target: 'flashes',
  partial: 'flashes',
  action: 'append',
  always: true,
  source: async (_request: FastifyRequest, _reply: FastifyReply) => ({ notice: 'Saved', error: ['No'] })
}
is<FlashMessages>([{ type: 'notice', message: 'Saved' }])
is<Array<FlashOptions['action']>>(['update', 'replace', 'append', 'prepend'])

const mercure: MercureOptions = {
  url: 'https://hub.example',
  publicUrl: '/.well-known/mercure',
  protocol: '1.0',
  jwt: { secret: createSecretKey(Buffer.alloc(32)) },
  cookie: { name: 'access' },
  timeout: 1,
  retries: 1,
  maxPending: 1,
  maxUpdateSize: 1,
  ca: 'PEM',
  dispatcher: undefined,
  env: process.env,
  onWarning: (message) => is<string>(message),
  anonymous: false,
  cors: ['https://shop.example'],
  subscriptions: true,
  heartbeat: 1,
  limits: { subscribers: 1, matchers: 1, patternLength: 1, patterns: 1, buffer: 1, historyCount: 1, historyBytes: 1 }
}

const guard: DebugGuard = async (request) => request.ip === '127.0.0.1'
const debug: DebugOptions = { guard }

const options: TurboOptions = {
  views: 'views',
  eta: new Eta(),
  render: async (name: string, data: Record<string, unknown>) => `${name} ${data.title}`,
  flashes,
  forms: {
    theme: 'bootstrap5',
    messages: { required: 'Needed' },
    locale: 'fr',
    timeZone: 'Europe/Paris',
    trustedOrigins: ['https://shop.example'],
    csrfToken: (reply: FastifyReply) => reply.request.id,
    limits: { fields: 1, depth: 1, rows: 1, fileSize: 1, uploadSize: 1 }
  },
  methodOverride: true,
  mercure,
  identify: async (request: FastifyRequest) => request.id,
  secret: ['new', new Uint8Array(32)],
  live: {
    tokenLifetime: 1,
    maxAge: 1,
    authorize: async (_request: FastifyRequest, topic: Topic) => topic.length > 0,
    payload: (request: FastifyRequest) => ({ id: request.id })
  },
  broadcasts: { maxQueued: 1, retryFor: 1, debounce: 1 },
  onBroadcastError: (_error: Error, _update: Update | undefined) => {},
  routes: { prefix: '/turbo', onRequest: async () => {}, config: { open: true } },
  debug
}

is<TurboOptions[]>([
  { views: new URL('file:///views'), secret: 'one', debug: true },
  { identify: () => 7 },
  { identify: () => 7n },
  { identify: () => null },
  { mercure: false },
  { mercure: new MockHub() },
  { mercure: { cors: '*' } },
  { mercure: { hubs: { pages: {}, partners: new MockHub() } } }
])

const app = Fastify()
await app.register(plugin, options)
await app.register(turbo)
is<Helpers>(app.turbo)
is<MercureHub>(app.mercure)

const formatter: StreamFormatter = (context: FormatterContext) => {
  is<FastifyRequest>(context.request)
  is<FastifyReply>(context.reply)
  is<number>(context.statusCode)
  is<string | Buffer | undefined>(context.payload)
  is<unknown>(context.json)
  is<string | undefined>(context.location)
  return stream.refresh()
}
const formatterOptions: FormatterOptions = { errors: [422], get: true, keepAccept: true }
app.streamFormatter('POST /tasks', formatter, formatterOptions).streamFormatter('task', async () => {}, { errors: true })

const liveRoute: MercureRouteOptions = {
  hub: 'pages',
  public: true,
  origin: 'https://api.example',
  topics: ({ request, iri, data }) => [request.url, iri, String(data)]
}
is<MercureRouteOptions[]>([{ topics: 'a' }, { topics: ['a', 'b'] }])
app.put('/tasks/:id', { config: { mercure: true } }, () => ({}))

app.get('/tasks/:id', { config: { name: 'task', turboStream: true, allowCrossSite: true, mercure: liveRoute } }, (request, reply) => {
  const sent: TurboRequest = request.turbo
  is<boolean[]>([sent.acceptsStream, sent.native, sent.prefetch])
  is<Array<string | undefined>>([sent.frame, sent.requestId])

  const params: PathParams = { id: 7, tag: ['a'] }
  is<FastifyReply[]>([
    reply.turboStream([stream.refresh(), false]),
    reply.turboRedirect(new URL('https://example.com')),
    reply.redirectToRoute('task', params),
    reply.takeOverFrame(),
    reply.recedeOrRedirect('/'),
    reply.resumeOrRedirect('/'),
    reply.refreshOrRedirect('/'),
    reply.broadcast(['board', 7], stream.refresh(), { toOthers: true }),
    reply.addMercureLink({ hub: 'pages', lastEventId: true }),
    reply.setMercureCookie({ hub: 'pages', subscribe: 'a', publish: ['b'], payload: {}, additionalClaims: { sub: 'ann' } }),
    reply.clearMercureCookie({ hub: 'pages' })
  ])
})

const error = new TurboError('TURBO_CROSS_SITE', 'Refused', { cause: 'why', statusCode: 403 })
is<Error>(error)
is<string>(error.code)
is<number | undefined>(error.statusCode)
