import { randomBytes } from 'node:crypto'
import { STATUS_CODES } from 'node:http'
import { MercureError } from '../errors.js'
import { withEnvironment } from '../hubs/environment.js'
import { aborted } from '../hubs/http/deadline.js'
import { closed, noSubscriptions } from '../hubs/http/failures.js'
import type { MercureHub, PublishOptions } from '../hubs/hub-interface.js'
import { setLog } from '../hubs/hub-log.js'
import { listVisitors } from '../hubs/list-visitors.js'
import { announced } from '../hubs/publish-channel.js'
import { credentialsOf, SigningHub } from '../hubs/signing-hub.js'
import { Intake } from '../memory/intake.js'
import { matchersFor } from '../protocol/matchers.js'
import type { Subscriptions } from '../protocol/protocol.js'
import { protocolFor } from '../protocol/versions.js'
import { payloadTopic } from '../protocol/visitors.js'
import { invalidConfig } from '../settings.js'
import { type Selector, wellKnownPath } from '../updates/topics.js'
import type { Update } from '../updates/update.js'
import { checkUpdate } from './check-update.js'
import type { EventFields } from './event.js'
import { FanOut } from './fan-out.js'
import { allowOrigin } from './http/cors.js'
import { answer, type Exchange, plainText, Refusal } from './http/exchange.js'
import type { HubState } from './http/hub-state.js'
import { servePublish } from './http/serve-publish.js'
import { serveSubscribe } from './http/serve-subscribe.js'
import { serveSubscriptions } from './http/serve-subscriptions.js'
import { type EmbeddedOptions, embeddedSettings, type Limits } from './options.js'
import { SubscriptionList } from './subscription-list.js'
import { isFromLaterRun, severalProcessesWarning, signOfSeveralProcesses } from './several-processes.js'
import { MemoryTransport } from './transports/memory.js'
import { chooseTransport, type TransportChoice } from './transports/option.js'
import { allowTransactions } from './transports/postgres/transaction.js'
import { SharedTransport } from './transports/shared/shared-transport.js'
import { storeFor } from './transports/stores.js'
import type { Receiver, Transport } from './transports/transport.js'
import { setUserAccess } from './users/access.js'
import { isNotice } from './users/notices.js'
import { Users } from './users/users.js'

export type Endpoint = 'hub' | 'subscriptions' | 'metadata'

/** A Mercure hub inside the app's own process. */
export class EmbeddedHub extends SigningHub implements MercureHub {
  /** Where its OAuth metadata is served, on a protocol that has any. */
  readonly metadataPath: string | undefined
  readonly #state: HubState
  readonly #listeners: Array<(data: string) => void> = []
  readonly #onWarning: (message: string) => void
  #hasNoticedOthers = false
  #closed = false

