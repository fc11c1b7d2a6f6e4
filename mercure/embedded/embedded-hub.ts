import { randomBytes } from 'node:crypto'
import { STATUS_CODES } from 'node:http'
import { aborted } from '../deadline.js'
import { withEnvironment } from '../environment.js'
import { MercureError } from '../errors.js'
import { closed, noSubscriptions } from '../failures.js'
import type { MercureHub, PublishOptions } from '../hub-interface.js'
import type { Subscriptions } from '../protocol/protocol.js'
import { protocolFor } from '../protocol/versions.js'
import { announced } from '../publish-channel.js'
import { credentialsOf, SigningHub } from '../signing-hub.js'
import { matchersFor } from '../subscribe-url.js'
import { isReservedTopic, quote, type Selector } from '../topics.js'
import { assertFits, encodeUpdate, mayExceed } from '../update-body.js'
import type { Update } from '../update.js'
import { allowOrigin } from './cors.js'
import { answer, type Exchange, plainText, Refusal } from './exchange.js'
import { FanOut } from './fan-out.js'
import type { HubState } from './hub-state.js'
import { type EmbeddedOptions, embeddedSettings } from './options.js'
import { Presence } from './presence.js'
import { servePublish } from './serve-publish.js'
import { serveSubscribe } from './serve-subscribe.js'
import { serveSubscriptions } from './serve-subscriptions.js'
import { signOfSeveralProcesses } from './several-processes.js'

export type Endpoint = 'hub' | 'subscriptions' | 'metadata'

/** A Mercure hub inside the app's own process. */
export class EmbeddedHub extends SigningHub implements MercureHub {
  /** Where its OAuth metadata is served, on a protocol that has any. */
  readonly metadataPath: string | undefined
  readonly #state: HubState
  #closed = false

  constructor (path: string, options: EmbeddedOptions & { onWarning: (message: string) => void }) {
    options = withEnvironment(options)
    const { jwt, onWarning, env = process.env } = options
    // The hub checks tokens, which takes a key even where a factory signs them.
    const secret = jwt?.secret ?? (jwt?.factory ? undefined : randomBytes(64).toString('hex'))
    if (secret === undefined) {
      throw new MercureError('MERCURE_INVALID_CONFIG', 'The embedded hub cannot check the tokens of jwt.factory', {
        hint: 'Give jwt.secret too, or set MERCURE_URL to use an external hub'
      })
    }
    const algorithm = secret === jwt?.secret ? jwt.algorithm : undefined
    super(path, { ...options, jwt: { ...jwt, secret, algorithm } })

    const protocol = protocolFor(this.protocol)
    const settings = embeddedSettings(options, protocol)
    // The Host header is the client's to choose, so it has no say in what a pattern matches.
    const base = new URL(path, new URL(this.publicUrl, 'https://hub.invalid'))
    const presence = settings.subscriptions
      ? new Presence(protocol, base, (event) => fanOut.dispatch(event))
      : undefined
    const fanOut: FanOut = new FanOut(settings, base, {
      left: (subscriber) => presence?.left(subscriber),
      cutOff: (reason) => onWarning(`The embedded hub cut off a subscriber: ${reason}. It can resume from its cursor.`)
    })
    this.metadataPath = protocol.metadata && `/.well-known/oauth-protected-resource${path}`
    this.#state = {
      ...settings,
      protocol,
      base,
      presence,
      fanOut,
      credentials: credentialsOf(this)!,
      cookieName: this.cookie.name,
      maxUpdateSize: this.maxUpdateSize,
      stopping: false
    }

    const sign = signOfSeveralProcesses(env)
    if (sign) {
      onWarning(`The embedded Mercure hub serves one process, and this app seems to run several (${sign}), so updates will reach only some visitors. Run the official hub and set MERCURE_URL.`)
    }
  }

  get cursor (): string {
    return this.#state.fanOut.history.position
  }

  /** The topics of each open connection. */
  get subscribers (): string[][] {
    return [...this.#state.fanOut.index.all].map(({ matchers }) => matchers.map(({ value }) => value))
  }

  publish (update: Update, options?: PublishOptions): Promise<string> {
    return announced(this, update, async (outcome) => {
      if (this.#closed) throw closed(this.url)
      if (options?.signal?.aborted) throw aborted(this.url, options.signal)
      // Measured as an external hub would, so that moving to one brings no surprise.
      if (mayExceed(update, this.maxUpdateSize)) assertFits(encodeUpdate(update), this.maxUpdateSize, update, this.url)
      const reserved = update.topics.find((topic) => isReservedTopic(topic, this.url))
      if (reserved) throw new MercureError('MERCURE_INVALID_TOPIC', `Topic ${quote(reserved)} is reserved for the hub`)
      return this.#state.fanOut.dispatch(update, outcome)
    })
  }

  async subscriptions (topic?: Selector): Promise<Subscriptions> {
    const { presence, protocol, fanOut } = this.#state
    if (presence === undefined) throw noSubscriptions(this.url)
    const [matcher] = matchersFor(protocol, topic)
    const entries = presence.under(matcher ? presence.pathOf(matcher) : presence.path)
    const subscriptions = entries.map(({ subscription }) => structuredClone(subscription))
    return { subscriptions, lastEventId: fanOut.history.lastEventId }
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
    this.#state.fanOut.endAll()
  }

  async close (): Promise<void> {
    this.disconnect()
    this.#closed = true
  }

  // Its body has been measured already, in the publisher's own encoding.
  #publishPosted (update: Update): Promise<string> {
    return announced(this, update, async (outcome) => this.#state.fanOut.dispatch(update, outcome))
  }

  #serveMetadata ({ response, origin }: Exchange): void {
    const { protocol, credentials, cookieName, subscriptions } = this.#state
    const resource = [credentials.identity(origin).audience].flat()[0]!
    answer(response, 200, { 'content-type': 'application/json' }, JSON.stringify(protocol.metadata!({ resource, cookieName, subscriptions })))
  }

  #refuse ({ request, response, origin, log }: Exchange, error: unknown): void {
    if (!(error instanceof Refusal)) log.error({ err: error }, 'The embedded Mercure hub failed')
    else log.info({ status: error.status, reason: error.message }, 'The embedded Mercure hub refused a request')
    if (response.headersSent) return void response.destroy()

    const { status = 500, kind, message = '' } = error instanceof Refusal ? error : {}
    const headers: Record<string, string> = { ...plainText, 'cache-control': 'no-store' }
    if (kind) headers['www-authenticate'] = this.#state.protocol.challenge(kind, origin + (this.metadataPath ?? ''))
    if (status === 429 || status === 503) headers['retry-after'] = '5'
    if (status === 413 && request.httpVersionMajor === 1) headers.connection = 'close'
    answer(response, status, headers, kind === 'invalid token' || status === 500 ? STATUS_CODES[status]! : message)
  }
}
