// The entry point fastify-turbo/mercure.
import {
  type CookieOptions,
  type Grants,
  Hub,
  type HubLike,
  type HubOptions,
  type JwtOptions,
  MercureError,
  type MercureErrorCode,
  type MercureHub,
  MockHub,
  type ProtocolVersion,
  type PublishMessage,
  type PublishOptions,
  QueueHub,
  type Selector,
  type Selectors,
  type StoredUpdate,
  type SubscriberTokenOptions,
  subscribeUrl,
  type Subscription,
  type Subscriptions,
  type TokenFactory,
  type TokenProvider,
  topic,
  Update,
  type UpdateOptions,
  type UrlPattern,
  urlPattern
} from 'fastify-turbo/mercure'
import { Agent } from 'undici'
import { is } from './is.js'

const pattern: UrlPattern = urlPattern('/books/:id')
const selector: Selector = topic`/users/${'ann'}/${7}/${7n}`
const selectors: Selectors = [selector, pattern]
is<string>(pattern.urlPattern)

const updateOptions: UpdateOptions = { private: true, id: 'id', type: 'book', retry: 1 }
const update = new Update(['a', 'b'], { title: 'A' }, updateOptions)
is<Update[]>([new Update('a'), new Update('a', 'text', true), Update.from('{}')])
is<readonly string[]>(update.topics)
is<string>(update.data)
is<boolean>(update.private)
is<Array<string | undefined>>([update.id, update.type])
is<number | undefined>(update.retry)

const stored: StoredUpdate = { version: 1, topics: ['a'], data: '', private: true, id: 'id', type: 'book', retry: 1 }
is<StoredUpdate[]>([stored, update.toJSON()])

const provider: TokenProvider = { getJwt: async () => 'token' }
const factory: TokenFactory = async (claims, { typ, role }) => `${claims.exp} ${typ} ${role === 'publisher' || role === 'subscriber'}`
is<TokenProvider>(() => 'token')

const jwt: JwtOptions = {
  secret: new Uint8Array(32),
  algorithm: 'HS256',
  passphrase: 'words',
  subscriber: { secret: 'PEM', algorithm: 'RS256', passphrase: 'words' },
  publish: selectors,
  subscribe: selector,
  lifetime: 1,
  issuer: 'https://localhost',
  audience: ['https://hub.example'],
  value: 'token',
  provider,
  factory
}
const cookie: CookieOptions = { name: 'access', domain: 'example.com', sameSite: 'lax', lifetime: 1 }
is<Array<CookieOptions['sameSite']>>(['strict', 'lax', 'none', 'Strict', 'Lax', 'None'])
is<ProtocolVersion[]>(['0.x', '1.0'])

const options: HubOptions = {
  url: new URL('https://hub.example'),
  publicUrl: new URL('https://hub.example'),
  protocol: '0.x',
  jwt,
  cookie,
  timeout: 1,
  retries: 1,
  maxPending: 1,
  maxUpdateSize: 1,
  ca: ['PEM', Buffer.from('PEM')],
  dispatcher: new Agent(),
  env: process.env,
  onWarning: (message) => is<string>(message)
}
const http = new Hub(options)
const mock = new MockHub((published: Update) => published.id, { protocol: '1.0', jwt, cookie, publicUrl: '/hub', maxUpdateSize: 1 })
const queue = new QueueHub(http, async (job: StoredUpdate & { id: string }) => job.id)
is<MercureHub[]>([http, new Hub(), mock, new MockHub(), queue])
is<string[]>([http.url, mock.url])
is<Update[]>(mock.updates)

declare const hub: MercureHub
const publishing: PublishOptions = { signal: AbortSignal.abort() }
const grants: Grants = { subscribe: selectors, publish: selector, payload: { name: 'Ann' }, additionalClaims: { sub: 'ann' } }
const tokenOptions: SubscriberTokenOptions = { ...grants, lifetime: 1, origin: 'https://app.example' }
is<string>(hub.publicUrl)
is<ProtocolVersion>(hub.protocol)
is<CookieOptions>(hub.cookie)
is<number>(hub.maxUpdateSize)
is<string | undefined>(hub.cursor)
is<Array<Promise<string>>>([hub.publish(update, publishing), hub.subscriberToken(tokenOptions)])
is<Uint8Array | undefined>(hub.deriveKey('purpose'))
is<Array<Promise<void>>>([hub.ready(), hub.close()])

const present: Subscriptions = await hub.subscriptions(selector)
const subscription: Subscription = present.subscriptions[0]
is<string[]>([present.lastEventId, subscription.id, subscription.subscriber, subscription.topic])
is<boolean>(subscription.active)
is<unknown>(subscription.payload)

const own: HubLike = { publish: async () => 'id' }
is<string[]>([subscribeUrl(own), subscribeUrl(hub, selectors, { lastEventId: 'earliest' })])

declare const message: PublishMessage
is<HubLike>(message.hub)
is<Update>(message.update)
is<string | undefined>(message.id)
is<unknown>(message.error)
is<number>(message.duration)
is<{ connected: number, matched: number, received: number } | undefined>(message.delivery)

const error = new MercureError('MERCURE_CLOSED', 'Closed', { hint: 'Open it', status: 503, url: '/hub', cause: 'why' })
is<Error>(error)
is<MercureErrorCode>(error.code)
is<Array<string | undefined>>([error.hint, error.url])
is<Array<number | undefined>>([error.status, error.statusCode])
is<MercureErrorCode[]>([
  'MERCURE_INVALID_CONFIG',
  'MERCURE_INVALID_KEY',
  'MERCURE_INVALID_UPDATE',
  'MERCURE_INVALID_TOPIC',
  'MERCURE_UNKNOWN_HUB',
  'MERCURE_NO_SIGNING_KEY',
  'MERCURE_TOKEN_FAILED',
  'MERCURE_COOKIE_DOMAIN',
  'MERCURE_COOKIE_TOO_LARGE',
  'MERCURE_COOKIE_INSECURE',
  'MERCURE_UNAUTHORIZED',
  'MERCURE_TOPIC_NOT_GRANTED',
  'MERCURE_WRONG_PROTOCOL',
  'MERCURE_TOO_LARGE',
  'MERCURE_REJECTED',
  'MERCURE_REDIRECTED',
  'MERCURE_NOT_A_HUB',
  'MERCURE_NO_SUBSCRIPTIONS',
  'MERCURE_HUB_BUSY',
  'MERCURE_HUB_FAILED',
  'MERCURE_UNREACHABLE',
  'MERCURE_TLS',
  'MERCURE_CONNECTION_LOST',
  'MERCURE_TIMEOUT',
  'MERCURE_ABORTED',
  'MERCURE_QUEUE_FULL',
  'MERCURE_CLOSED'
])