  constructor (path: string, options: EmbeddedOptions & { onWarning: (message: string) => void }) {
    options = withEnvironment(options)
    const { jwt, onWarning, env = process.env } = options
    const choice = chooseTransport(options.transport, env)
    if (choice && jwt?.secret === undefined) {
      throw invalidConfig('A hub with a transport needs a secret that all its processes share', 'Set MERCURE_JWT_SECRET or jwt.secret to what "openssl rand -hex 32" prints')
    }
    // The hub checks tokens, which takes a key even where a factory signs them.
    const secret = jwt?.secret ?? (jwt?.factory ? undefined : randomBytes(64).toString('hex'))
    if (secret === undefined) {
      throw new MercureError('MERCURE_INVALID_CONFIG', 'The embedded hub cannot check the tokens of jwt.factory', {
        hint: 'Give jwt.secret too, or set MERCURE_URL to use an external hub'
      })
    }
    const algorithm = secret === jwt?.secret ? jwt.algorithm : undefined
    super(path, { ...options, jwt: { ...jwt, secret, algorithm } })
    this.#onWarning = onWarning

    const protocol = protocolFor(this.protocol)
    const settings = embeddedSettings(options, protocol)
    // The Host header is the client's to choose, so it has no say in what a pattern matches.
    const base = new URL(path, new URL(this.publicUrl, 'https://hub.invalid'))
    const subscriptionList = settings.subscriptions
      ? new SubscriptionList(protocol, base, (event) => this.#announce(event))
      : undefined
    const fanOut: FanOut = new FanOut(settings, base, {
      left (subscriber) {
        subscriptionList?.left(subscriber)
        users.presence.left(subscriber)
      },
      catchUp: () => transport.catchUp(),
      cutOff: (reason) => onWarning(`The embedded hub cut off a subscriber: ${reason}. It can resume from its cursor.`)
    })
    const transport = this.#transportFor(choice, settings.limits, fanOut)
    const users = new Users({ fanOut, transport, settings, key: this.deriveKey('fastify-turbo users')!, warn: onWarning })
    setUserAccess(this, {
      users,
      disconnect: async (id) => this.#closed ? Promise.reject(closed(this.url)) : users.disconnect(id)
    })
    this.metadataPath = protocol.metadata && `/.well-known/oauth-protected-resource${path}`
    this.#state = {
      ...settings,
      protocol,
      base,
      subscriptionList,
      fanOut,
      transport,
      users,
      onUnknownCursor: (cursor) => {
        if (isFromLaterRun(cursor, this.cursor)) this.noticeOtherProcess('a page came with the cursor of a hub that started after this one')
      },
      credentials: credentialsOf(this)!,
      cookieName: this.cookie.name,
      maxUpdateSize: this.maxUpdateSize,
      intake: new Intake(),
      stopping: false
    }

    setLog(this, {
      listen: (listener) => this.#listeners.push((data) => listener.onUpdate(data)),
      // It reads its log from the start, whoever asks.
      follow () {},
      mark () {},
      async has (cursor) {
        await transport.catchUp()
        return fanOut.history.find(cursor) !== undefined
      }
    })

    const sign = signOfSeveralProcesses(env)
    if (sign) this.noticeOtherProcess(sign)
  }

  /** Whether its log is that of other processes too, and outlasts this one. */
  get isShared (): boolean {
    return this.#state.transport.isShared
  }

  /** On a shared log it is the last event that has been read, so it may be behind but is never ahead. */
  get cursor (): string {
    return this.#state.fanOut.history.position
  }

  /** Seconds between the comments that keep a quiet stream open. */
  get heartbeat (): number {
    return this.#state.heartbeat
  }

  /** How many streams this process has open. */
  get streamCount (): number {
    return this.#state.fanOut.index.all.size
  }

  /** The topics of each visitor's open connection to this process. */
  get subscribers (): string[][] {
    const visitors = [...this.#state.fanOut.index.all].filter((subscriber) => !subscriber.isLogReader)
    return visitors.map(({ matchers }) => matchers.map(({ value }) => value).filter((topic) => topic !== payloadTopic))
  }

  publish (update: Update, options?: PublishOptions): Promise<string> {
    return announced(this, update, async (report) => {
      if (this.#closed) throw closed(this.url)
      if (options?.signal?.aborted) throw aborted(this.url, options.signal)
      this.#check(update)
      return this.#state.transport.append(update, { signal: options?.signal, report })
    })
  }

  override async ready (): Promise<void> {
    await super.ready()
    await this.#state.transport.open()
    this.#state.users.presence.open()
  }

  /** Hears of a sign that another process serves the app, and warns once if they have no log in common. */
  noticeOtherProcess (sign: string): void {
    if (this.isShared || this.#hasNoticedOthers) return
    this.#hasNoticedOthers = true
    this.#onWarning(severalProcessesWarning(sign))
  }

  async subscriptions (topic?: Selector): Promise<Subscriptions> {
    const { subscriptionList, protocol, fanOut } = this.#state
    if (subscriptionList === undefined) throw noSubscriptions(this.url)
    return listVisitors(protocol, topic, (selector) => {
      const [matcher] = matchersFor(protocol, selector)
      const entries = subscriptionList.under(matcher ? subscriptionList.pathOf(matcher) : subscriptionList.path)
      const subscriptions = entries.map(({ subscription }) => structuredClone(subscription))
      return { subscriptions, lastEventId: fanOut.history.lastEventId }
    })
  }

  /** Answers a request. It never rejects. */
  async serve (endpoint: Endpoint, exchange: Exchange): Promise<void> {
    const { request, response } = exchange
    const state = this.#state
    try {
      allowOrigin(exchange, state.cors, state.protocol)
      if (request.method === 'OPTIONS') response.writeHead(204).end()
      else if (endpoint === 'metadata') this.#serveMetadata(exchange)
      else if (endpoint === 'subscriptions') await serveSubscriptions(exchange, state)
      else if (request.method === 'POST') await servePublish(exchange, state, (update) => this.#publishPosted(update))
      else await serveSubscribe(exchange, state)
    } catch (error) {
      this.#refuse(exchange, error)
    }
  }

  /** Ends every stream and takes no new subscriber. Requests under way can still publish. */
  disconnect (): void {
    this.#state.stopping = true
    this.#state.users.presence.freeze()
    this.#state.fanOut.endAll()
  }

  async close (): Promise<void> {
    this.disconnect()
    this.#closed = true
    await this.#state.users.presence.close()
    await this.#state.transport.close()
  }

  #check (update: Update): void {
    checkUpdate(update, this, this.#state.protocol)
  }

  // Its body has been measured already, in the publisher's own encoding.
  #publishPosted (update: Update): Promise<string> {
    return announced(this, update, async (report) => this.#state.transport.append(update, { report }))
  }

  /** A subscription event has no publisher to try again, and an outage is reported by the transport. */
  #announce (event: EventFields): void {
    const appended = this.#state.transport.append(event, {})
    if (typeof appended !== 'string') appended.catch(() => {})
  }

  #transportFor (choice: TransportChoice | undefined, limits: Limits, fanOut: FanOut): Transport {
    const receiver: Receiver = {
      deliver: (fields, report, stamp) => {
        if (isNotice(fields)) {
          fanOut.passOver(fields.id!, stamp)
          this.#state.users.hear(fields)
          return fields.id!
        }
        const id = fanOut.dispatch(fields, report, stamp)
        // A subscription event quotes what a visitor wrote, which must not be read as the app's markup.
        const isUpdate = !fields.topics[0]!.includes(wellKnownPath)
        if (isUpdate) for (const listener of this.#listeners) listener(fields.data)
        return id
      },
      restartAt: (position, epoch) => {
        fanOut.restartAt(position, epoch)
        this.#state.users.restart()
      },
      interrupt: () => fanOut.breakAll(),
      warn: this.#onWarning
    }
    if (choice === undefined) return new MemoryTransport(receiver)
    const store = storeFor(choice, limits)
    allowTransactions(this, store, (update) => this.#check(update))
    return new SharedTransport(store, receiver)
  }

  #serveMetadata ({ response, origin }: Exchange): void {
    const { protocol, credentials, cookieName, subscriptions } = this.#state
    const resource = [credentials.identity(origin).audience].flat()[0]!
    answer(response, 200, { 'content-type': 'application/json' }, JSON.stringify(protocol.metadata!({ resource, cookieName, subscriptions })))
  }

  #refuse ({ request, response, origin, basePath = '', log }: Exchange, error: unknown): void {
    if (!(error instanceof Refusal)) log.error({ err: error }, 'The embedded Mercure hub failed')
    else log.info({ status: error.status, reason: error.message }, 'The embedded Mercure hub refused a request')
    if (response.headersSent) return void response.destroy()

    const { status = 500, kind, message = '' } = error instanceof Refusal ? error : {}
    const headers: Record<string, string> = { ...plainText, 'cache-control': 'no-store' }
    if (kind) headers['www-authenticate'] = this.#state.protocol.challenge(kind, origin + basePath + (this.metadataPath ?? ''))
    if (status === 429 || status === 503) headers['retry-after'] = '5'
    // The rest of a body is not worth reading just to keep its connection.
    const leavesBody = status === 413 || (status === 429 && request.method === 'POST')
    if (leavesBody && request.httpVersionMajor === 1) headers.connection = 'close'
    answer(response, status, headers, kind === 'invalid token' || status === 500 ? STATUS_CODES[status]! : message)
  }
}
